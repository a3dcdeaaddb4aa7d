"""The zero-phase Butterworth band-pass."""

import mne
import numpy as np
from scipy.signal import butter, sosfilt_zi

from erpflow.arrays import Floats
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
    settled, mirror = sosfilt_zi(sections), padding == "mirror"
    pad = round(PAD_PERIODS * timeline.rate / band[0]) if mirror else 3 * (2 * len(sections) + 1)
    state = np.empty(settled.size * AT_ONCE)
    done = 0
    for start, stop in timeline.continuous_stretches():
        data[:, done:start] = 0
        ramp: Floats = np.arange(stop - start, dtype=float) - (stop - start - 1) / 2
        ramp /= np.linalg.norm(ramp) or 1
        rows = np.empty((len(ramp) + 2 * min(pad, len(ramp) - 1), AT_ONCE))
        for first in range(0, len(data), AT_ONCE):
            signals = data[first : first + AT_ONCE, start:stop]
            slopes = np.empty(len(signals))
            for n, signal in enumerate(signals):
                signal -= signal.mean()
                slopes[n] = ramp @ signal
            filter_both_ways(signals, slopes, ramp, sections, settled, mirror, rows, state)
        done = stop
    data[:, done:] = 0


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
