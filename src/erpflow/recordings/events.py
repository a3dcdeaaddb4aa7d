"""The rows of events.tsv, and how they are matched."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from erpflow.errors import UserError
from erpflow.textfiles import MISSING, TextTable, read_table

Selector = Mapping[str, Sequence[str]]
Span = tuple[float, float, str]  # onset, duration, description

_BREAKS = ("boundary", "edge boundary", "bad boundary", "new segment")


@dataclass(frozen=True)
class Event:
    onset: float
    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Events:
    """A run's events in time order."""

    table: TextTable
    rows: list[Event]

    @property
    def without_onset(self) -> int:
        return len(self.table.rows) - len(self.rows)

    def cell(self, event: Event, column: str) -> str:
        own = column if column in event.cells else self.table.column(column)
        return event.cells[own] if own else MISSING

    def matches(self, event: Event, selector: Selector) -> bool:
        return all(self.has(event, column, values) for column, values in selector.items())

    def has(self, event: Event, column: str, values: Sequence[str]) -> bool:
        return meaning(self.cell(event, column)) in _meanings(tuple(values))

    def spans(self) -> list[Span]:
        """The breaks and `BAD_` spans among the events."""
        found = []
        for event in self.rows:
            duration = meaning(self.cell(event, "duration"))
            seconds = duration if isinstance(duration, float) else 0.0
            for column in ("trial_type", "value"):
                if span := as_span(event.onset, seconds, self.cell(event, column)):
                    found.append(span)
                    break
        return found


def as_span(onset: float, duration: float, description: str) -> Span | None:
    """A marker as a span that trials and filters must not cross, if it is one."""
    name = description.removeprefix("Comment/").rstrip("/")
    if name.casefold().partition("/")[0] in _BREAKS:
        # A break's duration is that of the data taken out, so it covers nothing here.
        return (onset, 0.0, "BAD_break") if onset > 0 else None
    # Upper case only: a stimulus may well be called `bad_word`.
    if name == "BAD" or name.startswith(("BAD_", "BAD ")):
        return (onset, max(duration, 0.0), name)
    return None


def read_events(path: Path) -> Events:
    return events_from(read_table(path, required="onset"))


def events_from(table: TextTable) -> Events:
    rows = []
    for cells, line, text in zip(table.rows, table.lines, table.cells("onset"), strict=True):
        if text.casefold() in (MISSING, "na", "nan"):
            continue
        onset = meaning(text)
        if not isinstance(onset, float):
            raise UserError(
                f"{table.path}, line {line}: the onset '{text}' is not a number. Write seconds "
                "with a decimal point, such as 12.5."
            )
        rows.append(Event(onset, line, cells))
    return Events(table, sorted(rows, key=lambda event: event.onset))


@lru_cache(maxsize=4096)
def meaning(text: str) -> float | str:
    """A cell as people read it: 1 is 1.0, `S  1` is `S 1`, and TRUE is true."""
    try:
        if "_" not in text and math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    packed = "".join(text.split())
    return packed.casefold() if packed.casefold() in ("true", "false", MISSING) else packed


@lru_cache(maxsize=1024)
def _meanings(values: tuple[str, ...]) -> frozenset[float | str]:
    return frozenset(map(meaning, values))
