"""Read a recording's samples a block at a time, as fast as its file allows."""

from collections.abc import Callable
from pathlib import Path

import mne
import numpy as np

from erpflow.arrays import Floats
from erpflow.recordings.parts import brainvision_part, header_value

Reader = Callable[[int, int], Floats]  # start, stop -> (channels, samples) in volts

_TYPES = {"INT_16": "<i2", "IEEE_FLOAT_32": "<f4"}  # those that single precision holds exactly
_PROBE = 256  # samples


def sample_reader(raw: mne.io.BaseRaw, signal: Path, picks: list[int]) -> Reader:
    """Straight from a BrainVision file where that gives MNE's numbers: it is ten times as fast."""

    def through_mne(start: int, stop: int) -> Floats:
        return raw.get_data(picks, start, stop)

    kind = signal.suffix.lower() == ".vhdr" and _TYPES.get(header_value(signal, "BinaryFormat"))
    if not kind or header_value(signal, "DataOrientation") != "MULTIPLEXED":
        return through_mne
    file, width = str(brainvision_part(signal, "DataFile")), len(raw.ch_names)
    scales = np.array([own["cal"] * own["range"] for own in raw.info["chs"]], np.float32)[picks]
    columns = slice(len(picks)) if picks == list(range(len(picks))) else picks

    def direct(start: int, stop: int) -> Floats:
        offset = start * width * np.dtype(kind).itemsize
        rows = np.fromfile(file, kind, (stop - start) * width, offset=offset).reshape(-1, width)
        return (rows[:, columns] * scales).T

    probe = max(int(raw.n_times) - _PROBE, 0), int(raw.n_times)
    ours, theirs = direct(*probe), through_mne(*probe)
    same = ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-6, 0, equal_nan=True)
    return direct if same else through_mne
