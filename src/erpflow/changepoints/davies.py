"""Davies's (2002) test for any change of slope, as R's `segmented` computes it."""

import math

import numpy as np

from erpflow.arrays import Floats
from erpflow.changepoints.hinge import Hinge

POINTS = 10


def davies_test(x: Floats, hinge: Hinge) -> tuple[float, float]:
    """The largest |t| of a bend at ten even points, and an upper bound on its p."""
    from scipy.special import stdtr

    distinct = np.unique(x)
    r = np.abs(hinge.correlation(np.linspace(distinct[1], distinct[-2], POINTS)))
    nu = len(x) - 3
    largest = r.max() * math.sqrt(nu / max(1 - r.max() ** 2, 1e-300))
    variation = np.abs(np.diff(np.arcsin(r))).sum()  # r² = t² / (nu + t²)
    gammas = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2))
    crossings = variation * (1 - r.max() ** 2) ** ((nu - 1) / 2) * gammas / (2 * math.sqrt(math.pi))
    return float(largest), min(1.0, 2 * float(stdtr(nu, -largest) + crossings))
