"""Who sees what and when. Needs the standard library alone, so a study can be checked first."""

import random
from itertools import pairwise
from pathlib import Path

from erpflow.errors import UserError
from erpflow.paths import StudyPaths
from erpflow.recordings.events import events_from
from erpflow.recordings.sidecars import Run
from erpflow.recordings.survey import Session, Survey, participants_left_out
from erpflow.simulation.caps import CAPS, EOG
from erpflow.study.model import Dataset, Simulation
from erpflow.textfiles import TextTable

TASKS = {"face-learning": "joe", "emotional-faces": "emotion"}
EMOTIONS = ["neutral"] * 16 + ["happy", "angry"] * 8
FACES = ["joe", "own", *(f"other{n:02d}" for n in range(1, 11))]
LEAD_IN = 5.0  # seconds before the first face and after the last
ERROR_RATE = 0.03


def subject_labels(simulation: Simulation) -> list[str]:
    return [f"{n:02d}" for n in range(1, simulation.subjects + 1)]


def cap(simulation: Simulation) -> dict[str, str]:
    eog = {EOG: "eog"} if simulation.design == "face-learning" else {}
    return dict.fromkeys(CAPS[simulation.channels], "eeg") | eog


def schedule(
    simulation: Simulation, subject: str, seed: int
) -> tuple[list[dict[str, str]], list[float]]:
    """The rows of a participant's events.tsv, and when each face was really shown."""
    rng = random.Random(f"schedule {seed} {subject}")
    learning = simulation.design == "face-learning"
    faces = [""]
    for _ in range(simulation.blocks):
        block = FACES * 2 if learning else EMOTIONS.copy()
        rng.shuffle(block)
        while learning and any(a == b for a, b in pairwise([faces[-1], *block])):
            rng.shuffle(block)
        faces += block
    # A wireless headset's markers come late, jitter and drift.
    delay, drift, jitter = (
        (0, 0, 0) if learning else (rng.uniform(0.04, 0.09), rng.uniform(-8e-5, 8e-5), 0.015)
    )

    def on_a_sample(time: float) -> float:
        return round(time * simulation.rate) / simulation.rate

    rows, shown, time = [], [], LEAD_IN
    for n, face in enumerate(faces[1:]):
        shown.append(on_a_sample(time))
        rows.append(
            {
                "onset": f"{on_a_sample(time + delay + drift * time + rng.gauss(0, jitter)):.7f}",
                "duration": "0.5" if learning else "0.3",
                "trial_type": face.rstrip("0123456789"),
                "face": face,
                "block": str(n // len(block) + 1),
                "correct": str(int(rng.random() > ERROR_RATE)),
            }
        )
        time += simulation.interval * rng.uniform(0.9, 1.1)
    return rows, shown


def survey_simulation(
    dataset: Dataset, simulation: Simulation, seed: int, paths: StudyPaths
) -> Survey:
    """The data set as it will be once it is written."""
    task = TASKS[simulation.design]
    if dataset.task not in (None, task) or dataset.sessions or dataset.acquisition:
        raise UserError(
            f"the simulated study has one task, '{task}', and no sessions or acquisitions. "
            "Remove those keys from dataset."
        )
    everyone = subject_labels(simulation)
    left_out = participants_left_out(dataset, set(everyone), set(everyone))
    channels = cap(simulation)
    sessions = []
    for subject in everyone:
        if subject not in left_out:
            rows, _ = schedule(simulation, subject, seed)
            signal, events = (
                Path(paths.simulated_run(subject, task, end)) for end in ("eeg.vhdr", "events.tsv")
            )
            table = TextTable(events, list(rows[0]), rows, list(range(2, len(rows) + 2)))
            run = Run(
                subject, None, None, signal, simulation.rate, channels, [], events_from(table)
            )
            sessions.append(Session(subject, None, [run]))
    return Survey(task, sessions, left_out)
