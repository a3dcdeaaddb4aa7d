"""What the sidecars say of one run, without loading its signal."""

from dataclasses import dataclass
from pathlib import Path

from erpflow.errors import UserError, listing
from erpflow.recordings.events import Events, read_events
from erpflow.recordings.finding import SignalFile
from erpflow.recordings.names import MOST_CHANNELS
from erpflow.textfiles import MISSING, read_json, read_table

_KINDS = {"EEG": "eeg", "EOG": "eog", "HEOG": "eog", "VEOG": "eog"}


@dataclass(frozen=True)
class Run:
    subject: str
    session: str | None
    label: str | None
    signal: Path
    rate: float
    channels: dict[str, str]  # name -> eeg, eog or other
    marked_bad: list[str]
    events: Events
    electrodes: Path | None = None
    coordinate_system: Path | None = None
    started: str = MISSING


def describe_run(file: SignalFile) -> Run:
    events = file.sidecar("events.tsv")
    if events is None:
        raise UserError(
            f"{file.path}: there is no events.tsv for this recording. Add one beside it, or leave "
            "the participant out with dataset.exclude."
        )
    rate, table = _stated_rate(file), file.sidecar("channels.tsv")
    channels, marked_bad = _channels(table) if table else ({}, [])
    if rate is None or table is None:
        from erpflow.recordings.reader import read_header  # slow, so only when sidecars lack

        header_rate, header_channels = read_header(file.path)
        rate, channels = rate or header_rate, channels or header_channels
    return Run(
        subject=file.entities["sub"],
        session=file.entities.get("ses"),
        label=file.entities.get("run"),
        signal=file.path,
        rate=rate,
        channels=channels,
        marked_bad=marked_bad,
        events=read_events(events),
        electrodes=file.sidecar("electrodes.tsv"),
        coordinate_system=file.sidecar("coordsystem.json"),
        started=_start_time(file),
    )


def _stated_rate(file: SignalFile) -> float | None:
    for path in reversed(file.sidecars("eeg.json")):
        stated = read_json(path).get("SamplingFrequency")
        if stated is None:
            continue
        try:
            if 0 < float(stated) < 1e6:
                return float(stated)
        except (TypeError, ValueError):
            pass
        raise UserError(f"{path}: SamplingFrequency is {stated!r}. Write the rate in Hz.")
    return None


def _channels(path: Path) -> tuple[dict[str, str], list[str]]:
    table = read_table(path, required="name")
    names = table.cells("name")
    if len(names) > MOST_CHANNELS:
        raise UserError(f"{path}: over {MOST_CHANNELS} channels. Is this the right table?")
    if table.column("type") is None:
        raise UserError(
            f"{path}: there is no column 'type'. Add it, with EEG, EOG, MISC and so on."
        )
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise UserError(f"{path}: {listing(repeated)} stands twice. Give each channel one row.")
    kinds = [_KINDS.get(kind.upper(), "other") for kind in table.cells("type")]
    statuses = zip(names, table.cells("status"), strict=True)
    bad = [name for name, status in statuses if status.casefold() == "bad"]
    return dict(zip(names, kinds, strict=True)), bad


def _start_time(file: SignalFile) -> str:
    path = file.sidecar("scans.tsv")
    if path is None or "run" not in file.entities:
        return MISSING
    scans = read_table(path, required="filename")
    names = (Path(name).name for name in scans.cells("filename"))
    return dict(zip(names, scans.cells("acq_time"), strict=True)).get(file.path.name, MISSING)
