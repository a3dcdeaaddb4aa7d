"""What the methods that look for a change of slope share: the best broken line, and the test."""

import math
from dataclasses import replace

from erpflow.arrays import Floats
from erpflow.changepoints.evidence import any_bend
from erpflow.changepoints.hinge import BrokenLine, Hinge, broken_line, search_range
from erpflow.changepoints.result import Changepoint

ROUNDING = 1e-26  # of the sum of squares of y: what is left of an exact fit


class Bend:
    def __init__(self, x: Floats, y: Floats) -> None:
        self.hinge, self.range, self._x = Hinge(x, y), search_range(x), x
        self.is_straight = self.hinge.line_rss <= ROUNDING * float(y @ y)
        self.psi = self.hinge.best(*self.range)
        self.line = broken_line(x, y, self.psi)
        self._residuals = y - self.line.fitted
        if self.line.rss <= ROUNDING * float(y @ y):
            self._residuals[:] = 0

    def straight(self) -> Changepoint:
        result = self.result(math.nan, self.line)
        return replace(result, p_value=1.0, statistic=0.0, note="the series is a straight line")

    def result(
        self,
        location: float,
        line: BrokenLine,
        ci: tuple[float, float] = (math.nan, math.nan),
        note: str = "",
        parameters: int = 4,
    ) -> Changepoint:
        return Changepoint(
            location=location,
            ci=ci,
            slopes=line.slopes,
            rss=line.rss,
            residual_sd=math.sqrt(line.rss / (len(self._x) - parameters)),
            fitted=line.fitted,
            note=note,
            **any_bend(self._x, self.hinge, self._residuals)._asdict(),
        )
