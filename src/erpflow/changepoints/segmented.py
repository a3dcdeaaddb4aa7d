"""Segmented regression: Muggeo (2003), Stat. Med. 22, 3055."""

import math

import numpy as np

from erpflow.arrays import Floats
from erpflow.changepoints.davies import davies_test
from erpflow.changepoints.hinge import Hinge, broken_line, least_squares, search_range
from erpflow.changepoints.result import Changepoint


def segmented(x: Floats, y: Floats) -> Changepoint:
    """The exact least-squares broken line, with the interval of R's `segmented`."""
    from scipy.special import stdtrit

    hinge = Hinge(x, y)
    psi = hinge.best(*search_range(x))
    line = broken_line(x, y, psi)
    half = float(stdtrit(len(x) - 4, 0.975)) * standard_error(x, y, psi)
    statistic, p = davies_test(x, hinge)
    spread = math.sqrt(line.rss / (len(x) - 4))
    return Changepoint(
        psi, (psi - half, psi + half), p, statistic, line.slopes, line.rss, spread, line.fitted
    )


def standard_error(x: Floats, y: Floats, psi: float) -> float:
    """SE(gamma) / |beta| in the regression on 1, x, beta (x - psi)+ and -gamma 1[x > psi]."""
    others, step = [x - psi, np.maximum(x - psi, 0)], -(x > psi).astype(float)
    (_, beta, _), fitted = least_squares([*others, step], y)
    own = step - least_squares(others, step)[1]
    if beta == 0 or own @ own < 1e-12:
        return math.inf
    return math.sqrt(((y - fitted) ** 2).sum() / (len(x) - 4) / (own @ own)) / abs(float(beta))
