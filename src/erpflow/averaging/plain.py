"""The averages that need no iteration."""

from erpflow.arrays import Floats
from erpflow.averaging.channel import ChannelAverage, equal_weights


def mean(epochs: Floats, times: Floats | None) -> ChannelAverage:
    """The arithmetic mean."""
    return ChannelAverage(epochs.mean(axis=0), equal_weights(epochs))
