"""Simulate one participant and write them as BIDS, with the truth beside the data set."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pybv

from erpflow import __version__
from erpflow.arrays import MICROVOLTS, Floats
from erpflow.paths import StudyPaths
from erpflow.preprocessing.resampling import Resampler
from erpflow.simulation import sources
from erpflow.simulation.caps import CAPS, EOG
from erpflow.simulation.head import Head
from erpflow.simulation.responses import add_responses
from erpflow.simulation.schedule import LEAD_IN, TASK, schedule, subject_labels
from erpflow.study.model import Simulation
from erpflow.textfiles import write_json

SOURCE_RATE = 250  # sources are made at about this rate; only the noise needs the full one
LINE_HZ = 50
SENSOR_NOISE_UV = 1.0  # at the sources' rate
NOTICE = "SIMULATED by erpflow. No person was recorded."


def write_participant(paths: StudyPaths, simulation: Simulation, subject: str, seed: int) -> None:
    # A stream for each part, so that turning the blinks off leaves all else as it was.
    streams = np.random.SeedSequence([seed, int(subject)]).spawn(5)
    brain, evoked, blinking, glancing, amplifier = map(np.random.default_rng, streams)
    events = schedule(simulation, subject, seed)
    onsets = np.array([float(row["onset"]) for row in events])
    factor = max(1, simulation.rate // SOURCE_RATE)
    rate = simulation.rate / factor
    length = round((onsets[-1] + LEAD_IN) * rate)
    head = Head([*CAPS[simulation.channels], EOG])

    signal = sources.background(head, length, rate, brain)
    conditions = [row["trial_type"] for row in events]
    learning = add_responses(signal, head, rate, onsets, conditions, evoked)
    blink_map, glance_map = head.eye_maps(blinking)
    per_minute = simulation.blinks_per_minute * blinking.uniform(0.7, 1.3)
    blinks, blink_times = sources.blinks(length, rate, per_minute, blinking)
    glances = sources.glances(length, rate, simulation.saccades_per_minute, glancing)
    for row, blink_gain, glance_gain in zip(signal, blink_map, glance_map, strict=True):
        row += blink_gain * blinks + glance_gain * glances

    def path(ending: str) -> Path:
        return Path(paths.simulated_run(subject, TASK, ending))

    blocks = _amplified(signal, factor, simulation.rate, amplifier)
    _write_brainvision(path("eeg.vhdr"), blocks, head.channels, simulation.rate)
    _write_rows(path("events.tsv"), events)
    kinds = {name: "EOG" if name == EOG else "EEG" for name in head.channels}
    _write_rows(
        path("channels.tsv"), [{"name": n, "type": k, "units": "µV"} for n, k in kinds.items()]
    )
    write_json(path("eeg.json"), _sidecar(simulation))
    _write_rows(
        Path(paths.simulated_truth(subject, TASK, ".tsv")),
        [
            {"trial": n + 1, "condition": conditions[n], "N250": f"{amplitude:.4f}"}
            for n, amplitude in enumerate(learning.amplitudes)
        ],
    )
    write_json(
        paths.simulated_truth(subject, TASK, ".json"),
        {
            "notice": NOTICE,
            "changepoint": learning.changepoint,
            "depth_uv": round(learning.depth, 4),
            "blink_times": blink_times.round(3).tolist(),
        },
    )


def write_description(paths: StudyPaths, simulation: Simulation) -> None:
    write_json(
        paths.simulated("dataset_description.json"),
        {
            "Name": f"Simulated {simulation.design} study",
            "BIDSVersion": "1.10.0",
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "erpflow", "Version": __version__, "Description": NOTICE}],
        },
    )
    Path(paths.simulated("README")).write_text(f"{NOTICE}\nThe planted values are in ../truth.\n")
    people = [{"participant_id": f"sub-{label}"} for label in subject_labels(simulation)]
    _write_rows(Path(paths.simulated("participants.tsv")), people)


def _amplified(
    signal: Floats, factor: int, rate: float, rng: np.random.Generator
) -> Iterator[Floats]:
    """The signal at the full rate, with an amplifier's offsets, mains hum and noise."""
    offsets = rng.normal(0, 3000, (len(signal), 1))
    hum = rng.uniform(1, 8, (len(signal), 1))
    position = 0
    for block in Resampler(factor, 1).blocks(lambda a, b: signal[:, a:b], signal.shape[1]):
        time = (position + np.arange(block.shape[1])) / rate
        position += block.shape[1]
        noise = rng.standard_normal(block.shape, np.float32) * SENSOR_NOISE_UV * factor**0.5
        yield block + offsets + hum * np.sin(2 * np.pi * LINE_HZ * time) + noise


def _write_brainvision(header: Path, blocks: Iterator[Floats], names: list[str], rate: int) -> None:
    # pybv takes a recording whole, so it writes the first block and the rest are appended.
    pybv.write_brainvision(
        data=next(blocks) / MICROVOLTS,
        sfreq=rate,
        ch_names=names,
        fname_base=header.stem,
        folder_out=header.parent,
        overwrite=True,
        resolution=1.0,
        unit="µV",
        fmt="binary_float32",
    )
    with header.with_suffix(".eeg").open("ab") as file:
        for block in blocks:
            file.write(block.T.astype("<f4", order="C").data)


def _write_rows(path: Path, rows: Iterable[dict[str, Any]]) -> None:
    rows = list(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _sidecar(simulation: Simulation) -> dict[str, Any]:
    return {
        "TaskName": TASK,
        "TaskDescription": NOTICE,
        "SamplingFrequency": simulation.rate,
        "PowerLineFrequency": LINE_HZ,
        "SoftwareFilters": "n/a",
        "EEGReference": "infinity",
        "RecordingType": "continuous",
        "EEGChannelCount": simulation.channels,
        "EOGChannelCount": 1,
    }
