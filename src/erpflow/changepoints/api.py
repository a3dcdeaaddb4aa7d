"""`erpflow.changepoint`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from erpflow.changepoints.result import Changepoint
from erpflow.errors import UserError
from erpflow.methods import CHANGEPOINTS


def changepoint(
    x: ArrayLike, y: ArrayLike, method: str = "segmented", **options: Any
) -> Changepoint:
    """Find where the series y(x) changes."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite([x, y]).all():
        raise UserError("x and y must be finite, one-dimensional and of one length.")
    if len(np.unique(x)) < 10:
        raise UserError("the series is too short: it needs 10 different values of x.")
    order = np.argsort(x, kind="stable")
    function = CHANGEPOINTS.function(method)
    return function(x[order], y[order], **CHANGEPOINTS.options(method, options))
