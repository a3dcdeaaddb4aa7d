"""Find the channels that carry no usable signal."""

from itertools import pairwise

import numpy as np

from erpflow.arrays import Floats
from erpflow.preprocessing.loading import Joined

FLAT = 0.01e-6  # volts of range within a second: less than one step of any amplifier


def dead_channels(joined: Joined) -> dict[str, str]:
    """Channel -> reason, for those that are flat or missing for over half of a run."""
    second = round(joined.timeline.rate)
    found: dict[str, str] = {}
    for start, stop in pairwise(joined.timeline.run_edges):
        missing = {n for n, mask in joined.glitches.items() if mask[start:stop].mean() > 0.5}
        flat = {n for n, row in enumerate(joined.data) if _mostly_flat(row[start:stop], second)}
        found |= {joined.channels[n]: "flat" for n in sorted(flat)}
        found |= {joined.channels[n]: "missing or out of range" for n in sorted(missing)}
    return found


def _mostly_flat(signal: Floats, second: int) -> bool:
    seconds = signal[: len(signal) // second * second].reshape(-1, second)
    return bool(len(seconds) and np.mean(np.ptp(seconds, axis=1) < FLAT) > 0.5)
