"""Read the records in which a session's steps say what they found."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from erpflow.textfiles import read_json


def read_records(paths: Iterable[str]) -> Iterator[dict[str, dict[str, Any]]]:
    """For each session in turn, its records by step."""
    for _, own in groupby(map(Path, paths), key=lambda path: path.parent):
        yield {path.name.rpartition("_desc-")[2].partition("_")[0]: read_json(path) for path in own}
