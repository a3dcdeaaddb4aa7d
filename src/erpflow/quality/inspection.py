"""Measure one session's noise, spectra and losses."""

from typing import Any

import mne
import numpy as np
from scipy.signal import welch

from erpflow.arrays import MICROVOLTS, Floats, within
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


def onset_averages(
    raw: mne.io.BaseRaw, timing: list[dict[str, Any]], times: Floats
) -> dict[str, Any] | None:
    """The median epoch at the markers and at the pulses, on the channel where it is largest."""
    rate, picks, averages = raw.info["sfreq"], mne.pick_types(raw.info, eeg=True), {}
    for kind in ("markers", "pulses"):
        starts = [
            round((run["start"] + at + times[0]) * rate) for run in timing for at in run[kind]
        ]
        whole = [start for start in starts if 0 <= start <= raw.n_times - len(times)]
        if not whole:
            return None
        averages[kind] = np.median(
            [raw.get_data(picks, at, at + len(times)) for at in whole], axis=0
        )
    best = np.ptp(averages["pulses"], axis=1).argmax()
    waves = {kind: (own[best] * MICROVOLTS).round(3).tolist() for kind, own in averages.items()}
    return waves | {"times": times.tolist(), "channel": raw.ch_names[picks[best]]}


def inspect_session(
    epochs: CleanEpochs,
    recordings: dict[str, mne.io.BaseRaw],
    timeline: Timeline,
    timing: list[dict[str, Any]],
    baseline: tuple[float, float] | None,
) -> dict[str, Any]:
    return {
        "channels": epochs.info.ch_names,
        "baseline_noise": baseline_noise(epochs, baseline),
        "onset_averages": onset_averages(recordings["filtered"], timing, epochs.times),
        "spectra": {name: spectrum(raw, timeline) for name, raw in recordings.items()},
    }
