"""Find the channels that carry no usable signal."""

from itertools import pairwise

import numpy as np

from erpflow.arrays import Floats
from erpflow.preprocessing.loading import Joined

FLAT = 0.01e-6  # volts of range within a second: less than one step of any amplifier
FEWEST_TO_COMPARE = 8
NOISY = 4  # times the median channel's SD
UNCORRELATED, SHARED = 0.3, 0.7  # the best correlation with another channel
WELL_CORRELATED = 0.6  # on a cap where the median channel is below this, a low one means nothing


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


def poor_channels(joined: Joined, candidates: list[str]) -> dict[str, str]:
    """Channel -> reason, for the noisy and the uncorrelated, after PREP (Bigdely-Shamlo 2015).

    Each is judged by its median second, so that blinks and brief artifacts do not count, and
    against the other channels, so that a noisy room or a sparse cap does not.
    """
    seconds = _sampled_seconds(joined, [joined.channels.index(name) for name in candidates])
    if len(candidates) < FEWEST_TO_COMPARE or not len(seconds):
        return {}
    found = {}
    norms = np.linalg.norm(seconds, axis=2, keepdims=True).clip(min=1e-30)
    correlations = np.median((seconds / norms) @ (seconds / norms).transpose(0, 2, 1), axis=0)
    best = np.abs(correlations - np.eye(len(candidates))).max(axis=1)
    if np.median(best) > WELL_CORRELATED:
        for n in np.flatnonzero(best < UNCORRELATED):
            found[candidates[n]] = f"uncorrelated: at most r = {best[n]:.2f} with another channel"
    sizes = np.median((seconds - np.median(seconds, axis=1, keepdims=True)).std(axis=2), axis=0)
    ratios = sizes / np.median(sizes)
    # An eye or a strong rhythm makes a channel large too, but shows at its neighbours.
    for n in np.flatnonzero((ratios > NOISY) & ((best < SHARED) | (ratios > 3 * NOISY))):
        found[candidates[n]] = f"noisy: {ratios[n]:.1f} times the median channel"
    return found


def _sampled_seconds(joined: Joined, picks: list[int]) -> Floats:
    """(seconds, channels, samples) at 1-40 Hz, spread evenly over the unspoilt recording."""
    from scipy.signal import butter, sosfiltfilt

    rate, open_samples = joined.timeline.rate, joined.timeline.unspoilt(margin=0.1)
    second = round(rate)
    starts = range(0, len(open_samples) - 3 * second, 3 * second)
    whole = [start for start in starts if open_samples[start : start + 3 * second].all()]
    pieces = [joined.data[picks, at : at + 3 * second] for at in whole[:: len(whole) // 200 + 1]]
    if not pieces:
        return np.empty((0, len(picks), second))
    sections = butter(3, (1, min(40, 0.45 * rate)), "bandpass", fs=rate, output="sos")
    return sosfiltfilt(sections, np.array(pieces))[..., second : 2 * second]
