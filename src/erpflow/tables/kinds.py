"""The kinds of column."""

from typing import Literal, NamedTuple


class Column(NamedTuple):
    kind: Literal["text", "count", "number", "flag"]
    meaning: str
    unit: str | None = None


def text(meaning: str) -> Column:
    return Column("text", meaning)


def count(meaning: str) -> Column:
    return Column("count", meaning)


def number(meaning: str, unit: str | None = None) -> Column:
    return Column("number", meaning, unit)


SESSION = {"session": text("Session label; n/a if the data set has no sessions")}
WHO = {"subject": text("Participant label, without the sub- prefix")} | SESSION
