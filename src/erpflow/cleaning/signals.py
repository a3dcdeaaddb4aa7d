"""The signals that eye activity is judged on."""

from dataclasses import dataclass

import mne
import numpy as np

from erpflow.arrays import Floats, Mask
from erpflow.channels.info import known_positions
from erpflow.channels.montages import standard_positions
from erpflow.preprocessing.filtering import band_pass
from erpflow.preprocessing.timeline import Timeline

EYE_BAND = (1, 10)
AT_A_TIME = 40  # channels at the full rate
LOWEST_RATE = 50  # Hz; enough for that band
GROSS_PEAK_TO_PEAK = 800e-6  # volts within a second, on any channel: more than a blink
GROSS_FACTOR = 5  # times the usual size, on most channels at once
FRONT = 0.06  # metres ahead of the ears: the row of F7 and Fz, but not that of FC5


@dataclass(frozen=True)
class EyeSignals:
    """A recording in the eye band, at a low rate, in volts."""

    info: mne.Info  # of the EEG
    eeg: Floats
    eyes: dict[str, Floats]  # the EOG channels, or else their stand-ins
    stand_ins: bool
    rate: float
    usable: Mask
    without_jumps: Mask  # also the seconds that are only unusual, as a quiet headset's blinks are


def eye_signals(
    raw: mne.io.BaseRaw, timeline: Timeline, usable: Mask, published: bool = False
) -> EyeSignals:
    eeg, eog = (mne.pick_types(raw.info, **{kind: True}) for kind in ("eeg", "eog"))
    step = max(1, int(timeline.rate // LOWEST_RATE))
    picks, rate = [*eeg, *eog], timeline.rate / step
    data = np.empty((len(picks), -(-raw.n_times // step)))
    for first in range(0, len(picks), AT_A_TIME):
        some = raw.get_data(picks[first : first + AT_A_TIME])
        if published:
            _hann_band_pass(some, timeline)
        else:
            band_pass(some, timeline, EYE_BAND, order=2)
        data[first : first + AT_A_TIME] = some[:, ::step]
        del some
    info, signals = mne.pick_info(raw.info, eeg), data[: len(eeg)]
    eyes = {raw.ch_names[pick]: signal for pick, signal in zip(eog, data[len(eeg) :], strict=True)}
    task = timeline.in_task()[::step]
    masks = [
        usable[::step] & ~gross_artifacts(signals, rate, task, factor)
        for factor in (GROSS_FACTOR, np.inf)
    ]
    return EyeSignals(info, signals, eyes or _stand_ins(info, signals), not eyes, rate, *masks)


def gross_artifacts(data: Floats, rate: float, task: Mask, factor: float = GROSS_FACTOR) -> Mask:
    """The samples of each second in which band-passed EEG is far larger than eyes can make it."""
    second = round(rate)
    starts = np.arange(0, data.shape[1], second)
    peak_to_peak = np.maximum.reduceat(data, starts, axis=1) - np.minimum.reduceat(
        data, starts, axis=1
    )
    # The lower quartile of channels, because a blink reaches most of a small headset.
    widespread = np.quantile(peak_to_peak, 0.25, axis=0)
    judged = widespread[(widespread > 0) & task[starts]]
    usual = np.median(judged) if len(judged) else np.inf
    gross = (peak_to_peak.max(axis=0) > GROSS_PEAK_TO_PEAK) | (widespread > factor * usual)
    gross[1:] |= gross[:-1].copy()  # the filter rings on both sides
    gross[:-1] |= gross[1:].copy()
    return np.repeat(gross, second)[: data.shape[1]]


def forehead_channels(info: mne.Info) -> list[str]:
    """The channel nearest each eye, if it lies on the front of the head."""
    positions = known_positions(info)
    if len(positions) < 4:
        return []
    return [name for name in _above_eyes(positions) if positions[name][1] > FRONT]


def occipital_channels(info: mne.Info) -> list[str]:
    """The channels nearest O1 and O2."""
    positions, standard = known_positions(info), standard_positions()
    return [_nearest(positions, *standard[name]) for name in ("O1", "O2") if positions]


def _nearest(positions: dict[str, Floats], *place: float) -> str:
    return min(positions, key=lambda name: float(np.linalg.norm(positions[name] - place)))


def _above_eyes(positions: dict[str, Floats]) -> list[str]:
    return list(dict.fromkeys(_nearest(positions, side, 0.11, 0.02) for side in (-0.03, 0.03)))


def _stand_ins(info: mne.Info, eeg: Floats) -> dict[str, Floats]:
    """The two channels nearest the eyes, and the difference between the temples."""
    positions = known_positions(info)
    if len(positions) < 4:
        return {}

    def signal(name: str) -> Floats:
        return eeg[info.ch_names.index(name)]

    left, right = (_nearest(positions, side, 0.075, 0.02) for side in (-0.07, 0.07))
    found = {name: signal(name) - eeg.mean(axis=0) for name in _above_eyes(positions)}
    return found | ({f"{left}-{right}": signal(left) - signal(right)} if left != right else {})


def _hann_band_pass(data: Floats, timeline: Timeline) -> None:
    """The FIR filter of MNE's blink detector, which the published chain uses."""
    for start, stop in timeline.continuous_stretches():
        for signal in data[:, start:stop]:
            signal[:] = mne.filter.filter_data(
                signal - signal.mean(),
                timeline.rate,
                *EYE_BAND,
                filter_length="10s",
                l_trans_bandwidth=0.5,
                h_trans_bandwidth=0.5,
                phase="zero-double",
                fir_window="hann",
                fir_design="firwin2",
                verbose="error",
            )
    data[:, ~timeline.uncontaminated()] = 0
