"""Find the channels that carry no usable signal."""

import numpy as np

from erpflow.arrays import Floats, Mask, stretches
from erpflow.preprocessing.loading import Joined
from erpflow.preprocessing.resampling import REACH

FLAT = 0.01e-6  # volts peak to peak within a second: less than one step of any amplifier
FLAT_REASON = "flat"
NOTABLE = 0.02  # of the task
FEWEST_TO_COMPARE = 8
NOISY = 4  # times the median channel's SD
UNCORRELATED, SHARED = 0.3, 0.7  # the best correlation with another channel
WELL_CORRELATED = 0.6  # on a cap where the median channel is below this, a low one means nothing


def dead_channels(joined: Joined, run: int) -> dict[str, str]:
    """Channel -> reason, for those that are flat or missing for over half of a run's task."""
    start, stop = joined.timeline.run_edges[run : run + 2]
    judged = (joined.timeline.in_task() & joined.timeline.uncontaminated())[start:stop]
    if not judged.any():
        return dict.fromkeys(joined.channels, "missing or out of range")
    found = {
        name: FLAT_REASON
        for name, row in zip(joined.channels, joined.data, strict=True)
        if _flat_share(row[start:stop], judged, joined.timeline.rate) > 0.5
    }
    for n, mask in sorted(joined.glitches.items()):
        if mask[start:stop][judged].mean() > 0.5:
            found[joined.channels[n]] = "missing or out of range"
    return found


def briefly_flat(joined: Joined, candidates: list[str]) -> list[str]:
    judged, rate = (
        joined.timeline.in_task() & joined.timeline.uncontaminated(),
        joined.timeline.rate,
    )
    rows = {name: joined.data[joined.channels.index(name)] for name in candidates}
    return [name for name, row in rows.items() if _flat_share(row, judged, rate) > NOTABLE]


def _flat_share(signal: Floats, judged: Mask, rate: float) -> float:
    second = round(rate)
    seconds, counts = (
        values[: len(signal) // second * second].reshape(-1, second) for values in (signal, judged)
    )
    whole = counts.all(axis=1)
    suspects = seconds[whole & (np.abs(seconds[:, 0] - seconds[:, -1]) < FLAT)]
    return float((np.ptp(suspects, axis=1) < FLAT).sum() / max(whole.sum(), 1))


def dropouts(joined: Joined, n_eeg: int) -> list[tuple[int, int, str]]:
    """The spans of a second or more in which every EEG channel stands still."""
    timeline, still = joined.timeline, joined.timeline.uncontaminated()[1:]
    found: list[tuple[int, int]] = []
    for row in joined.data[:n_eeg]:
        still &= np.abs(np.diff(row)) < FLAT / timeline.rate
        found = [
            (start, stop) for start, stop in stretches(still) if stop - start >= timeline.rate - 1
        ]
        if not found:
            break
    spans = []
    for start, stop in found:
        run = np.searchsorted(timeline.run_edges, start, "right") - 1
        last = timeline.run_edges[np.searchsorted(timeline.run_edges, stop - 1, "right")]
        spans.append(
            (max(start - REACH, timeline.run_edges[run]), min(stop + 1 + REACH, last), "BAD_flat")
        )
    return spans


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
    """(seconds, channels, samples) at 1-40 Hz, spread evenly over the uncontaminated task."""
    from scipy.signal import butter, sosfiltfilt

    rate = joined.timeline.rate
    open_samples = joined.timeline.uncontaminated(margin=0.1) & joined.timeline.in_task()
    second = round(rate)
    starts = range(0, len(open_samples) - 3 * second, 3 * second)
    whole = [start for start in starts if open_samples[start : start + 3 * second].all()]
    pieces = [joined.data[picks, at : at + 3 * second] for at in whole[:: len(whole) // 200 + 1]]
    if not pieces:
        return np.empty((0, len(picks), second))
    sections = butter(3, (1, min(40, 0.45 * rate)), "bandpass", fs=rate, output="sos")
    return sosfiltfilt(sections, np.array(pieces))[..., second : 2 * second]
