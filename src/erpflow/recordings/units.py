"""Notice a wrong unit. The signal's spread gives it away; its offset can be anything."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from erpflow.arrays import MICROVOLTS, Floats
from erpflow.errors import UserError

PLAUSIBLE_SPREAD = (0.1e-6, 2e-3)  # volts


def require_plausible(
    read: Callable[[int, int], Floats], length: int, rate: float, file: str | Path, cure: str
) -> None:
    second = min(round(rate), length)
    starts = np.linspace(0, length - second, 9).astype(int)
    pieces = np.array([read(start, start + second) for start in starts])
    with np.errstate(invalid="ignore"):
        spreads = pieces.std(axis=2)
        live = spreads[(np.ptp(pieces, axis=2) > 0) & np.isfinite(spreads)]
    if live.size and not PLAUSIBLE_SPREAD[0] < (spread := np.median(live)) < PLAUSIBLE_SPREAD[1]:
        raise UserError(
            f"{file}: the EEG varies by {spread * MICROVOLTS:.3g} µV, where 5 to 100 is usual, so "
            f"its numbers are in another unit. {cure}"
        )
