"""Fit the map between emotions and ratings, from a table of stimuli that were rated both ways."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean

from erpflow.decoding.targets import NoTarget, as_number
from erpflow.errors import UserError, suggestion
from erpflow.textfiles import MISSING, read_table


def fit_map(path: Path, ratings: list[str]) -> dict[str, dict[str, float]]:
    """Each emotion's mean ratings."""
    table = read_table(path, required="emotion")
    values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for name in ratings:
        if not table.column(name):
            raise UserError(
                f"{path}: there is no column '{name}'. {suggestion(name, table.columns)}"
            )
        for line, emotion, cell in zip(
            table.lines, table.cells("emotion"), table.cells(name), strict=True
        ):
            try:
                if MISSING not in (emotion, cell):
                    values[emotion][name].append(as_number(cell, name))
            except NoTarget as reason:
                raise UserError(
                    f"{path}, line {line}: {reason}. Correct it, or write n/a."
                ) from None
    return {
        emotion: {name: round(fmean(own), 6) for name, own in centre.items()}
        for emotion, centre in values.items()
    }
