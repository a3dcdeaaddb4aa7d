"""What every reader makes of an export, and what the user may have to tell it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from erpflow.arrays import Floats

MOST_COLUMNS = 5000


class Marker(NamedTuple):
    sample: int
    length: int  # samples
    value: str


@dataclass(frozen=True)
class Request:
    file: Path
    subject: str
    task: str
    session: str | None = None
    run: str | None = None
    rate: float | None = None
    channels: str | None = None
    unit: str | None = None


@dataclass
class Export:
    format: str
    channels: dict[str, str]  # name -> MNE's type, or motion
    rate: float
    length: int
    read: Callable[[int, int], Floats]  # (channels, samples), voltages in volts
    markers: list[Marker]
    notes: list[str] = field(default_factory=list)
