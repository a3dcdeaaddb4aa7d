"""The zip file itself: the same bytes for the same content, in parts if it is large."""

import glob
import hashlib
import shutil
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from erpflow.errors import UserError

FORMAT_VERSION = 1
MANIFEST, SUMS = "archive.json", "SHA256SUMS"
PART_BYTES = 5_000_000_000
CHUNK = 1 << 22

Content = Iterable[bytes]


def chunks(path: Path, skip: int = 0) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(skip)
        yield from iter(lambda: file.read(CHUNK), b"")


def checksum(content: Content) -> str:
    digest = hashlib.sha256()
    for chunk in content:
        digest.update(chunk)
    return digest.hexdigest()


def write_zip(output: Path, members: dict[str, Content]) -> list[Path]:
    """Write the members and their checksums, and return the file or its parts."""
    output.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=output.parent, prefix=".archiving-") as scratch:
        whole = Path(scratch, output.name)
        with zipfile.ZipFile(whole, "w") as archive:
            sums = [
                f"{checksum(_stored(archive, name, members[name]))}  {name}\n"
                for name in sorted(members)
            ]
            archive.writestr(_entry(SUMS), "".join(sums))
        parts = _split(whole)
        for old in (output, *_parts_of(output)):
            old.unlink(missing_ok=True)
        return [part.replace(output.parent / part.name) for part in parts]


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)  # dated 1980, whenever it is made
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.create_system, entry.external_attr = 3, 0o100644 << 16  # a plain Unix file
    return entry


def _stored(archive: zipfile.ZipFile, name: str, content: Content) -> Iterator[bytes]:
    with archive.open(_entry(name), "w", force_zip64=name.startswith("data/")) as member:
        for chunk in content:
            member.write(chunk)
            yield chunk


def _split(whole: Path) -> list[Path]:
    count = -(-whole.stat().st_size // PART_BYTES)
    if count == 1:
        return [whole]
    parts = [whole.with_name(f"{whole.name}.{n + 1:03d}") for n in range(count)]
    with whole.open("r+b") as file:
        for n in reversed(range(count)):  # from the end, so that it needs little more room
            file.seek(n * PART_BYTES)
            with parts[n].open("wb") as part:
                shutil.copyfileobj(file, part)
            file.truncate(n * PART_BYTES)
    return parts


def _parts_of(path: Path) -> list[Path]:
    return sorted(path.parent.glob(f"{glob.escape(path.name)}.[0-9][0-9][0-9]"))


def open_zip(path: Path, scratch: Path) -> zipfile.ZipFile:
    """Given the archive's name or its first part."""
    whole = path.with_suffix("") if path.suffix == ".001" else path
    if not whole.is_file():
        if not (parts := _parts_of(whole)):
            raise UserError(f"{path}: there is no such file. Give the archive's path.")
        whole = scratch / "joined.zip"
        with whole.open("wb") as file:
            for part in parts:
                file.writelines(chunks(part))
    try:
        return zipfile.ZipFile(whole)
    except (zipfile.BadZipFile, OSError):
        raise UserError(
            f"{path}: the file is cut off or is no zip. Fetch it again, with all its parts."
        ) from None
