"""Each trial's mean amplitude in each component."""

import numpy as np
import pandas as pd

from erpflow.arrays import MICROVOLTS, Floats, within
from erpflow.epochs.store import CleanEpochs
from erpflow.study.model import Component


def with_amplitudes(
    trials: pd.DataFrame, epochs: CleanEpochs, components: dict[str, Component]
) -> pd.DataFrame:
    """The trial table with a column for each component."""
    trials = trials.drop(columns="sample")
    for name, component in components.items():
        by_channel = channel_amplitudes(epochs, component)
        pooled = by_channel.mean(axis=1) if by_channel.size else np.nan
        trials[name] = trials["trial"].map(pd.Series(pooled, epochs.trials, float))
    return trials


def channel_amplitudes(epochs: CleanEpochs, component: Component) -> Floats:
    """(epochs, the component's channels) in µV; NaN where a channel is rejected."""
    picks = epochs.picks(component.channels)
    values = epochs.data[:, picks][..., within(epochs.times, component.window)].mean(axis=2)
    return np.where(epochs.usable[:, picks], values * MICROVOLTS, np.nan)
