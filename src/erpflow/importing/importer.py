"""Import one export, or a sheet of them."""

from collections import Counter
from contextlib import nullcontext
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from erpflow.arrays import unit_name
from erpflow.errors import UserError, counted, listing, suggestion
from erpflow.importing.export import Export, Request
from erpflow.importing.from_signal import open_signal_export, signal_format
from erpflow.importing.from_text import read_text_export
from erpflow.importing.writing import destination, require_free, write_export
from erpflow.recordings.events import meaning
from erpflow.recordings.units import require_plausible
from erpflow.textfiles import MISSING, read_table, unreadable

SHEET_COLUMNS = ("file", "subject", "task", "session", "run", "rate", "channels", "unit")


def make_request(file: Path, given: dict[str, str | None], place: str) -> Request:
    """From the command line's or a sheet row's text; `place` says which, in a message."""
    for key in ("subject", "task"):
        if not given.get(key):
            raise UserError(
                f"{place}: the {key} is missing. Give it with --{key}, or in the sheet."
            )
    rate = meaning(text.replace(",", ".")) if (text := given.get("rate")) else None
    if isinstance(rate, str) or (rate is not None and not 10 <= rate <= 100_000):
        raise UserError(f"{place}: the rate is '{text}'. Give it in Hz, such as 128.")
    unit = given.get("unit") and unit_name(given["unit"] or "")
    if given.get("unit") and not unit:
        raise UserError(f"{place}: the unit is '{given['unit']}'. Write V, mV, uV or nV.")
    labels = given["subject"] or "", given["task"] or "", given.get("session"), given.get("run")
    return Request(file, *labels, rate, given.get("channels"), unit)


def sheet_requests(sheet: Path, defaults: dict[str, str | None]) -> list[Request]:
    table = read_table(sheet, required="file")
    for name in table.columns:
        # Other columns are the user's notes, unless they look like a slip for one of these.
        if name.casefold() not in SHEET_COLUMNS and get_close_matches(
            name.casefold(), SHEET_COLUMNS, cutoff=0.75
        ):
            raise UserError(f"{sheet}: unknown column '{name}'. {suggestion(name, SHEET_COLUMNS)}")
    if not table.rows:
        raise UserError(f"{sheet}: it lists no file. Add a row for each.")
    requests = []
    for row, line in zip(table.rows, table.lines, strict=True):
        given = {name.casefold(): cell for name, cell in row.items() if cell != MISSING}
        file = sheet.parent / given.get("file", "").replace("\\", "/")
        if not file.is_file():
            raise UserError(
                f"{sheet}, line {line}: there is no file {file}. Paths are from the sheet."
            )
        requests.append(make_request(file, defaults | given, f"{sheet}, line {line}"))
    return requests


def check_requests(requests: list[Request], root: Path, overwrite: bool) -> None:
    """All that can be known before a file is read."""
    taken: dict[Path, Path] = {}
    for request in requests:
        target = destination(request, root)
        if target.fpath in taken:
            raise UserError(
                f"{taken[target.fpath]} and {request.file} would both be {target.basename}. Give "
                "each its own run or session."
            )
        taken[target.fpath] = request.file
        require_free(target, overwrite)


def import_export(request: Request, root: Path) -> str:
    """Write the recording, and return an account of it."""
    try:
        binary = signal_format(request.file)
    except OSError as error:
        raise UserError(unreadable(request.file, error)) from None
    with (
        open_signal_export(request, binary)
        if binary
        else nullcontext(read_text_export(request)) as export
    ):
        eeg = np.array([kind == "eeg" for kind in export.channels.values()])
        cure = "Say which with --unit: V, mV, uV or nV."
        require_plausible(
            lambda a, b: export.read(a, b)[eeg], export.length, export.rate, request.file, cure
        )
        inside = [marker for marker in export.markers if 0 <= marker.sample < export.length]
        if outside := len(export.markers) - len(inside):
            export.notes.append(f"{counted(outside, 'marker')} outside the recording left out.")
        export.markers = sorted(set(inside))
        target = destination(request, root)
        write_export(export, target)
    return _account(request.file, target.fpath, export)


def _account(source: Path, written: Path, export: Export) -> str:
    lines = [f"{source} ({export.format}) -> {written}"]
    for kind in dict.fromkeys(export.channels.values()):
        names = [name for name, own in export.channels.items() if own == kind]
        title = kind if kind in ("motion", "misc") else kind.upper()
        lines.append(f"{counted(len(names), f'{title} channel')}: {' '.join(names)}")
    lines.append(
        f"{export.rate:g} Hz, {export.length} samples, {export.length / export.rate:.1f} s"
    )
    counts = sorted(Counter(marker.value for marker in export.markers).items())
    lines.append(f"Markers: {listing(f'{value} ({count})' for value, count in counts)}")
    return "\n  ".join([*lines, *export.notes])
