"""Epochs as MNE holds them, and as the measures need them."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from erpflow import fif
from erpflow.arrays import Floats, Ints, Mask, within

Rejections = list[dict[str, str]]  # for each epoch, its rejected channels and why


def make_epochs(
    data: Floats,
    info: mne.Info,
    start: float,
    trials: pd.DataFrame,
    baseline: tuple[float, float] | None = None,
    rejections: Rejections | None = None,
) -> mne.EpochsArray:
    """The kept trials' epochs, with the reason for each other trial in the drop log.

    The `baseline` is the one that `data` have had subtracted.
    """
    kept = trials[trials["kept"]]
    codes = {name: code for code, name in enumerate(sorted(set(trials["condition"].dropna())), 1)}
    events = np.zeros((len(kept), 3), int)
    events[:, 0], events[:, 2] = kept["sample"], kept["condition"].map(codes)
    reasons = zip(trials["kept"], trials["reason"], strict=True)
    drop_log = tuple(() if is_kept else (reason,) for is_kept, reason in reasons)
    if kept.empty:
        # MNE can save no epochs, but not make none.
        blank = np.zeros((1, *data.shape[1:]))
        return mne.EpochsArray(blank, info, tmin=start, verbose="error").drop(
            [0], "no usable trial", verbose="error"
        )
    metadata = kept[["trial", "condition"]].reset_index(drop=True)
    if rejections is not None:
        metadata["rejected_channels"] = [
            json.dumps(rejected, ensure_ascii=False) for rejected in rejections
        ]
    epochs = mne.EpochsArray(
        data,
        info,
        events,
        start,
        codes,
        on_missing="ignore",
        metadata=metadata,
        selection=kept["trial"].to_numpy(int) - 1,
        drop_log=drop_log,
        verbose="error",
    )
    epochs.baseline = baseline
    return epochs


@dataclass(frozen=True)
class CleanEpochs:
    """The EEG of one session's kept trials."""

    info: mne.Info
    data: Floats  # (epochs, channels, times), volts
    times: Floats
    trials: Ints
    conditions: list[str]
    usable: Mask  # (epochs, channels)
    rejections: Rejections
    n_trials: int  # kept or not

    def picks(self, channels: list[str]) -> list[int]:
        """Those of `channels` that this session has a signal for."""
        return [
            self.info.ch_names.index(name) for name in channels if name not in self.info["bads"]
        ]


def read_clean_epochs(path: str | Path) -> CleanEpochs:
    epochs = fif.read_epochs(path, preload=False)
    eeg = mne.pick_types(epochs.info, eeg=True, exclude=[])
    info = mne.pick_info(epochs.info, eeg)
    names = {code: name for name, code in epochs.event_id.items()}
    usable = np.ones((len(epochs), len(eeg)), bool)
    usable[:, [info.ch_names.index(name) for name in info["bads"]]] = False
    rejections = list(map(json.loads, epochs.metadata["rejected_channels"])) if len(epochs) else []
    for row, rejected in zip(usable, rejections, strict=True):
        row[[info.ch_names.index(name) for name in rejected]] = False
    return CleanEpochs(
        info,
        epochs.get_data(copy=False, verbose="error")[:, : len(eeg)],  # the EEG comes first
        epochs.times,
        np.asarray(epochs.selection, int) + 1,
        [names[code] for code in epochs.events[:, 2]],
        usable,
        rejections,
        len(epochs.drop_log),
    )


def without_correction(
    clean: CleanEpochs, cut: mne.BaseEpochs, baseline: tuple[float, float] | None
) -> CleanEpochs:
    """The same trials and channels as they were cut, with only the baseline subtracted."""
    rows = np.isin(np.asarray(cut.selection) + 1, clean.trials)
    data = cut.get_data(copy=False, verbose="error")[rows, : clean.data.shape[1]]
    if baseline:
        data -= data[..., within(clean.times, baseline)].mean(axis=2, keepdims=True)
    return replace(clean, data=data)
