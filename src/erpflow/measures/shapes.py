"""What can be measured on a wave. Each takes waves as (..., times) and gives (...)."""

from collections.abc import Callable
from typing import NamedTuple

from erpflow.arrays import Floats, Mask


def mean_amplitude(waves: Floats, times: Floats, inside: Mask, sign: int) -> Floats:
    return waves[..., inside].mean(axis=-1)


class Measure(NamedTuple):
    function: Callable[[Floats, Floats, Mask, int], Floats]
    unit: str
    when_undefined: str = ""


MEASURES = {
    "mean": Measure(mean_amplitude, "µV"),
}
