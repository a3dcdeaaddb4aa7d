"""Run a method on every channel."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from erpflow.arrays import Floats, Ints, Mask
from erpflow.averaging.channel import ChannelAverage
from erpflow.averaging.methods import AVERAGES

Averager = Callable[[Floats, Floats | None], ChannelAverage]


@dataclass(frozen=True)
class Details:
    weights: Floats  # (epochs, channels): each epoch's share of a channel's average
    converged: Mask  # (channels,)


def averager(name: str, options: Mapping[str, object]) -> Averager:
    return partial(AVERAGES.function(name), **AVERAGES.options(name, options))


def average_channels(
    method: Averager,
    data: Floats,
    times: Floats | None,
    usable: Mask,
    threads: int = 1,
    rows: Ints | None = None,
) -> tuple[Floats, Details]:
    """Average (epochs, channels, times), or its `rows`. A channel with no usable epoch gives NaN.

    Channels share nothing, so the number of threads cannot change a bit of the result.
    """
    usable = usable if rows is None else usable[rows]
    waves = np.full(data.shape[1:], np.nan)
    details = Details(np.zeros(usable.shape, order="F"), np.ones(len(waves), bool))
    counts = usable.sum(axis=0).tolist()

    def run(channels: list[int]) -> None:
        for channel in channels:
            kept = slice(None) if counts[channel] == len(usable) else usable[:, channel]
            epochs = data[kept if rows is None else rows[kept], channel]
            result = method(epochs.astype(float, copy=False), times)
            waves[channel], details.weights[kept, channel], details.converged[channel] = result

    filled = np.flatnonzero(counts).tolist()
    if threads == 1:
        run(filled)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(run, (filled[first::threads] for first in range(threads))))
    return waves, details
