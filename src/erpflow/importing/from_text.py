"""CSV exports: EmotivPRO, TestBench, OpenViBE, and plain ones."""

import re

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from erpflow.arrays import UNITS, Floats
from erpflow.errors import UserError, listing
from erpflow.importing import clock, markers
from erpflow.importing.columns import VOLTAGES, Column, classify, named
from erpflow.importing.delimited import Layout, find_layout, read_columns
from erpflow.importing.export import Export, Marker, Request

_STATED_RATE = re.compile(r"sampling(?: rate)?\s*:\s*(?:eeg_)?(\d+(?:\.\d+)?)|time:(\d+)hz", re.I)


def read_text_export(request: Request) -> Export:
    layout = find_layout(request.file)
    columns = classify(layout.titles)
    stated = _STATED_RATE.search(layout.title)
    rate = request.rate or (float(stated[1] or stated[2]) if stated else None)
    problems = []
    if not rate and not any(column.role == "time" for column in columns):
        problems.append(
            f"{request.file}: it has no rate and no timestamps. Give the rate with --rate."
        )
    try:
        columns = named(columns, request)
    except UserError as error:
        problems += error.problems
    if problems:
        raise UserError(*problems)

    signals = [column for column in columns if column.role in (*VOLTAGES, "motion")]
    table = read_columns(layout, [own for own in columns if own.role not in ("unknown", "unused")])
    voltages = [column.index for column in signals if column.role in VOLTAGES]
    times = _times(table, columns, layout)
    # A row with neither a time nor a signal is no sample; one with a time is a lost one.
    is_sample = table[voltages].notna().any(axis=1).to_numpy() | (
        times is not None and ~np.isnan(times)
    )
    table = table[is_sample].reset_index(drop=True)
    if len(table) < 16:
        raise UserError(f"{request.file}: it has only {len(table)} samples. Export it again.")
    if times is not None:
        times = times[is_sample]
        known = np.flatnonzero(~np.isnan(times))
        times = (
            make_interp_spline(known, times[known], k=1)(np.arange(len(times)))
            if len(known) > 1
            else None
        )

    unknown = [column.title for column in columns if column.role == "unknown"]
    notes = [f"Columns left out: {listing(unknown, 10)}."] if unknown else []
    rate, times, found = _timing(request, rate, times, notes)
    found += _markers(table, columns, request, rate, times, notes)
    for column in signals:
        if column.role == "motion":  # sampled more slowly, with blanks between
            table[column.index] = table[column.index].interpolate(limit_direction="both").fillna(0)
    values = table[[column.index for column in signals]].to_numpy(np.float32).T
    scales = np.array(
        [[UNITS[request.unit or "uV"] if own.role in VOLTAGES else 1] for own in signals]
    )
    channels = {column.name: column.role for column in signals}
    return Export(
        _format(layout),
        channels,
        rate,
        len(table),
        lambda a, b: values[:, a:b] * scales,
        found,
        notes,
    )


def _format(layout: Layout) -> str:
    if "labels:" in layout.title:
        return "TestBench CSV"
    if any(title.startswith("EEG.") for title in layout.titles):
        return "EmotivPRO CSV"
    return "OpenViBE CSV" if "Event Date" in layout.titles else "CSV"


def _times(table: pd.DataFrame, columns: list[Column], layout: Layout) -> Floats | None:
    # TestBench splits its clock over two columns, and has a counter and a rate to go by.
    column = next(
        (own for own in columns if own.role == "time" and "_STAMP_" not in own.title), None
    )
    if column is None or table[column.index].isna().all():
        return None
    cells = table[column.index]
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(float)
    text = (
        cells.astype(object).where(cells.notna()).astype("string").str.strip().str.replace(",", ".")
    )
    try:
        if re.fullmatch(r"\d+:\d+:[\d.]+", text.dropna().iloc[0]):
            seconds = pd.to_timedelta(text).dt.total_seconds()
            return (seconds + 86_400 * (seconds.diff() < -43_200).cumsum()).to_numpy(
                float
            )  # midnight
        if pd.to_numeric(text, errors="coerce").notna().mean() > 0.5:
            return pd.to_numeric(text).to_numpy(float, na_value=np.nan)
        moments = pd.to_datetime(text, format="ISO8601", utc=True)
        return (moments - moments.min()).dt.total_seconds().to_numpy(float)
    except ValueError as error:
        raise UserError(
            f"{layout.path}: {column.title} holds no seconds, clock times or ISO dates "
            f"({str(error).splitlines()[0][:80]}). Correct it, or remove it and give --rate."
        ) from None


def _timing(
    request: Request, rate: float | None, times: Floats | None, notes: list[str]
) -> tuple[float, Floats | None, list[Marker]]:
    """The rate, the times in seconds if they can be trusted, and the gaps in them."""
    measured = None if times is None else clock.measured_rate(times)
    nominal = clock.nominal_rate(measured) if measured else None
    if not rate and not nominal:
        seen = f"{measured:.5g} Hz, which is no usual rate" if measured else "no rate"
        raise UserError(f"{request.file}: its timestamps give {seen}. Give the rate with --rate.")
    if times is None or measured is None:
        return rate or 0, None, []
    usual, unit = nominal or (0, 1)
    if not rate:
        notes.append(
            f"The timestamps run at {measured / unit:.5g} Hz; --rate overrides the {usual:g}."
        )
    elif abs(measured / unit / rate - 1) > 0.02:
        notes.append(f"Check the rate: the timestamps run at {measured / unit:.5g} Hz.")
    gaps = [Marker(int(sample), 0, "BAD_gap") for sample in clock.clock_gaps(times, measured)]
    return rate or usual, times * unit, gaps


def _markers(
    table: pd.DataFrame,
    columns: list[Column],
    request: Request,
    rate: float,
    times: Floats | None,
    notes: list[str],
) -> list[Marker]:
    found: list[Marker] = []
    dates = next((table[own.index] for own in columns if own.role == "event date"), None)
    beside = markers.marker_file(request.file)
    if beside:
        found += markers.file_markers(beside, rate, times)
        notes.append(f"Markers are from {beside.name}.")
    for column in columns:
        if column.role in ("counter", "interpolated"):
            found += markers.packet_markers(column.role, table[column.index].to_numpy(float))
        elif column.role == "marker" and dates is not None:
            moments = np.arange(len(table)) / rate if times is None else times
            found += markers.openvibe_markers(table[column.index], dates, moments, request.file)
        elif column.role in ("marker", "state") and not markers.repeats(column.title, beside):
            found += markers.column_markers(table[column.index], zero_counts=column.role == "state")
    return found
