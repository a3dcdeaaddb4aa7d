"""The evoked responses to faces, and the truth that is planted in them."""

from dataclasses import dataclass

import numpy as np

from erpflow.arrays import Floats, within
from erpflow.simulation.head import Head
from erpflow.simulation.sources import add_wave

N250_WINDOW = (0.23, 0.32)
N250_CHANNELS = ["TP9", "P7", "P9", "PO7", "PO9", "O1", "TP10", "P8", "P10", "PO8", "PO10", "O2"]
UNFAMILIAR_UV, OWN_FACE_UV = -0.5, -3.0


@dataclass(frozen=True)
class Generator:
    """A pair of mirrored dipoles with a Gaussian time course."""

    place: tuple[float, float, float]
    direction: tuple[float, float, float]
    latency: float
    width: float
    channels: list[str]  # its size is the mean over those that the cap has

    def map(self, head: Head, rng: np.random.Generator) -> Floats:
        mirror = np.array([[1, 1, 1], [-1, 1, 1]])
        places = self.place * mirror + rng.normal(0, 0.002, (2, 3))
        field = head.dipole_maps(places, self.direction * mirror + rng.normal(0, 0.1, (2, 3))).sum(
            1
        )
        measured = [n for n, name in enumerate(head.channels) if name in self.channels]
        eeg = [n for n, name in enumerate(head.channels) if name != "EOG"]
        return field / (field[measured].mean() - field[eeg].mean())

    def shape(self, time: Floats) -> Floats:
        return np.exp(-0.5 * ((time - self.latency) / self.width) ** 2)

    def course(self, length: int, rate: float, onsets: Floats, sizes: Floats) -> Floats:
        course = np.zeros(length)
        time = np.arange(round((self.latency + 5 * self.width) * rate)) / rate
        for onset, size in zip(onsets, sizes, strict=True):
            start = int(onset * rate)
            add_wave(course, start, size * self.shape(time + start / rate - onset))
        return course


P100 = Generator((0.02, -0.06, 0.0), (0.3, -1, 0), 0.10, 0.016, ["O1", "O2"])
N170 = Generator((0.045, -0.04, -0.015), (0.7, -0.6, -0.5), 0.165, 0.018, ["P7", "P8"])
N250 = Generator((0.04, -0.035, -0.025), (0.5, -0.6, -0.7), 0.275, 0.03, N250_CHANNELS)
P300 = Generator((0.015, -0.02, 0.035), (0, -0.3, 1), 0.45, 0.04, ["Pz", "FC5", "FC6"])


EPN = Generator((0.035, -0.05, -0.01), (0.5, -0.8, -0.4), 0.29, 0.04, ["P7", "P8", "O1", "O2"])
EPN_WINDOW = (0.24, 0.34)


@dataclass(frozen=True)
class Planted:
    peaks: list[tuple[Generator, Floats]]  # each with its size in every trial
    component: str
    amplitudes: Floats  # its mean in the window, in every trial: average reference, unfiltered
    facts: dict[str, float]


def _peak_for_mean(generator: Generator, window: tuple[float, float]) -> float:
    time = np.arange(1000) / 1000
    return float(1 / generator.shape(time[within(time, window)]).mean())


def _early_peaks(n: int, n170: float, rng: np.random.Generator) -> list[tuple[Generator, Floats]]:
    return [(P100, rng.uniform(3, 6) * rng.normal(1, 0.2, n)), (N170, n170 * rng.normal(1, 0.2, n))]


def face_learning(kinds: np.ndarray, rng: np.random.Generator) -> Planted:
    n = len(kinds)
    # About 4 µV of this depth is left after the published 2 Hz high-pass.
    changepoint, depth = round(n * rng.uniform(0.25, 0.6)), rng.uniform(7, 9)
    learned = np.minimum(np.arange(n) / (changepoint - 1), 1)
    n250 = np.where(kinds == "own", OWN_FACE_UV, UNFAMILIAR_UV) - depth * learned * (kinds == "joe")
    n250 += rng.normal(0, 0.5, n)
    peaks = [
        *_early_peaks(n, -rng.uniform(4, 8), rng),
        (N250, n250 * _peak_for_mean(N250, N250_WINDOW)),
        (P300, np.where(kinds == "other", 1, 2.5) * rng.normal(1, 0.2, n)),
    ]
    return Planted(peaks, "N250", n250, {"changepoint": changepoint, "depth_uv": round(depth, 4)})


def emotional_faces(kinds: np.ndarray, rng: np.random.Generator) -> Planted:
    effect = rng.normal(-1.2, 0.3)
    epn = 1 + effect * (kinds != "neutral") + rng.normal(0, 0.5, len(kinds))
    peaks = [
        *_early_peaks(len(kinds), -rng.uniform(5, 8), rng),
        (EPN, epn * _peak_for_mean(EPN, EPN_WINDOW)),
    ]
    return Planted(peaks, "EPN", epn, {"effect_uv": round(effect, 4)})


def emotion_ratings(kinds: np.ndarray, rng: np.random.Generator) -> Planted:
    """Only the early peaks. The effect is in the alpha rhythm, and is added apart."""
    return Planted(_early_peaks(len(kinds), -5, rng), "alpha", np.zeros(len(kinds)), {})


DESIGNS = {
    "face-learning": face_learning,
    "emotional-faces": emotional_faces,
    "emotion-ratings": emotion_ratings,
}


def add_responses(
    signal: Floats,
    head: Head,
    rate: float,
    onsets: Floats,
    planted: Planted,
    rng: np.random.Generator,
) -> None:
    for generator, sizes in planted.peaks:
        course = generator.course(signal.shape[1], rate, onsets, sizes)
        for row, gain in zip(signal, generator.map(head, rng), strict=True):
            row += gain * course
