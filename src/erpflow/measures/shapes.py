"""What can be measured on a wave.

Each measure takes waves as (..., times), the samples `inside` the window and the component's
`sign`, and gives (...), with NaN where the wave has no such feature.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from erpflow.arrays import Floats, Ints, Mask


def mean_amplitude(waves: Floats, times: Floats, inside: Mask, sign: int) -> Floats:
    return waves[..., inside].mean(axis=-1)


def peak_amplitude(waves: Floats, times: Floats, inside: Mask, sign: int) -> Floats:
    index, found = _local_peak(sign * waves, inside)
    return np.where(found, _at(waves, index), np.nan)


def peak_latency(waves: Floats, times: Floats, inside: Mask, sign: int) -> Floats:
    index, found = _local_peak(sign * waves, inside)
    return np.where(found, times[index], np.nan)


def area_latency(waves: Floats, times: Floats, inside: Mask, sign: int) -> Floats:
    """The time that halves the area on the component's side of zero, between samples."""
    heights, times = np.maximum(sign * waves[..., inside], 0), times[inside]
    if len(times) < 2:
        return np.full(waves.shape[:-1], np.nan)
    strips = (heights[..., 1:] + heights[..., :-1]) / 2
    areas = strips.cumsum(axis=-1)
    half = areas[..., -1] / 2
    index = (areas >= half[..., None]).argmax(axis=-1)
    beyond = (_at(areas, index) - half) / np.where(half > 0, _at(strips, index), np.nan)
    return times[index + 1] - beyond * (times[1] - times[0])


def _local_peak(waves: Floats, inside: Mask) -> tuple[Ints, Mask]:
    """The highest sample in the window that tops both neighbours, so never a flank at its edge."""
    peaks = np.zeros(waves.shape, bool)
    peaks[..., 1:-1] = (waves[..., 1:-1] > waves[..., :-2]) & (waves[..., 1:-1] >= waves[..., 2:])
    peaks &= inside
    return np.where(peaks, waves, -np.inf).argmax(axis=-1), np.asarray(peaks.any(axis=-1))


def _at(values: Floats, index: Ints) -> Floats:
    return np.take_along_axis(values, np.expand_dims(index, -1), axis=-1)[..., 0]


class Measure(NamedTuple):
    function: Callable[[Floats, Floats, Mask, int], Floats]
    unit: str
    when_undefined: str = ""


MEASURES = {
    "mean": Measure(mean_amplitude, "µV"),
    "peak": Measure(peak_amplitude, "µV", "no local peak in the window"),
    "peak-latency": Measure(peak_latency, "s", "no local peak in the window"),
    "area-latency": Measure(area_latency, "s", "no area of this polarity in the window"),
}
