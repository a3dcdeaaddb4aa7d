"""What a changepoint method is given, and what it returns."""

from dataclasses import dataclass, field

from erpflow.arrays import Floats


@dataclass(frozen=True)
class Changepoint:
    """Where a series changes. A value that a method cannot give is NaN."""

    location: float
    ci: tuple[float, float]  # 95%
    p_value: float  # of the test for any change
    statistic: float
    slopes: tuple[float, float]  # before and after
    rss: float
    residual_sd: float
    fitted: Floats = field(repr=False, compare=False)
    note: str = ""
