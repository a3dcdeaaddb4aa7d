"""Read a session's runs at the study's rate, never holding one whole at its own."""

import math
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import mne
import numpy as np

from erpflow.arrays import UNITS, Floats, Mask
from erpflow.errors import UserError, listing
from erpflow.preprocessing.glitches import bridge_glitches
from erpflow.preprocessing.resampling import Resampler
from erpflow.preprocessing.timeline import Timeline
from erpflow.recordings.events import Span, as_span
from erpflow.recordings.names import find_channel
from erpflow.recordings.reader import opened, stated_units
from erpflow.recordings.samples import Reader, sample_reader
from erpflow.recordings.units import require_plausible


@dataclass(frozen=True)
class Source:
    signal: str
    rate: float
    spans: list[Span]
    electrodes: str | None = None
    coordinate_system: str | None = None


@dataclass
class Joined:
    channels: list[str]
    data: Floats  # (channels, samples), volts
    timeline: Timeline
    glitches: dict[int, Mask]  # by channel
    positions: dict[str, Floats]  # those that the data set gives, in head coordinates


def load_runs(
    sources: list[Source],
    channels: list[str],
    n_eeg: int,
    rate: float,
    unit: str | None,
    n_motion: int = 0,
) -> Joined:
    """Join the runs. The first `n_eeg` of `channels` are EEG; the last `n_motion` are axes."""
    with ExitStack() as stack:
        raws = [stack.enter_context(_open(source)) for source in sources]
        resamplers = [Resampler.between(source.rate, rate) for source in sources]
        lengths = (
            each.length(int(raw.n_times)) for each, raw in zip(resamplers, raws, strict=True)
        )
        edges = [0, *accumulate(lengths)]
        joined = Joined(
            channels,
            np.empty((len(channels), edges[-1])),
            Timeline(rate, edges, []),
            defaultdict(lambda: np.zeros(edges[-1], bool)),
            {},
        )
        for n, (source, raw, resampler) in enumerate(zip(sources, raws, resamplers, strict=True)):
            picks = channel_picks(source.signal, raw, channels)
            _check_rate(source, raw)
            cure = "Say which with channels.unit: V, mV, uV or nV."
            require_plausible(
                _reader(source, raw, picks[:n_eeg], unit),
                raw.n_times,
                source.rate,
                source.signal,
                cure,
            )
            _read_into(
                joined,
                edges[n],
                _reader(source, raw, picks, unit),
                raw.n_times,
                resampler,
                n_motion,
            )
            _add_spans(joined.timeline, n, source, raw, resampler.reach)
            for name, pick in zip(channels, picks, strict=True):
                position = raw.info["chs"][pick]["loc"][:3]
                if np.isfinite(position).all() and position.any():
                    joined.positions[name] = position
    return joined


def _open(source: Source) -> mne.io.BaseRaw:
    electrodes, system = (
        Path(own) if own else None for own in (source.electrodes, source.coordinate_system)
    )
    return opened(Path(source.signal), electrodes, system)


def channel_picks(file: str, raw: mne.io.BaseRaw, channels: list[str]) -> list[int]:
    found = {name: find_channel(name, raw.ch_names) for name in channels}
    if absent := [name for name, own in found.items() if own is None]:
        others = [name for name in raw.ch_names if name not in found.values()]
        raise UserError(
            f"{file}: channels.tsv lists {listing(absent)}, which the recording lacks "
            f"(its other channels: {listing(others)}). Make the names agree."
        )
    return [raw.ch_names.index(own) for own in found.values()]


def _check_rate(source: Source, raw: mne.io.BaseRaw) -> None:
    if not math.isclose(raw.info["sfreq"], source.rate, rel_tol=1e-5):
        raise UserError(
            f"{source.signal}: its rate is {raw.info['sfreq']:.8g} Hz, but its eeg.json says "
            f"{source.rate:.8g}. Correct SamplingFrequency there."
        )


def _reader(source: Source, raw: mne.io.BaseRaw, picks: list[int], unit: str | None) -> Reader:
    read = sample_reader(raw, Path(source.signal), picks)
    if unit is None:
        return read
    scales = UNITS[unit] / np.array(stated_units(raw))[picks, None]
    return lambda start, stop: read(start, stop) * scales


def _read_into(
    joined: Joined, first: int, source: Reader, length: int, resampler: Resampler, n_motion: int
) -> None:
    last = first + resampler.length(length) - 1

    def read(start: int, stop: int) -> Floats:
        block = source(start, stop)
        voltages = len(block) - n_motion
        np.nan_to_num(block[voltages:], copy=False)
        for channel, glitches in bridge_glitches(block[:voltages]).items():
            samples = (start + np.flatnonzero(glitches)) * resampler.up / resampler.down
            joined.glitches[channel][np.minimum(first + np.rint(samples).astype(int), last)] = True
        return block

    position = first
    for block in resampler.blocks(read, length):
        joined.data[:, position : position + block.shape[1]] = block
        position += block.shape[1]


def _add_spans(
    timeline: Timeline, run: int, source: Source, raw: mne.io.BaseRaw, reach: int
) -> None:
    marks = raw.annotations
    own = map(as_span, marks.onset - raw.first_time, marks.duration, marks.description)
    first, last = timeline.run_edges[run : run + 2]
    for onset, duration, name in [*source.spans, *filter(None, own)]:
        start = first + round(onset * timeline.rate) - reach
        stop = first + round((onset + duration) * timeline.rate) + reach
        span = (max(start, first), min(stop, last), str(name))
        if start < last and stop > first and span not in timeline.spans:
            timeline.spans.append(span)
