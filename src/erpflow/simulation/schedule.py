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

TASK = "joe"
FACES = ["joe", "own", *(f"other{n:02d}" for n in range(1, 11))]
LEAD_IN = 5.0  # seconds before the first face and after the last
ERROR_RATE = 0.03


def subject_labels(simulation: Simulation) -> list[str]:
    return [f"{n:02d}" for n in range(1, simulation.subjects + 1)]


def schedule(simulation: Simulation, subject: str, seed: int) -> list[dict[str, str]]:
    """The rows of a participant's events.tsv. Each block shows every face twice, never running."""
    rng = random.Random(f"schedule {seed} {subject}")
    faces = [""]
    for _ in range(simulation.blocks):
        block = FACES * 2
        rng.shuffle(block)
        while any(a == b for a, b in pairwise([faces[-1], *block])):
            rng.shuffle(block)
        faces += block
    rows, time = [], LEAD_IN
    for n, face in enumerate(faces[1:]):
        rows.append(
            {
                "onset": f"{round(time * simulation.rate) / simulation.rate:.6f}",
                "duration": "0.5",
                "trial_type": face.rstrip("0123456789"),
                "face": face,
                "block": str(n // (2 * len(FACES)) + 1),
                "correct": str(int(rng.random() > ERROR_RATE)),
            }
        )
        time += simulation.interval * rng.uniform(0.9, 1.1)
    return rows


def survey_simulation(
    dataset: Dataset, simulation: Simulation, seed: int, paths: StudyPaths
) -> Survey:
    """The data set as it will be once it is written."""
    if dataset.task not in (None, TASK) or dataset.sessions or dataset.acquisition:
        raise UserError(
            f"the simulated study has one task, '{TASK}', and no sessions or acquisitions. "
            "Remove those keys from dataset."
        )
    everyone = subject_labels(simulation)
    left_out = participants_left_out(dataset, set(everyone), set(everyone))
    channels = dict.fromkeys(CAPS[simulation.channels], "eeg") | {EOG: "eog"}
    sessions = []
    for subject in everyone:
        if subject not in left_out:
            rows = schedule(simulation, subject, seed)
            signal, events = (
                Path(paths.simulated_run(subject, TASK, end)) for end in ("eeg.vhdr", "events.tsv")
            )
            table = TextTable(events, list(rows[0]), rows, list(range(2, len(rows) + 2)))
            run = Run(
                subject, None, None, signal, simulation.rate, channels, [], events_from(table)
            )
            sessions.append(Session(subject, None, [run]))
    return Survey(TASK, sessions, left_out)
