"""What the methods share. Each averages one channel: (epochs, times), finite, in volts."""

from typing import NamedTuple

import numpy as np

from erpflow.arrays import Floats
from erpflow.averaging._kernel import PADDING, medians

TOLERANCE = 1e-5
MOST_PASSES = 1000


class ChannelAverage(NamedTuple):
    wave: Floats
    weights: Floats  # each epoch's share of the wave, summing to 1
    converged: bool = True


def equal_weights(epochs: Floats) -> Floats:
    return np.full(len(epochs), 1 / len(epochs))


def in_rows(epochs: Floats) -> Floats:
    """With each epoch's samples next to each other in memory, as they mostly are."""
    return epochs if epochs.strides[1] == epochs.itemsize else np.ascontiguousarray(epochs)


def padded(rows: Floats) -> Floats:
    """A copy as the compiled core needs it: whole vectors, each on one cache line."""
    *outer, n_times = rows.shape
    width = -(-n_times // PADDING) * PADDING
    size = rows.size // n_times * width
    memory = np.empty(size + PADDING)
    start = -memory.__array_interface__["data"][0] // memory.itemsize % PADDING
    copy = memory[start : start + size].reshape(*outer, width)
    copy[..., :n_times] = rows
    copy[..., n_times:] = 0
    return copy


def median_wave(rows: Floats) -> Floats:
    """np.median over `padded` epochs, several times as fast."""
    wave = np.empty(rows.shape[1])
    medians(rows, wave)
    return wave


def middle(values: Floats) -> float:
    """np.median of a vector, without its overhead."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
