"""Measure one session's noise, spectra and losses."""

from typing import Any

import mne
import numpy as np
from scipy.signal import welch

from erpflow.arrays import MICROVOLTS, within
from erpflow.epochs.store import CleanEpochs
from erpflow.preprocessing.timeline import Timeline

SEGMENT = 4  # seconds
MOST_SEGMENTS = 40


def baseline_noise(epochs: CleanEpochs, baseline: tuple[float, float] | None) -> float | None:
    """The median SD within a kept epoch's baseline, over trials and channels, in µV."""
    inside = within(epochs.times, baseline or (-np.inf, 0))
    if inside.sum() < 2 or not epochs.usable.any():
        return None
    return float(
        np.median(epochs.data[..., inside].std(axis=2, ddof=1)[epochs.usable]) * MICROVOLTS
    )


def spectrum(raw: mne.io.BaseRaw, timeline: Timeline) -> dict[str, Any] | None:
    """The lowest, median and highest channel's power at each frequency, in dB re 1 µV²/Hz."""
    length, picks = round(SEGMENT * timeline.rate), mne.pick_types(raw.info, eeg=True)
    starts = [
        at
        for first, last in timeline.continuous_stretches()
        for at in range(first, last - length, length)
    ]
    if not starts:
        return None
    chosen = starts[:: len(starts) // MOST_SEGMENTS + 1]
    segments = np.array([raw.get_data(picks, at, at + length) for at in chosen]) * MICROVOLTS
    hertz, power = welch(segments, timeline.rate, nperseg=length, detrend="linear")
    decibels = 10 * np.log10(power.mean(axis=0).clip(min=1e-12))
    levels = np.quantile(decibels, [0, 0.5, 1], axis=0)
    return {"hertz": hertz[1:-1].round(3).tolist(), "levels": levels[:, 1:-1].round(1).tolist()}


def inspect_session(
    epochs: CleanEpochs,
    recordings: dict[str, mne.io.BaseRaw],
    timeline: Timeline,
    baseline: tuple[float, float] | None,
) -> dict[str, Any]:
    return {
        "channels": epochs.info.ch_names,
        "baseline_noise": baseline_noise(epochs, baseline),
        "spectra": {name: spectrum(raw, timeline) for name, raw in recordings.items()},
    }
