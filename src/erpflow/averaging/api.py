"""`erpflow.average`."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from erpflow.arrays import Floats, Mask
from erpflow.averaging._kernel import all_finite
from erpflow.averaging.channel import ChannelAverage, in_rows
from erpflow.averaging.driver import average_channels, averager
from erpflow.errors import UserError


def average(
    data: Any,
    method: str = "mean",
    *,
    times: ArrayLike | None = None,
    keep: ArrayLike | None = None,
    threads: int = 1,
    details: bool = False,
    **options: Any,
) -> Any:
    """Average epochs, each channel on its own.

    Parameters
    ----------
    data : mne.Epochs, or array of shape (epochs, channels, times) in volts
    method : str
        An averaging method's name, with its `options` as in a study file.
    times : array of shape (times,)
        In seconds, for a method that has windows. Epochs bring their own.
    keep : bool array of shape (epochs, channels)
        False leaves an epoch out of one channel's average.
    threads : int
        Channels averaged at once. The result does not depend on it.
    details : bool
        Also return an object with `weights` (epochs, channels) and `converged` (channels,).

    Returns
    -------
    mne.Evoked of the data channels for Epochs; an array (channels, times) for an array.
    """
    run = averager(method, options)
    mne = sys.modules.get("mne")  # Epochs cannot exist unless MNE is already imported
    evoked = None
    if mne and isinstance(data, mne.BaseEpochs):
        epochs, data = data, data.get_data(copy=False, verbose="error")
        usable = _usable(keep, _shaped(data))
        evoked, times = epochs.average(), epochs.times
        picks = [epochs.ch_names.index(name) for name in evoked.ch_names]
        data, keep = data[:, picks], usable[:, picks]
    values = _shaped(data)
    usable = _usable(keep, values)
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise UserError(f"threads must be a whole number from 1, not {threads!r}.")

    def checked(channel: Floats, axis: Floats | None) -> ChannelAverage:
        # Channel by channel, so that the method finds its epochs in the cache.
        if not all_finite(in_rows(channel)):
            raise _contaminated(values, usable)
        return run(channel, axis)

    waves, found = average_channels(checked, values, _time_axis(times, values), usable, threads)
    if evoked is not None:
        evoked.data = waves
    result = waves if evoked is None else evoked
    return (result, found) if details else result


def _shaped(data: ArrayLike) -> Floats:
    if np.ma.is_masked(data):
        raise UserError("masked arrays are not read. Pass `keep` to leave epochs out.")
    values = np.asarray(data)
    if values.dtype.kind not in "fiu":
        raise UserError(f"data must be mne.Epochs or real numbers, not {values.dtype}.")
    if values.ndim != 3:
        raise UserError(
            f"data must have the shape (epochs, channels, times), not {values.shape}. "
            "For one channel, pass data[:, None, :]."
        )
    for size, axis in zip(values.shape, ("epochs", "channels", "samples"), strict=True):
        if size == 0:
            raise UserError(f"there are no {axis} to average: the shape is {values.shape}.")
    return values


def _usable(keep: ArrayLike | None, values: Floats) -> Mask:
    if keep is None:
        return np.ones(values.shape[:2], bool)
    usable = np.asarray(keep)
    if usable.dtype != bool or usable.shape != values.shape[:2]:
        raise UserError(
            f"keep must be booleans of shape (epochs, channels) = {values.shape[:2]}, "
            f"not {usable.dtype} of shape {usable.shape}."
        )
    if not usable.any(axis=0).all():
        channel = usable.any(axis=0).argmin()
        raise UserError(f"keep leaves channel {channel} no epochs. Drop that channel.")
    return usable


def _contaminated(values: Floats, usable: Mask) -> UserError:
    epoch, channel = np.argwhere(usable & ~np.isfinite(values.astype(float)).all(axis=2))[0]
    return UserError(
        f"epoch {epoch}, channel {channel} holds NaN or infinity. Drop that epoch, or leave "
        "it out of that channel with `keep`."
    )


def _time_axis(times: ArrayLike | None, values: Floats) -> Floats | None:
    if times is None:
        return None
    axis = np.asarray(times, float)
    if axis.shape != values.shape[2:]:
        raise UserError(f"times must have one value for each of the {values.shape[2]} samples.")
    return axis
