"""Subtract the baseline, then reject."""

from itertools import compress

import mne
import numpy as np
import pandas as pd

from erpflow.arrays import MICROVOLTS, within
from erpflow.epochs.store import Rejections, make_epochs


def clean_epochs(
    epochs: mne.BaseEpochs,
    trials: pd.DataFrame,
    *,
    baseline: tuple[float, float] | None,
    reject_uv: float | None,
    reject_scope: str,
) -> tuple[mne.EpochsArray, pd.DataFrame]:
    """The epochs that pass, and the trial table with the reason for each that does not."""
    data = epochs.get_data(copy=False, verbose="error")
    eeg = [epochs.ch_names[pick] for pick in mne.pick_types(epochs.info, eeg=True)]
    rejections: Rejections = [{} for _ in data]
    if reject_uv is not None:
        _reject_by_range(rejections, epochs, eeg, reject_uv)

    # With a scope of `channel`, a trial is lost only when no channel is left.
    fatal = len(eeg) if reject_scope == "channel" else 1
    passed = np.array([len(own) < fatal for own in rejections], bool)
    trials = trials.copy()
    for row, own in zip(trials.index[trials["kept"]], rejections, strict=True):
        if len(own) >= fatal:
            channel, reason = next(iter(own.items()))
            trials.loc[row, ["kept", "reason"]] = False, f"{reason} at {channel}"
    if baseline is not None:
        # Given as sample times, so that MNE takes exactly the samples within the window.
        inside = epochs.times[within(epochs.times, baseline)]
        baseline = (inside[0], inside[-1])
    left = list(compress(rejections, passed))
    return make_epochs(data[passed], epochs.info, epochs.tmin, trials, baseline, left), trials


def _reject_by_range(
    rejections: Rejections, epochs: mne.BaseEpochs, eeg: list[str], limit: float
) -> None:
    picks = [epochs.ch_names.index(name) for name in eeg]
    ranges = np.ptp(epochs.get_data(copy=False, verbose="error"), axis=2)[:, picks] * MICROVOLTS
    for own, sizes in zip(rejections, ranges, strict=True):
        for n in sorted(np.flatnonzero(sizes > limit), key=sizes.__getitem__, reverse=True):
            own[eeg[n]] = f"range over {limit:g} µV: {sizes[n]:.1f}"
