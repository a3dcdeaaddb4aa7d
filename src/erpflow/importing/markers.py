"""Markers and lost packets, from an export's columns."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from erpflow.arrays import Floats, stretches
from erpflow.errors import UserError
from erpflow.importing.clock import counter_gaps
from erpflow.importing.export import Marker
from erpflow.recordings.events import meaning
from erpflow.textfiles import read_table


def tidy(value: object) -> str:
    """`3.000000` and `3,0` are 3; text stays, on one line."""
    text = " ".join(str(value).split())
    number = meaning(text.replace(",", "."))
    return f"{number:.12g}" if isinstance(number, float) else text


def column_markers(cells: pd.Series, zero_counts: bool = False) -> Iterator[Marker]:
    """A marker wherever the value changes. One that is held lasts that long."""
    codes, values = pd.factorize(cells)
    labels = np.array([*map(tidy, values), ""], object)[codes]
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    for start, length in zip(starts, np.diff(starts, append=len(labels)), strict=True):
        if labels[start] and (zero_counts or labels[start] != "0"):
            yield Marker(int(start), int(length) * (length > 1), labels[start])


def packet_markers(role: str, values: Floats) -> Iterator[Marker]:
    if role == "counter":
        yield from (Marker(int(sample), 0, "BAD_gap") for sample in counter_gaps(values))
    elif role == "interpolated":
        for start, stop in stretches(np.nan_to_num(values) != 0):
            yield Marker(start, stop - start, "BAD_interpolated")


def nearest_sample(times: Floats, moment: float) -> int:
    """Outside the recording, a sample that is outside too."""
    period = (times[-1] - times[0]) / (len(times) - 1)
    if not times[0] - period / 2 <= moment <= times[-1] + period / 2:
        return -1
    after = int(np.searchsorted(times, moment).clip(1, len(times) - 1))
    return after - int(moment - times[after - 1] < times[after] - moment)


def openvibe_markers(
    ids: pd.Series, dates: pd.Series, times: Floats, path: Path
) -> Iterator[Marker]:
    """A cell holds any number of events, separated by colons. Each has its own time."""
    for row, cell in ids.dropna().items():
        values, moments = str(cell).split(":"), str(dates[row]).replace(",", ".").split(":")
        seconds = list(map(meaning, moments))
        if len(values) != len(seconds) or not all(isinstance(own, float) for own in seconds):
            raise UserError(
                f"{path}: the event '{cell}' has the date '{dates[row]}'. Give each one time."
            )
        for value, moment in zip(values, seconds, strict=True):
            yield Marker(nearest_sample(times, float(moment)), 0, tidy(value))


def marker_file(export: Path) -> Path | None:
    """EmotivPRO's file of markers beside an export, which may itself end in .md.pm.bp.csv."""
    for stem in (export.stem, re.sub(r"(\.(md|pm|bp|mc|fe))+$", "", export.stem)):
        for path in export.parent.iterdir():
            if path.name.casefold() == f"{stem}_intervalMarker.csv".casefold():
                return path
    return None


def file_markers(path: Path, rate: float, times: Floats | None) -> Iterator[Marker]:
    table = read_table(path, required="latency")
    label = table.column("marker_value") or table.column("type") or "marker_value"
    columns = (table.cells(name) for name in ("latency", "duration", "timestamp", label))
    for line, *cells, value in zip(table.lines, *columns, strict=True):
        latency, duration, stamp = (meaning(cell.replace(",", ".")) for cell in cells)
        if not isinstance(latency, float):
            raise UserError(
                f"{path}, line {line}: the latency '{cells[0]}' is not a number of seconds."
            )
        sample = round(latency * rate)
        if times is not None:  # the clock stays right where packets were lost
            precise = (
                isinstance(stamp, float) and abs(stamp - times[0] - latency) < 0.1 and stamp % 1
            )
            sample = nearest_sample(times, float(stamp) if precise else times[0] + latency)
        yield Marker(
            sample, round(duration * rate) if isinstance(duration, float) else 0, tidy(value)
        )


def repeats(title: str, beside: Path | None) -> bool:
    """Whether a column only repeats the file of markers, which has their text too."""
    return (
        beside is not None
        and "value" in title.casefold()
        and len(read_table(beside, "latency").rows) > 0
    )
