"""Read a session's runs at the study's rate, never holding one whole at its own."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from erpflow.arrays import Floats, Mask
from erpflow.errors import Unreadable, UserError
from erpflow.events.markers import Span, as_span
from erpflow.formats.recording import Reader
from erpflow.formats.units import voltage_scales
from erpflow.heap import release_freed_memory
from erpflow.preprocessing.glitches import bridge_glitches
from erpflow.preprocessing.idle import idle_spans
from erpflow.preprocessing.resampling import Resampler
from erpflow.preprocessing.timeline import Timeline
from erpflow.recordings.runs import as_reason
from erpflow.recordings.source import OpenRun, Source, open_run

IDLE = "BAD_recorder_idle"
TASK_MARGIN = (10, 30)  # seconds on each side, and between these a quarter of the task's length


@dataclass
class Joined:
    channels: list[str]
    data: Floats  # (channels, samples), volts
    timeline: Timeline
    glitches: dict[int, Mask]  # by channel
    runs: list[OpenRun | None] = field(default_factory=list)  # None for an unusable one


@dataclass(frozen=True)
class _Ready:
    """A run whose unit and live span are known."""

    run: OpenRun
    rows: list[int]  # of the joined channels, for those that it has
    read: Reader
    spans: list[Span]


def load_runs(
    sources: list[Source],
    channels: list[str],
    n_eeg: int,
    rate: float,
    unit: str | None,
    n_motion: int = 0,
) -> Joined:
    """Join the runs. The first `n_eeg` of `channels` are EEG; the last `n_motion` are axes.

    A channel that a run lacks is zeros there. An unusable run is one second of zeros.
    """
    voltages = channels[: len(channels) - n_motion]
    opened = [_opened(source, channels, channels[:n_eeg], voltages, unit) for source in sources]
    lengths = (
        Resampler.between(part.run.source.rate, rate).length(part.run.length)
        if isinstance(part, _Ready)
        else round(rate)
        for part in opened
    )
    edges = [0, *accumulate(lengths)]
    release_freed_memory()
    joined = Joined(
        channels,
        np.zeros((len(channels), edges[-1])),
        Timeline(rate, edges, [], [], [None] * len(sources)),
        defaultdict(lambda: np.zeros(edges[-1], bool)),
    )
    for n, ready in enumerate(opened):
        joined.runs.append(ready.run if isinstance(ready, _Ready) else None)
        if isinstance(ready, _Ready):
            resampler = Resampler.between(ready.run.source.rate, rate)
            _read_into(joined, edges[n], ready, resampler, len(voltages))
            _add_spans(joined.timeline, n, ready, resampler.reach)
        else:
            joined.timeline.leave_out(n, ready)
    return joined


def _opened(
    source: Source, channels: list[str], eeg: list[str], voltages: list[str], unit: str | None
) -> _Ready | str:
    """The run, or why it cannot be used."""
    try:
        return source.unusable or _ready(open_run(source, eeg), channels, eeg, voltages, unit)
    except Unreadable:
        raise
    except UserError as error:
        return as_reason(error, Path(source.signal))


def _ready(
    run: OpenRun, channels: list[str], eeg: list[str], voltages: list[str], unit: str | None
) -> _Ready:
    recording, blocks = run.recording, run.source.task.blocks if run.source.task else []
    of_eeg = [run.picks[name] for name in eeg if name in run.picks]
    scales = voltage_scales(
        recording,
        of_eeg,
        [run.picks[name] for name in voltages[len(eeg) :] if name in run.picks],
        blocks,
        override=unit,
        listed={pick: run.source.units.get(name, "") for name, pick in run.picks.items()},
        setting="channels.unit",
    )

    def reader(picks: list[int]) -> Reader:
        return recording.reader(picks, run.rate, [scales.get(pick, 1) for pick in picks])

    marked = (as_span(marker.onset, marker.duration, marker.value) for marker in recording.markers)
    spans = [*run.source.spans, *filter(None, marked)]
    for start, stop in idle_spans(reader(of_eeg), run.length, run.rate, blocks):
        spans.append((start / run.rate, (stop - start) / run.rate, IDLE))
        when = "before" if start == 0 else "after" if stop == run.length else "in a pause of"
        recording.notes.append(
            f"The recorder ran {when} the task with a flat or very noisy signal. That part is left "
            "out."
        )
    rows = [row for row, name in enumerate(channels) if name in run.picks]
    return _Ready(run, rows, reader([run.picks[channels[row]] for row in rows]), spans)


def _read_into(
    joined: Joined, first: int, ready: _Ready, resampler: Resampler, n_voltages: int
) -> None:
    last = first + resampler.length(ready.run.length) - 1
    voltages = sum(row < n_voltages for row in ready.rows)
    # The level may jump at a break, and that is no glitch.
    ends = (at for onset, duration, _ in ready.spans for at in (onset, onset + duration))
    cuts = np.unique([_sample(at, ready.run.rate) for at in ends]).astype(int)

    def read(start: int, stop: int) -> Floats:
        block = ready.read(start, stop)
        np.nan_to_num(block[voltages:], copy=False)
        for begin, end in pairwise([start, *cuts[(cuts > start) & (cuts < stop)], stop]):
            piece = block[:voltages, begin - start : end - start]
            for channel, glitches in bridge_glitches(piece).items():
                samples = (begin + np.flatnonzero(glitches)) * resampler.up / resampler.down
                places = np.minimum(first + np.rint(samples).astype(int), last)
                joined.glitches[ready.rows[channel]][places] = True
        return block

    position = first
    for block in resampler.blocks(read, ready.run.length):
        joined.data[ready.rows, position : position + block.shape[1]] = block
        position += block.shape[1]


def _sample(seconds: float, rate: float) -> int:
    """A break halfway between two samples, as in EEGLAB, goes to the first one after it."""
    return math.floor(seconds * rate + 0.5 + 1e-6)


def _add_spans(timeline: Timeline, run: int, ready: _Ready, reach: int) -> None:
    first, last = timeline.run_edges[run : run + 2]
    known = set(timeline.spans)
    for onset, duration, name in ready.spans:
        start = first + _sample(onset, timeline.rate) - reach
        stop = first + _sample(onset + duration, timeline.rate) + reach
        span = (max(start, first), min(stop, last), str(name))
        if start < last and stop > first and span not in known:
            timeline.spans.append(span)
            known.add(span)
    if not (task := ready.run.source.task):
        timeline.tasks.append((first, last))
        return
    ends = np.array(task.blocks) + np.array([-1, 1]) * TASK_MARGIN[0]
    further = np.clip((task.blocks[-1][1] - task.blocks[0][0]) / 4, *TASK_MARGIN) - TASK_MARGIN[0]
    ends[0, 0], ends[-1, 1] = ends[0, 0] - further, ends[-1, 1] + further
    samples = np.clip(first + np.rint(ends * timeline.rate), first, last).astype(int)
    timeline.tasks.extend((start, stop) for start, stop in samples.tolist() if stop > start)
