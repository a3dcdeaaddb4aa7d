"""Write an export into a BIDS data set: all of it, or nothing."""

import re
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np
import pandas as pd
from mne_bids import BIDSPath, make_dataset_description, write_raw_bids

from erpflow import __version__
from erpflow.errors import UserError
from erpflow.importing.export import Export, Request
from erpflow.recordings.finding import FORMATS
from erpflow.textfiles import MISSING, read_json, read_table, write_json, write_rows

BLOCK = 50_000  # samples


def destination(request: Request, root: Path) -> BIDSPath:
    labels = {}
    for key, prefix in (("subject", "sub"), ("task", "task"), ("session", "ses"), ("run", "run")):
        label = getattr(request, key)
        labels[key] = label and label.removeprefix(f"{prefix}-")
        form, allowed = (
            (r"\d+", "digits") if key == "run" else (r"[a-zA-Z0-9]+", "letters a to z and digits")
        )
        if label is not None and not re.fullmatch(form, labels[key]):
            raise UserError(f"{request.file}: BIDS allows only {allowed} in the {key} '{label}'.")
    return BIDSPath(root=root, datatype="eeg", suffix="eeg", extension=".vhdr", **labels)


def require_free(target: BIDSPath, overwrite: bool) -> None:
    for path in (target.fpath.with_suffix(ending) for ending in FORMATS):
        if path.exists() or path.is_symlink():
            if path.suffix != ".vhdr":
                raise UserError(f"{path}: this recording is there already. Choose another --run.")
            if not overwrite:
                raise UserError(
                    f"{path}: this recording exists. Choose another --run, or add --overwrite."
                )


def write_export(export: Export, target: BIDSPath) -> None:
    root = Path(target.root)
    is_new = not root.exists()
    root.mkdir(parents=True, exist_ok=True)
    try:
        # On the same disk, so that moving the finished files into place cannot run out of room.
        with TemporaryDirectory(dir=root, prefix=".importing-") as scratch:
            staged = target.copy().update(root=scratch)
            _write_recording(export, staged)
            _join_tables(staged, root)
            files = [
                path
                for path in Path(scratch).rglob("*")
                if path.is_file() and path.suffix != ".lock"
            ]
            for path in sorted(
                files, key=lambda own: own.suffix == ".vhdr"
            ):  # the header makes it count
                final = root / path.relative_to(scratch)
                is_shared = final.parent == root and path.name != "participants.tsv"
                if not (is_shared and any(root.glob(f"{path.name}*"))):
                    final.parent.mkdir(parents=True, exist_ok=True)
                    path.replace(final)
    except BaseException:
        if is_new:
            shutil.rmtree(root)
        raise


def _write_recording(export: Export, staged: BIDSPath) -> None:
    # A new Info, so that no name, date or serial number of the source comes along.
    kinds = ["misc" if kind == "motion" else kind for kind in export.channels.values()]
    info = mne.create_info(list(export.channels), export.rate, kinds)
    # MNE-BIDS takes a recording whole. It writes a blank second, and the samples follow in blocks.
    blank = mne.io.RawArray(np.zeros((len(kinds), round(export.rate))), info, verbose="error")
    with warnings.catch_warnings(action="ignore"):
        write_raw_bids(blank, staged, format="BrainVision", allow_preload=True, verbose="error")
    written = mne.io.read_raw_brainvision(staged.fpath, verbose="error").info["chs"]
    steps = np.array([[channel["cal"] * channel["range"]] for channel in written])
    with staged.fpath.with_suffix(".eeg").open("wb") as file:
        for start in range(0, export.length, BLOCK):
            block = export.read(start, min(start + BLOCK, export.length))
            file.write((block / steps).T.astype("<f4", order="C").data)

    sidecar = staged.fpath.with_suffix(".json")
    write_json(
        sidecar,
        read_json(sidecar)
        | {"RecordingDuration": export.length / export.rate, "Manufacturer": MISSING},
    )
    events = staged.copy().update(suffix="events", extension=".tsv").fpath
    rows = [
        (
            sample / export.rate,
            length / export.rate,
            value,
            MISSING if value.startswith("BAD_") else value,
            sample,
        )
        for sample, length, value in export.markers
    ]
    table = pd.DataFrame(rows, columns=["onset", "duration", "trial_type", "value", "sample"])
    table.to_csv(events, sep="\t", index=False, lineterminator="\n")
    meanings = {
        "value": "The marker as the device wrote it",
        "sample": "The onset in samples, from 0",
    }
    write_json(
        events.with_suffix(".json"),
        {name: {"Description": text} for name, text in meanings.items()},
    )
    make_dataset_description(
        path=staged.root,
        name=f"EEG recordings of the task {staged.task}",
        generated_by=[{"Name": "erpflow", "Version": __version__}],
        overwrite=True,
        verbose="error",
    )


def _join_tables(staged: BIDSPath, root: Path) -> None:
    """Add the new participant and scan to the tables that the data set has, and keep their rows."""
    scratch = Path(staged.root)
    for path in (scratch / "participants.tsv", *scratch.rglob("*_scans.tsv")):
        existing = root / path.relative_to(scratch)
        if existing.exists():
            key = "participant_id" if path.name == "participants.tsv" else "filename"
            old, (new,) = read_table(existing, key), read_table(path, key).cells(key)
            if new in old.cells(key):
                path.unlink()
            else:
                write_rows(
                    path,
                    [
                        *old.rows,
                        dict.fromkeys(old.columns, MISSING) | {old.column(key) or key: new},
                    ],
                )
