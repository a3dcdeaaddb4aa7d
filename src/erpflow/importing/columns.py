"""What each of an export's columns or channels is, told from its name."""

import re
from dataclasses import dataclass

from erpflow.errors import UserError, listing
from erpflow.importing.export import Request
from erpflow.preprocessing.positions import standard_positions
from erpflow.recordings.names import MOST_CHANNELS, find_channel

# Matched against a name in lower case, without spaces and punctuation. The first match wins.
_ROLES = {
    "time": r"(original|unix|lsl)?(time(stamps?)?|datetime|clock|t)(\d+(hz)?|s|sec|seconds|ms)?",
    "counter": r"(eeg|ied|ed)?counter",
    "interpolated": r"(eeg|ied|ed)?interpolated",
    "event date": r"eventdate",
    "event duration": r"eventduration",
    "marker": r"(eeg|ied|ed)?(marker(s|\d+|value(int)?|hardware)?|event(s|id)?|stim|triggers?)",
    "state": r"class|label|state",
    "motion": r"(mot|ied|ed)?(acc(el(erometer)?)?|gyros?(cope)?|mag)[xyz]|(mot)?q[0-3]",
    "eog": r".*eog.*",
    "ecg": r".*e[ck]g.*",
    "emg": r".*emg.*",
    "unused": r"(cq|eq|pow|pm|fe|mc|mot|marker|timestamp).*"
    r"|.*(rawcq|battery.*|sync)|epoch|(unnamed\d*|index|sample)?",
}
_DECORATION = re.compile(
    r"^(eeg|ied|ed|raw)[\s._-]+|[\s_-]*[(\[].*[)\]]$|[\s_-]+(ref|[uµμ]v)$", re.I
)
VOLTAGES = ("eeg", "eog", "ecg", "emg")


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    role: str
    name: str  # as it goes into the data set


def classify(titles: list[str]) -> list[Column]:
    standard = {name.casefold(): name for name in standard_positions()}
    columns = []
    for index, title in enumerate(map(str.strip, titles)):
        bare = _DECORATION.sub("", title).rstrip(".")
        packed = re.sub(r"[\W_]", "", title.casefold())
        if electrode := standard.get(bare.casefold()):
            columns.append(Column(index, title, "eeg", electrode))
        else:
            role = next(
                (own for own, form in _ROLES.items() if re.fullmatch(form, packed)), "unknown"
            )
            columns.append(Column(index, title, role, re.sub(r"(?i)^mot[ ._]", "", title)))
    return columns


def named(
    columns: list[Column], request: Request, every_voltage_is_eeg: bool = False
) -> list[Column]:
    """The columns with `--channels` applied. Without it, a doubtful name is refused."""
    if request.channels:
        columns = _renamed(columns, request)
    eeg = [column.index for column in columns if column.role == "eeg"]
    doubtful = [
        column.title
        for column in columns
        if column.role == "unknown" and (not eeg or eeg[0] < column.index < eeg[-1])
    ]
    if every_voltage_is_eeg:
        columns = [_as_eeg(own, own.name) if own.role == "unknown" else own for own in columns]
    elif not eeg or (doubtful and not request.channels):
        example = f"{doubtful[0]}=P7" if doubtful else "AF3,F7,F3"
        raise UserError(
            f"{request.file}: no standard electrode is called {listing(doubtful, 10)}. Name the "
            f"electrodes with --channels: all in order, or as pairs such as {example}."
        )
    names = [column.name for column in columns if column.role in (*VOLTAGES, "motion")]
    if len(names) > MOST_CHANNELS:
        raise UserError(
            f"{request.file}: over {MOST_CHANNELS} channels. Are rows and columns swapped?"
        )
    if repeated := {name for name in names if names.count(name) > 1}:
        raise UserError(
            f"{request.file}: {min(repeated)} stands twice. Name the electrodes with --channels."
        )
    return columns


def _renamed(columns: list[Column], request: Request) -> list[Column]:
    given = [
        part.strip()
        for part in re.split(
            r"[,;]" if re.search("[,;]", request.channels or "") else r"\s+", request.channels or ""
        )
        if part.strip()
    ]
    signals = [column for column in columns if column.role in ("eeg", "unknown")]
    known = {key: column for column in columns for key in (column.name, column.title)}
    pairs = [part.partition("=") for part in given]
    found = [find_channel(old, known) for old, _, _ in pairs]
    renames = any(new for _, _, new in pairs)
    if all(found):
        chosen = {
            known[own or ""].index: new or old
            for own, (old, _, new) in zip(found, pairs, strict=True)
        }
    elif len(given) == len(signals) and not renames:
        chosen = {column.index: name for column, name in zip(signals, given, strict=True)}
    else:
        raise UserError(
            f"{request.file}: --channels gives {len(given)} names, and the signals are these "
            f"{len(signals)}: {listing(own.title for own in signals)}. Name them all in order, "
            "pick some of them, or give OLD=NEW pairs."
        )
    return [
        _as_eeg(column, chosen[column.index])
        if column.index in chosen
        else Column(column.index, column.title, "unknown", column.name)
        if column.role == "eeg" and not renames
        else column
        for column in columns
    ]


def _as_eeg(column: Column, name: str) -> Column:
    (own,) = classify([name])
    kept = own.role in (*VOLTAGES, "motion", "time", "marker")
    return Column(column.index, column.title, own.role if kept else "eeg", own.name)
