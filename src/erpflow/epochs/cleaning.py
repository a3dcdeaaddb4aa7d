"""Subtract the baseline, then reject."""

import mne
import numpy as np
import pandas as pd

from erpflow.arrays import MICROVOLTS, within
from erpflow.epochs.store import make_epochs


def clean_epochs(
    epochs: mne.BaseEpochs,
    trials: pd.DataFrame,
    *,
    baseline: tuple[float, float] | None,
    reject_uv: float | None,
) -> tuple[mne.EpochsArray, pd.DataFrame]:
    """The epochs that pass, and the trial table with the reason for each that does not."""
    data = epochs.get_data(copy=False, verbose="error")
    trials = trials.copy()
    rows = trials.index[trials["kept"]]
    passed = np.ones(len(data), bool)
    if reject_uv is not None:
        eeg = mne.pick_types(epochs.info, eeg=True)
        ranges = np.ptp(data, axis=2)[:, eeg] * MICROVOLTS
        passed = ranges.max(axis=1) <= reject_uv
        for row, own in zip(rows[~passed], ranges[~passed], strict=True):
            worst = epochs.ch_names[eeg[own.argmax()]]
            trials.loc[row, "kept"] = False
            trials.loc[row, "reason"] = f"range over {reject_uv:g} µV: {own.max():.1f} at {worst}"
    if baseline is not None:
        # Given as sample times, so that MNE takes exactly the samples within the window.
        inside = epochs.times[within(epochs.times, baseline)]
        baseline = (inside[0], inside[-1])
    return make_epochs(data[passed], epochs.info, epochs.tmin, trials, baseline), trials
