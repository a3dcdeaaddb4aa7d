"""The files that make up one recording, and whether they are whole."""

import re
from pathlib import Path

from erpflow.errors import UserError
from erpflow.textfiles import unreadable

_COMPANIONS = {".vhdr": (".eeg", ".dat", ".vmrk"), ".set": (".fdt",)}
_BYTES = {"INT_16": 2, "UINT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def recording_parts(signal: Path) -> list[Path]:
    """The header and the data and marker files that go with it."""
    parts = [signal.with_suffix(ending) for ending in _COMPANIONS.get(signal.suffix.lower(), ())]
    if signal.suffix.lower() == ".vhdr" and signal.is_file():
        parts += filter(None, (brainvision_part(signal, key) for key in ("DataFile", "MarkerFile")))
    return [signal, *dict.fromkeys(p for p in parts if p.is_symlink() or p.exists())]


def brainvision_part(header: Path, key: str) -> Path | None:
    """The data or marker file: that of the header's own name, or else the one that it names.

    Renaming a set leaves the old names in its header, and these may now be another run's files.
    """
    named = Path(header_value(header, key).replace("\\", "/")).name
    endings = (".eeg", ".dat") if key == "DataFile" else (".vmrk",)
    candidates = [header.with_suffix(ending) for ending in endings]
    candidates += [header.parent / named] if named else []
    return next((path for path in candidates if path.is_symlink() or path.is_file()), None)


def require_whole(signal: Path, extension: str) -> None:
    for path in recording_parts(signal):
        try:
            size = path.stat().st_size
        except OSError as error:
            raise UserError(unreadable(path, error)) from None
        if size == 0:
            raise UserError(f"{path}: the file is empty. Copy it again from its source.")
    if extension == ".vhdr":
        _require_whole_brainvision(signal)
    elif extension in (".edf", ".bdf"):
        _require_whole_edf(signal, width=3 if extension == ".bdf" else 2)


def stored_values(signal: Path) -> int:
    """About how many numbers the recording holds, from the size of its files."""
    width = {".edf": 2, ".bdf": 3}.get(signal.suffix.lower(), 4)
    if signal.suffix.lower() == ".vhdr":
        width = _BYTES.get(header_value(signal, "BinaryFormat"), width)
    return max(path.stat().st_size for path in recording_parts(signal)) // width


def header_value(header: Path, key: str) -> str:
    found = re.search(rf"(?mi)^{key}\s*=(.*)$".encode(), header.read_bytes())
    return found[1].decode(errors="replace").strip() if found else ""


def _require_whole_brainvision(header: Path) -> None:
    data = brainvision_part(header, "DataFile")
    if data is None:
        raise UserError(
            f"{header}: its data file, {header.with_suffix('.eeg').name}, is missing. "
            "Put it beside the header."
        )
    channels, points = (header_value(header, key) for key in ("NumberOfChannels", "DataPoints"))
    width = _BYTES.get(header_value(header, "BinaryFormat"))
    if width and channels.isdigit() and int(channels):
        samples, rest = divmod(data.stat().st_size, width * int(channels))
        if rest or (points.isdigit() and samples < int(points)):
            raise UserError(_cut_off(data))


def _require_whole_edf(path: Path, width: int) -> None:
    with path.open("rb") as file:
        head = file.read(256)
        try:
            header_bytes, records, signals = int(head[184:192]), int(head[236:244]), int(head[252:])
            file.seek(256 + 216 * signals)
            samples = sum(int(file.read(8)) for _ in range(signals))
        except ValueError:
            raise UserError(_cut_off(path)) from None
    if path.stat().st_size < header_bytes + records * samples * width:
        raise UserError(_cut_off(path))


def _cut_off(path: Path) -> str:
    return f"{path}: the file is cut off or damaged. Copy it again from its source."
