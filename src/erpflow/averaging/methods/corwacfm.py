"""corWACFM: Kotowski, Stapor and Leski (2019), Biocybern. Biomed. Eng. 39(4), 1036."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from erpflow.arrays import MICROVOLTS, Floats
from erpflow.averaging import _kernel
from erpflow.averaging.channel import MOST_PASSES, TOLERANCE, ChannelAverage, in_rows


def corwacfm(
    epochs: Floats,
    times: Floats | None,
    *,
    variant: Annotated[
        Literal["released", "thesis"],
        Field(description="`released` as in the authors' code, or `thesis` as in its Table 3-2."),
    ] = "released",
    m: Annotated[float, Field(ge=1.2, le=10, description="The weighting exponent.")] = 2,
    c: Annotated[float, Field(gt=1, description="Weights under 1/(cN) become zero.")] = 100,
    delta_uv: Annotated[
        float, Field(ge=1e-12, description="Added to each distance: one step of the amplifier.")
    ] = 0.031,
) -> ChannelAverage:
    """Weights from each epoch's distance to the average and its correlation with it.

    From the median v and u = 1, repeat until w stops moving:
    w_i ~ u_i (sum |x_i - v| + delta)^(1/(1-m)), with those under 1/(cN) set to zero;
    v = sum w_i^m x_i / sum w_i^m; u_i = (corr(x_i, v) + 1)/2. The result is sum w_i x_i.
    The thesis starts from the mean, takes u_i = max(corr, 0) and returns v.
    """
    wave, weights = np.empty(epochs.shape[1]), np.empty(len(epochs))
    settings = m, c, delta_uv / MICROVOLTS, variant == "thesis", TOLERANCE, MOST_PASSES
    converged = _kernel.corwacfm(in_rows(epochs), wave, weights, *settings)
    return ChannelAverage(wave, weights, converged)
