"""Open a run through MNE-BIDS, without loading its samples."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
from mne_bids import BIDSPath, read_raw_bids

from erpflow.arrays import UNITS, unit_name
from erpflow.errors import UserError
from erpflow.recordings.parts import brainvision_part, recording_parts, require_whole
from erpflow.textfiles import read_text


@contextmanager
def opened(
    signal: Path,
    electrodes: Path | None = None,
    coordinate_system: Path | None = None,
    extension: str | None = None,
) -> Iterator[mne.io.BaseRaw]:
    """The recording, with the markers of its own file and any measured electrode positions.

    MNE-BIDS is shown a scratch data set of links. It would put lock files in the real one, and
    it refuses sidecars that erpflow reads itself, such as channels in another order.
    """
    extension = extension or signal.suffix.lower()
    require_whole(signal, extension)
    with TemporaryDirectory(prefix="erpflow-") as scratch:
        view = BIDSPath(
            root=scratch,
            subject="view",
            task="view",
            datatype="eeg",
            suffix="eeg",
            extension=extension,
        ).mkdir()
        _link_recording(signal, view.fpath)
        if electrodes and coordinate_system:
            for source, ending in (
                (electrodes, "electrodes.tsv"),
                (coordinate_system, "coordsystem.json"),
            ):
                (view.directory / f"sub-view_{ending}").write_text(read_text(source), "utf-8")
        try:
            raw = read_raw_bids(view, verbose="error")
        except Exception as error:  # MNE's readers raise all kinds for a damaged file
            raise UserError(
                f"{signal}: cannot be read ({type(error).__name__}: {error}). Export it again as "
                "a continuous recording."
            ) from error
        yield raw


def stated_units(raw: mne.io.BaseRaw) -> list[float]:
    """Volts for each unit that a channel's header names, as MNE has applied it."""
    stated = raw._orig_units  # MNE has no public name for this; MNE-BIDS reads it too
    default = "uV" if Path(raw.filenames[0]).suffix in (".set", ".fdt") else "V"
    return [UNITS[unit_name(stated.get(name, default)) or "V"] for name in raw.ch_names]


def read_header(signal: Path) -> tuple[float, dict[str, str]]:
    """The rate and each channel's kind, for a run whose sidecars do not give them."""
    with opened(signal) as raw:
        kinds = [kind if kind in ("eeg", "eog") else "other" for kind in raw.get_channel_types()]
        channels = dict(zip(raw.ch_names, kinds, strict=True))
        for name in channels:
            # These formats call every voltage EEG.
            if match := re.search("EOG|ECG|EKG|EMG", name.upper()):
                channels[name] = "eog" if match[0] == "EOG" else "other"
        return float(raw.info["sfreq"]), channels


def _link_recording(signal: Path, view: Path) -> None:
    if view.suffix != ".vhdr":
        _link(signal, view)
        for part in recording_parts(signal)[1:]:
            _link(part, view.with_suffix(part.suffix.lower()))
        return
    # MNE reads a unit that it does not know as volts.
    header = re.sub(
        rb"(?mi)^(Ch\d+=[^\r\n]*,) *(?:micro|\xce\xbc|u)V\b", rb"\1uV", signal.read_bytes()
    )
    for key, ending in (("DataFile", ".eeg"), ("MarkerFile", ".vmrk")):
        target = view.with_suffix(ending)
        if found := brainvision_part(signal, key):
            _link(found, target)
        line = f"{key}={target.name}" if found else ""
        header = re.sub(rf"(?mi)^{key}\s*=[^\r\n]*".encode(), line.encode(), header)
    view.write_bytes(header)


def _link(source: Path, link: Path) -> None:
    try:
        link.symlink_to(source.resolve())
    except OSError:  # some file systems have no links
        shutil.copyfile(source, link)
