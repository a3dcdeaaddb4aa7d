"""Emotiv's EDF, BrainVision, and whatever else MNE reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from erpflow.arrays import UNITS
from erpflow.errors import UserError
from erpflow.importing import markers
from erpflow.importing.columns import VOLTAGES, Column, classify, named
from erpflow.importing.export import Export, Marker, Request
from erpflow.recordings.events import as_span
from erpflow.recordings.reader import opened, stated_units

_MAGIC = {
    b"0       ": "EDF",
    b"\xffBIOSEMI": "BDF",
    b"Brain Vision": "BrainVision",
    b"BrainVision": "BrainVision",
}
_EXTENSIONS = {"EDF": ".edf", "BDF": ".bdf", "BrainVision": ".vhdr"}


def signal_format(path: Path) -> str | None:
    """None for a text table."""
    with path.open("rb") as file:
        head = file.read(4096)
    if path.suffix.lower() in (".eeg", ".vmrk") and path.with_suffix(".vhdr").exists():
        raise UserError(f"{path}: this is part of a BrainVision set. Give its .vhdr file.")
    for magic, name in _MAGIC.items():
        if head.removeprefix(b"\xef\xbb\xbf").startswith(magic):
            return name
    is_text = b"\0" not in head or head.startswith((b"\xff\xfe", b"\xfe\xff"))
    return None if is_text else path.suffix.lstrip(".").upper()


@contextmanager
def open_signal_export(request: Request, format_name: str) -> Iterator[Export]:
    if format_name in _EXTENSIONS:
        with opened(request.file, extension=_EXTENSIONS[format_name]) as raw:
            yield _export(raw, request, format_name)
        return
    try:
        raw = mne.io.read_raw(request.file, verbose="error")
    except Exception as error:  # MNE's readers raise all kinds
        raise UserError(
            f"{request.file}: this is no CSV, and MNE cannot read it "
            f"({str(error).splitlines()[0]}). "
            "Export the recording as CSV, EDF or BrainVision."
        ) from error
    yield _export(raw, request, format_name)


def _export(raw: mne.io.BaseRaw, request: Request, format_name: str) -> Export:
    rate, kinds = float(raw.info["sfreq"]), raw.get_channel_types()
    if request.rate and abs(request.rate / rate - 1) > 1e-6:
        raise UserError(f"{request.file}: its header says {rate:g} Hz. Leave --rate out.")
    columns = [_typed(own, kind) for own, kind in zip(classify(raw.ch_names), kinds, strict=True)]
    # Emotiv's EDF calls everything µV, so only there must an unknown name be no EEG.
    emotiv = any(column.role == "counter" for column in columns)
    columns = named(columns, request, every_voltage_is_eeg=not emotiv and not request.channels)
    units = np.array(stated_units(raw))

    beside = markers.marker_file(request.file)
    found = list(markers.file_markers(beside, rate, None)) if beside else []
    marks = raw.annotations
    for onset, duration, text in zip(
        marks.onset - raw.first_time, marks.duration, marks.description, strict=True
    ):
        span = as_span(max(onset, 1e-9), duration, text)
        if not text.startswith("Comment/") and not (span and onset <= 0 and not span[1]):
            length = round((span[1] if span else duration) * rate)
            found.append(
                Marker(
                    round(onset * rate),
                    length * (length > 1),
                    span[2] if span else text.removeprefix("Stimulus/"),
                )
            )
    for column in columns:
        if column.role in ("marker", "counter", "interpolated") and not markers.repeats(
            column.title, beside
        ):
            is_stim = kinds[column.index] == "stim"
            values = np.rint(
                raw.get_data([column.index])[0] / (1 if is_stim else units[column.index])
            )
            if format_name == "BDF" and is_stim:
                values = values % 2**16  # BioSemi keeps the amplifier's status in the higher bits
            found += markers.packet_markers(column.role, values)
            found += markers.column_markers(pd.Series(values)) if column.role == "marker" else []

    signals = [column for column in columns if column.role in (*VOLTAGES, "motion", "misc")]
    picks = [column.index for column in signals]
    true_unit = UNITS[request.unit] / units[picks] if request.unit else 1
    scales = np.where([own.role in VOLTAGES for own in signals], true_unit, 1 / units[picks])[
        :, None
    ]
    channels = {column.name: column.role for column in signals}
    return Export(
        format_name,
        channels,
        rate,
        int(raw.n_times),
        lambda a, b: raw.get_data(picks, a, b) * scales,
        found,
    )


def _typed(column: Column, kind: str) -> Column:
    """The file's own channel type counts where it is more than MNE's default."""
    if kind == "eeg" or (kind == "misc" and column.role != "unknown"):
        return column
    role = kind if kind in VOLTAGES else "marker" if kind == "stim" else "misc"
    return Column(column.index, column.title, role, column.name)
