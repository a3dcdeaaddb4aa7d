"""Find a photodiode's pulses, and pair them with the logged stimuli by time."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from erpflow.arrays import Floats, Ints

EDGE = 0.008  # seconds over which a rise is measured
APART = 0.06  # seconds between two pulses, at least
SEARCH = 0.04  # seconds of jitter that the first, coarse fit allows for


@dataclass(frozen=True)
class Pairing:
    pulses: Floats  # for each stimulus, in seconds; NaN if it has none
    ambiguous: np.ndarray  # the stimuli that have several
    unpaired: int  # pulses
    delay: float  # of the pulses after the markers, at time 0
    drift: float  # seconds per second
    jitter: float


def find_pulses(signal: Floats, rate: float, expected: int, polarity: str = "auto") -> Ints:
    """The sample of the steepest point of each pulse's leading edge."""
    span = max(1, round(EDGE * rate))
    rises = np.r_[np.zeros(span), signal[span:] - signal[:-span]]
    noise = 1.4826 * np.median(np.abs(rises))
    edges, sizes = {}, {}
    for sign in (1, -1):
        peaks, found = find_peaks(
            sign * rises, max(6 * noise, 1e-12), distance=max(1, APART * rate)
        )
        heights = found["peak_heights"]
        sizes[sign] = np.median(np.sort(heights)[-expected:]) if len(peaks) >= expected / 2 else 0
        edges[sign] = peaks[heights > 0.45 * sizes[sign]]
    sign = {"positive": 1, "negative": -1}.get(polarity) or _leading_sign(edges, sizes)
    steps = sign * np.diff(signal, prepend=signal[0])
    within_rise = edges[sign][:, None] - np.arange(span)
    return within_rise[np.arange(len(within_rise)), steps[within_rise].argmax(axis=1)]


def _leading_sign(edges: dict[int, Ints], sizes: dict[int, float]) -> int:
    """A pulse is shorter than the pause after it. One that decays slowly has one sharp edge."""
    if min(sizes.values()) <= 0.5 * max(sizes.values()):
        return max(sizes, key=sizes.__getitem__)

    def wait(sign: int) -> float:
        following = np.r_[edges[-sign], np.inf][np.searchsorted(edges[-sign], edges[sign])]
        return float(np.median(following - edges[sign]))

    return min((1, -1), key=wait)


def pair_pulses(markers: Floats, pulses: Floats, rate: float, max_delay: float) -> Pairing:
    """Fit pulse = marker + delay + drift × time robustly, and take the pulses near that line."""
    first = np.searchsorted(pulses, markers - max_delay)
    counts = np.searchsorted(pulses, markers + max_delay) - first
    stimulus = np.repeat(np.arange(len(markers)), counts)
    pulse = np.repeat(first - counts.cumsum() + counts, counts) + np.arange(counts.sum())
    times, lags = markers[stimulus], pulses[pulse] - markers[stimulus]
    paired = np.full(len(markers), np.nan)
    if not len(lags):
        return Pairing(paired, np.zeros(len(markers), bool), len(pulses), 0, 0, 0)

    drift, delay = _coarse_line(times, lags, max_delay)
    widest = 0.4 * np.diff(markers).min(initial=max_delay, where=np.diff(markers) > APART)
    tolerance = min(2 * SEARCH, widest)
    for _ in range(6):
        near = np.abs(lags - delay - drift * times) <= tolerance
        if np.ptp(times[near]) > 0:
            drift, delay = np.polyfit(times[near], lags[near], 1)
        errors = lags - delay - drift * times
        jitter = 1.4826 * float(np.median(np.abs(errors[near])))
        tolerance = min(max(5 * jitter, 2 / rate, 0.01), widest)
    near = np.abs(errors) <= tolerance
    ambiguous = np.bincount(stimulus[near], minlength=len(markers)) > 1
    paired[stimulus[near]] = pulses[pulse[near]]
    paired[ambiguous] = np.nan
    unpaired = len(pulses) - len(set(pulse[near]))
    return Pairing(paired, ambiguous, unpaired, float(delay), float(drift), jitter)


def _coarse_line(times: Floats, lags: Floats, max_delay: float) -> tuple[float, float]:
    """The drift and delay that the most pairs agree on. Near ties go to the smallest lag, since
    evenly spaced stimuli fit their neighbours' pulses almost as well."""
    best = (-np.inf, 0.0, 0.0)
    for total in np.linspace(-max_delay, max_delay, 2 * round(2 * max_delay / SEARCH) + 1):
        drift = total / max(np.ptp(times), 1)
        delays = np.sort(lags - drift * times)
        counts = np.searchsorted(delays, delays + SEARCH) - np.searchsorted(delays, delays - SEARCH)
        merits = counts * (1 - 0.1 * (np.abs(delays + drift * times.mean()) + abs(total)))
        best = max(best, (merits.max(), drift, delays[merits.argmax()]))
    return best[1:]
