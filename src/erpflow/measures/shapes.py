"""What can be measured on a wave.

Each measure takes waves as (..., times), the samples `inside` the window and the component's
`sign`, and gives (...), with NaN where the wave has no such feature.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from erpflow.arrays import Floats, Ints, Mask, within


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


def fractional_peak_latency(
    waves: Floats, times: Floats, inside: Mask, sign: int, fraction: float = 0.5
) -> Floats:
    """Back from the local peak to where the wave has `fraction` of it, between samples."""
    heights = sign * waves
    peak, found = _local_peak(heights, inside)
    level, places = fraction * _at(heights, peak), np.arange(len(times))
    below = inside & (places < peak[..., None]) & (heights <= level[..., None])
    last = np.where(below, places, 0).max(axis=-1)
    found = found & below.any(axis=-1) & (level > 0)
    rise = np.where(found, _at(heights, last + 1) - _at(heights, last), np.nan)
    return times[last] + (level - _at(heights, last)) / rise * (times[1] - times[0])


def _local_peak(waves: Floats, inside: Mask) -> tuple[Ints, Mask]:
    """The highest sample in the window that tops both neighbours, so never a flank at its edge."""
    peaks = np.zeros(waves.shape, bool)
    peaks[..., 1:-1] = (waves[..., 1:-1] > waves[..., :-2]) & (waves[..., 1:-1] >= waves[..., 2:])
    peaks &= inside
    return np.where(peaks, waves, -np.inf).argmax(axis=-1), np.asarray(peaks.any(axis=-1))


def _at(values: Floats, index: Ints) -> Floats:
    return np.take_along_axis(values, np.expand_dims(index, -1), axis=-1)[..., 0]


class Measure(NamedTuple):
    function: Callable[..., Floats]
    unit: str
    when_undefined: str = ""


MEASURES = {
    "mean": Measure(mean_amplitude, "µV"),
    "peak": Measure(peak_amplitude, "µV", "no local peak in the window"),
    "peak-latency": Measure(peak_latency, "s", "no local peak in the window"),
    "area-latency": Measure(area_latency, "s", "no area of this polarity in the window"),
    "fractional-peak-latency": Measure(
        fractional_peak_latency,
        "s",
        "the wave does not rise to a peak from below the fraction in the window",
    ),
    "gfp": Measure(mean_amplitude, "µV"),
}


def pooled(waves: Floats, is_gfp: bool = False) -> Floats:
    """Of (..., channels, times), the channels' mean, or their SD."""
    return waves.std(axis=-2) if is_gfp else waves.mean(axis=-2)


def measured(
    name: str, waves: Floats, times: Floats, window: tuple[float, float], sign: int, fraction: float
) -> Floats:
    """A measure of (..., channels, times)."""
    return of_wave(name, pooled(waves, name == "gfp"), times, window, sign, fraction)


def of_wave(
    name: str, wave: Floats, times: Floats, window: tuple[float, float], sign: int, fraction: float
) -> Floats:
    """A measure of a `pooled` wave."""
    options = {"fraction": fraction} if name == "fractional-peak-latency" else {}
    return MEASURES[name].function(wave, times, within(times, window), sign, **options)
