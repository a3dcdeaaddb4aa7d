"""erpflow's own average: the mean wherever the data allow it."""

import math

import numpy as np

from erpflow.arrays import Floats
from erpflow.averaging import _kernel
from erpflow.averaging.channel import MOST_PASSES, ChannelAverage, median_wave, middle, padded
from erpflow.averaging.plain import mean
from erpflow.averaging.responders import responder_weights

# A sample has half weight when one of these is reached, in units of a typical epoch's:
LOCAL_ENERGY = 5.0  # residual energy in the fifth of the epoch around it
WHOLE_ENERGY = 3.5  # residual energy of its whole epoch
SPIKE_HEIGHT = 4.0  # its distance from the median of three, against the mean step between samples
PRECISION = 0.01  # of the average's standard error


def robust(epochs: Floats, times: Floats | None) -> ChannelAverage:
    """Turns down bumps, noisy stretches, spikes, and epochs that clearly lack the response.

    With r the residual from the average and m its running median of three, a sample's weight is
    1 / (1 + (local mean of m² / limit)³ + (mean of m² / limit)³ + ((r - m) / limit)⁴).
    That is symmetric in r, so unlike a correlation it cannot favour noise that looks like the
    signal. No epoch is weighted up for being quiet, and a flat one has no weight.
    """
    live = epochs.max(axis=1) > epochs.min(axis=1)
    if not live.any():
        return mean(epochs, times)
    average = _of_live_epochs(epochs if live.all() else epochs[live])
    weights = np.zeros(len(epochs))
    weights[live] = average.weights
    return average._replace(weights=weights)


def _of_live_epochs(epochs: Floats) -> ChannelAverage:
    n_epochs, n_times = epochs.shape
    reach = n_times // 10
    rows = padded(epochs)
    wave = median_wave(rows)[:n_times]
    work, sizes = np.empty((6, n_times + 2 * reach + 2)), np.empty((2, n_epochs))
    _kernel.residual_sizes(rows, n_times, wave, work, sizes)
    energy, step = map(middle, sizes)
    # If most epochs are the same there is no noise to measure, and the others get no weight.
    least = 1e-12 * np.ptp(epochs[:3])
    energy, step = max(energy, least**2), max(step, 0.01 * math.sqrt(energy), least)

    weights = np.empty(epochs.shape)
    limits = LOCAL_ENERGY * energy, WHOLE_ENERGY * energy, SPIKE_HEIGHT * step
    tolerance = PRECISION * math.sqrt(energy / n_epochs) + least
    converged = _kernel.downweigh(
        rows, n_times, wave, weights, work, reach, *limits, tolerance, MOST_PASSES
    )
    if (responders := responder_weights(epochs, wave, weights)) is not None:
        weights *= responders[:, None]
        wave = (weights * epochs).sum(axis=0) / weights.sum(axis=0)
    shares = np.einsum("et,t->e", weights, 1 / weights.sum(axis=0)) / n_times
    return ChannelAverage(wave, shares, converged)
