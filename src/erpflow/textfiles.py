"""Read text as people, Windows and spreadsheets save it."""

import codecs
import csv
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from erpflow.errors import UserError, listing

MISSING = "n/a"
MOST_COLUMNS = 1000


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise UserError(unreadable(path, error)) from None
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16", "replace") if utf16 else decode_western(content, path)
    if "\0" in text:
        raise UserError(f"{path}: this is not plain text. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def decode_western(content: bytes, path: Path) -> str:
    """UTF-8, with any other byte read as Windows-1252."""
    text = content.decode("utf-8-sig", "surrogateescape")
    # Western words have an accent here and there. Runs of such bytes are another alphabet.
    if foreign := re.search(r"[\udc80-\udcff]{3}", text):
        line = text.count("\n", 0, foreign.start()) + 1
        raise UserError(f"{path}, line {line}: the text's encoding is unknown. Save it as UTF-8.")
    return re.sub(
        r"[\udc80-\udcff]",
        lambda byte: bytes([ord(byte[0]) % 256]).decode("cp1252", "replace"),
        text,
    )


def unreadable(path: Path, error: OSError) -> str:
    if path.is_symlink() and not path.exists():
        return f"{path}: this link has no content. Fetch it (`datalad get` or `git annex get`)."
    return f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise UserError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Correct that line."
        ) from None
    if not isinstance(content, dict):
        raise UserError(f"{path}: expected one JSON object. Put its keys between {{ and }}.")
    return content


def write_json(path: str | Path, content: Any) -> None:
    Path(path).write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", "utf-8")


@dataclass(frozen=True)
class TextTable:
    """A table of text cells. Blank cells read `n/a`."""

    path: Path
    columns: list[str]
    rows: list[dict[str, str]]
    lines: list[int]  # where each row stands in the file

    def column(self, name: str) -> str | None:
        """The table's own spelling of `name`, whatever its case."""
        if name in self.columns:
            return name
        return next((own for own in self.columns if own.casefold() == name.casefold()), None)

    def cells(self, name: str) -> list[str]:
        """A column's cells, all `n/a` if there is no such column."""
        column = self.column(name)
        return [row[column] if column else MISSING for row in self.rows]


def read_table(path: Path, required: str) -> TextTable:
    """Read a sidecar table whose first line is a header with the column `required`."""
    text = read_text(path)
    records = _records(path, text)
    if not records:
        raise UserError(f"{path}: the file is empty. It needs a header with '{required}'.")
    (header_line, header), *body = records
    if len(header) > MOST_COLUMNS:
        raise UserError(f"{path}: over {MOST_COLUMNS} columns. Remove those that are not needed.")
    named = [name for name in header if name]
    if required not in (name.casefold() for name in named):
        raise UserError(
            f"{path}, line {header_line}: the header has no column '{required}', only "
            f"{listing(named)}. The first line must name the columns, separated by tabs."
        )
    if repeated := {name for name in named if named.count(name) > 1}:
        raise UserError(f"{path}: the column '{min(repeated)}' stands twice. Rename one.")
    rows = []
    for line, cells in body:
        if any(cells[len(header) :]):
            raise UserError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} column names. "
                "Remove the extra separator."
            )
        row = dict.fromkeys(named, MISSING)
        row.update((name, cell) for name, cell in zip(header, cells, strict=False) if name and cell)
        rows.append(row)
    return TextTable(path, named, rows, [line for line, _ in body])


def write_rows(path: Path, rows: list[dict[str, Any]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter="\t", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _records(path: Path, text: str) -> list[tuple[int, list[str]]]:
    header = text.lstrip().partition("\n")[0]
    separator = next((mark for mark in "\t;," if mark in header), "\t")
    # Strict, or one stray quotation mark would swallow every row after it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    records, line = [], 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                records.append((line, stripped))
            line = reader.line_num + 1
    except csv.Error:
        raise UserError(
            f"{path}, line {line}: a quotation mark does not enclose a whole cell. Remove it."
        ) from None
    return records
