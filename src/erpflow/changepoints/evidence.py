"""Tests for any change, allowing for autocorrelated noise."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from erpflow.arrays import Floats
from erpflow.changepoints.hinge import Hinge

DAVIES_POINTS = 10
STEP_POINTS = 30


class Evidence(NamedTuple):
    statistic: float
    p_value: float
    p_independent: float
    autocorrelation: float


def lag_one(residuals: Floats) -> float:
    energy = residuals @ residuals
    return float(residuals[1:] @ residuals[:-1] / energy) if energy > 0 else 0.0


def variance_inflation(autocorrelation: float, n: int) -> float:
    """How much an AR(1) noise inflates the variance of a slow feature: (1 + rho) / (1 - rho).

    A fit absorbs some of the noise, so its residuals understate rho by about (4 + 10 rho) / n.
    Up to half a standard error from zero the noise counts as independent, which leaves the
    published test as it is; the correction is whole from one standard error. Under 70 points a
    series cannot show that it is independent, so some autocorrelation is assumed.
    """
    share = np.interp(autocorrelation * math.sqrt(n), (0.5, 1), (0, 1))
    estimate = share * (autocorrelation + (4 + 10 * autocorrelation) / n)
    rho = min(max(estimate, 0.3 * (1 - n / 70), 0), 0.95)
    return float((1 + rho) / (1 - rho))


def _evidence(test: Callable[[float], tuple[float, float]], residuals: Floats) -> Evidence:
    """`test` gives the statistic and p for a given inflation of the variance."""
    autocorrelation = lag_one(residuals)
    statistic, independent = test(1)
    inflation = variance_inflation(autocorrelation, len(residuals))
    p = independent if inflation == 1 else test(inflation)[1]
    return Evidence(statistic, min(p, 1.0), min(independent, 1.0), autocorrelation)


def any_bend(x: Floats, hinge: Hinge, residuals: Floats) -> Evidence:
    """Davies's (2002) test, as R's `segmented` has it; `residuals` are the best broken line's."""
    from scipy.special import stdtr

    distinct, nu = np.unique(x), len(x) - 3
    r = np.abs(hinge.correlation(np.linspace(distinct[1], distinct[-2], DAVIES_POINTS)))
    gammas = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / (2 * math.sqrt(math.pi))

    def test(inflation: float) -> tuple[float, float]:
        t = r * np.sqrt(nu / np.maximum(1 - r**2, 1e-15) / inflation)
        largest = float(t.max())
        variation = np.abs(np.diff(np.arcsin(t / np.sqrt(nu + t**2)))).sum()
        crossings = variation * (nu / (nu + largest**2)) ** ((nu - 1) / 2) * gammas
        return largest, 2 * float(stdtr(nu, -largest) + crossings)

    return _evidence(test, residuals)


def any_step(y: Floats, residuals: Floats, shortest: int) -> Evidence:
    """The largest two-sample t over even splits, with Worsley's (1982) bound on its p."""
    from scipy.special import stdtr

    n, nu = len(y), len(y) - 2
    k = np.unique(np.linspace(shortest, n - shortest, STEP_POINTS).round().astype(int))
    centred = y - y.mean()
    share = float((centred.cumsum()[k - 1] ** 2 * n / (k * (n - k))).max() / (centred @ centred))
    path = np.arccos(np.sqrt(k[:-1] / k[1:] * (n - k[1:]) / (n - k[:-1]))).sum()

    def test(inflation: float) -> tuple[float, float]:
        t = math.sqrt(nu * share / max(1 - share, 1e-15) / inflation)
        return t, float(2 * stdtr(nu, -t) + path / math.pi * (1 + t * t / nu) ** (-(nu - 1) / 2))

    return _evidence(test, residuals)
