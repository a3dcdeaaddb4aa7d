"""Write and read the tables: tab-separated, with `n/a` for a missing value."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from erpflow.tables.columns import TABLES, WORKING_TABLES, Column, added_column
from erpflow.textfiles import MISSING, write_json

Table = str | dict[str, Column]  # its name, or its columns

_DTYPES = {"text": object, "count": "Int64", "number": float, "flag": bool}


def write_table(
    path: str | Path, name: Table, rows: pd.DataFrame | list[dict[str, Any]], **constants: Any
) -> None:
    """Write the table `name`. `constants` fill whole columns, and absent columns are n/a."""
    frame = pd.DataFrame(rows).assign(**constants)
    columns = _columns(name, frame.columns)
    frame = frame.reindex(columns=list(columns))
    for title, column in columns.items():
        frame[title] = frame[title].astype(_DTYPES[column.kind])
        if column.kind == "flag":
            frame[title] = frame[title].map({True: "true", False: "false"})
    frame.to_csv(
        path, sep="\t", index=False, na_rep=MISSING, float_format="%.10g", lineterminator="\n"
    )


def publish_table(
    path: str | Path, name: Table, rows: pd.DataFrame | list[dict[str, Any]], simulated: bool
) -> None:
    """Write a result table, and beside it the sidecar that explains its columns."""
    frame = pd.DataFrame(rows)
    write_table(path, name, frame)
    sidecar = {
        title: {"Description": column.meaning} | ({"Units": column.unit} if column.unit else {})
        for title, column in _columns(name, frame.columns).items()
    }
    if simulated:
        next(iter(sidecar.values()))["Description"] += ". SIMULATED data: no person was recorded"
    write_json(Path(path).with_suffix(".json"), sidecar)


def read_table(path: str | Path, name: str) -> pd.DataFrame:
    frame = pd.read_csv(path, sep="\t", dtype=object, keep_default_na=False, na_values=[MISSING])
    for title, column in _columns(name, frame.columns).items():
        if column.kind == "flag":
            frame[title] = frame[title] == "true"
        elif column.kind != "text":
            frame[title] = frame[title].astype(float).astype(_DTYPES[column.kind])
    return frame


def read_tables(paths: Iterable[str | Path], name: str) -> pd.DataFrame:
    """Several sessions' tables as one."""
    frames = [read_table(path, name) for path in paths]
    if not frames:
        return pd.DataFrame(columns=list(_columns(name, [])))
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _columns(name: Table, present: Iterable[str]) -> dict[str, Column]:
    fixed = (TABLES | WORKING_TABLES)[name] if isinstance(name, str) else name
    added = sorted(
        (own for own in present if own not in fixed), key=lambda own: own[:6] == "event_"
    )
    return fixed | {title: added_column(str(name), title) for title in added}
