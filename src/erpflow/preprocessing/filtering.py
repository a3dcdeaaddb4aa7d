"""The zero-phase Butterworth band-pass."""

from functools import cache

import mne
import numpy as np
from scipy.signal import butter, detrend, sosfilt_zi, sosfiltfilt

from erpflow.arrays import Floats
from erpflow.errors import UserError
from erpflow.preprocessing._sections import AT_ONCE, filter_both_ways
from erpflow.preprocessing.timeline import Timeline

PAD_PERIODS = 3  # of the lower edge: the filter has settled by then


def band_pass(
    data: Floats, timeline: Timeline, band: tuple[float, float], order: int, padding: str = "mirror"
) -> None:
    """Filter (channels, samples) in place, each continuous stretch alone, and zero the rest.

    A mirror image keeps the signal's level at the ends. SciPy's padding pivots on the last
    sample, which turns that sample's noise into a step for the high-pass to ring on.
    """
    sections = butter(order, band, "bandpass", fs=timeline.rate, output="sos")
    mirror = padding == "mirror"
    pad = round(PAD_PERIODS * timeline.rate / band[0]) if mirror else 3 * (2 * len(sections) + 1)
    _require_sound_build(len(sections))
    done = 0
    for start, stop in timeline.continuous_stretches():
        data[:, done:start] = 0
        _filter(data[:, start:stop], sections, min(pad, stop - start - 1), mirror)
        done = stop
    data[:, done:] = 0


def _filter(data: Floats, sections: Floats, pad: int, mirror: bool) -> None:
    length, settled = data.shape[1], sosfilt_zi(sections)
    ramp: Floats = np.arange(length, dtype=float) - (length - 1) / 2
    ramp /= np.linalg.norm(ramp) or 1
    state, beyond = np.empty(settled.size * AT_ONCE), np.arange(1, pad + 1)
    for first in range(0, len(data), AT_ONCE):
        signals = data[first : first + AT_ONCE]
        slopes, lanes = np.empty(len(signals)), np.arange(AT_ONCE).clip(max=len(signals) - 1)
        for n, signal in enumerate(signals):
            signal -= signal.mean()
            slopes[n] = ramp @ signal
        pads = []
        for end, inside in ((0, beyond[::-1]), (length - 1, length - 1 - beyond)):
            at = np.r_[end, inside][:, None]
            values = signals[lanes, at] - slopes[lanes] * ramp[at]
            pads.append(np.ascontiguousarray(values[1:] if mirror else 2 * values[0] - values[1:]))
        filter_both_ways(signals, slopes, ramp, sections, settled, pads[0], pads[1], state)


@cache
def _require_sound_build(n_sections: int) -> None:
    """Each user's compiler builds the filter, and GCC 12 is known to misbuild loops like its."""
    sections = butter(n_sections, (0.1, 0.4), "bandpass", output="sos")
    probe = np.random.default_rng(0).normal(size=(AT_ONCE + 3, 100))
    expected = sosfiltfilt(sections, detrend(probe), padlen=20)
    _filter(probe, sections, 20, mirror=False)
    if not np.allclose(probe, expected, atol=1e-6):
        raise UserError(
            "the compiled band-pass differs from SciPy's, so the compiler built it wrongly. "
            "Install erpflow again with another one, as in: CC=clang pip install ..."
        )


def filtered(
    raw: mne.io.BaseRaw, timeline: Timeline, *, band: tuple[float, float], order: int, padding: str
) -> mne.io.RawArray:
    data = raw.get_data()
    band_pass(data, timeline, band, order, padding)
    result = mne.io.RawArray(data, _stating_band(raw.info, band), verbose="error")
    return result.set_annotations(raw.annotations, verbose="error")


def _stating_band(info: mne.Info, band: tuple[float, float]) -> mne.Info:
    """MNE records only a filter that it ran itself, so it runs one on a few zeros."""
    zeros = mne.io.RawArray(np.zeros((info["nchan"], 2)), info, verbose="error")
    unity = {"sos": np.array([[1.0, 0, 0, 1, 0, 0]]), "padlen": 0}
    return zeros.filter(*band, method="iir", iir_params=unity, verbose="error").info
