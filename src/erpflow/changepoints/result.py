"""What a changepoint method returns. It is given x in order, and y, both finite."""

from dataclasses import dataclass, field
from math import nan

from erpflow.arrays import Floats

ALPHA = 0.05


@dataclass(frozen=True)
class Changepoint:
    """Where a series changes. A value that cannot be had is NaN, and `note` says why."""

    location: float = nan
    ci: tuple[float, float] = (nan, nan)  # 95%
    p_value: float = nan  # of the test for any change
    p_independent: float = nan  # the same, if the noise is taken to be independent
    statistic: float = nan
    slopes: tuple[float, float] = (nan, nan)  # before and after
    rss: float = nan
    residual_sd: float = nan
    autocorrelation: float = nan  # of the residuals that the test used, at lag 1
    others: tuple[float, ...] = ()  # smaller changes, from a method that finds several
    note: str = ""
    fitted: Floats | None = field(default=None, repr=False, compare=False)


def too_short(found: int, needed: int) -> Changepoint:
    return Changepoint(note=f"too short: {found} points, where {needed} are needed")


def edge_note(location: float, low: float, high: float) -> str:
    """For an estimate within 2% of either end of the range that was searched."""
    if min(location - low, high - location) <= 0.02 * (high - low):
        return "the estimate is at the edge of the searched range"
    return ""


def joined(*notes: str) -> str:
    return "; ".join(filter(None, notes))
