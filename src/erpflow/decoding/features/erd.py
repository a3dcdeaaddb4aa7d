"""Event-related desynchronization, as in Tomé et al. (2013)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from erpflow.decoding.options import Bands, Order
from erpflow.decoding.signals import Block, Signals
from erpflow.errors import UserError

BANDS = [(0.5, 4.0), (4.0, 7.0), (8.0, 12.0), (13.0, 30.0)]


def erd(
    signals: Signals,
    *,
    bands: Bands = BANDS,
    order: Order = 4,
    interval: Annotated[float, Field(ge=0.02, le=10, description="In seconds.")] = 0.15,
) -> Iterator[Block]:
    """1 - E/E_ref, in half-overlapping intervals from the onset, against the one before it."""
    slack = 1 / signals.rate
    starts = np.arange(0, signals.times[-1] + slack - interval, interval / 2)
    if signals.times[0] > slack - interval or not len(starts):
        raise UserError(f"erd needs {interval:g} s on both sides of the onset. Widen `window`.")
    for band in bands:
        squares = signals.band(band, order) ** 2
        # Means, since intervals of one length can differ by a sample.
        reference, *energies = (
            squares[..., signals.between(at, at + interval)].mean(axis=2)
            for at in (-interval, *starts)
        )
        values = 1 - np.stack(energies, axis=2) / reference[..., None]
        yield Block("erd", values, band, list(starts + interval / 2))
