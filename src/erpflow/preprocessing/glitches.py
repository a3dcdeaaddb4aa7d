"""Bridge missing samples and impossible spikes, before a filter spreads them."""

import numpy as np

from erpflow.arrays import Floats, Mask
from erpflow.preprocessing._multiplexed import extremes

LONE_SPIKE = 1e-3  # volts from both neighbours: nothing in the head is that fast
OUT_OF_RANGE = 20e-3  # volts from the channel's level in this block
FOLD = 20  # divides a block's length, margins included


def bridge_glitches(block: Floats) -> dict[int, Mask]:
    """Draw a line over each glitch in (channels, samples), in place; return where, by channel."""
    found = {}
    with np.errstate(invalid="ignore"):
        suspects = np.flatnonzero(~(_ranges(block) < LONE_SPIKE))
    for channel in suspects:
        signal = block[channel]
        glitches = _glitches(signal)
        if glitches.any():
            sound = np.flatnonzero(~glitches)
            gaps = np.flatnonzero(glitches)
            signal[gaps] = np.interp(gaps, sound, signal[sound]) if sound.size else 0
            found[int(channel)] = glitches
    return found


def _ranges(block: Floats) -> Floats:
    """Where channels alternate in memory, only long rows fill the vectors, so those are made."""
    if not block.flags.f_contiguous or block.shape[1] % FOLD or not block.size:
        return np.ptp(block, axis=1)
    folded = extremes(block.T.reshape(-1, FOLD * len(block)))
    return np.ptp(folded.reshape(-1, len(block)), axis=0)


def _glitches(signal: Floats) -> Mask:
    finite = np.isfinite(signal)
    if finite.sum() < 3:
        return ~finite
    values = signal[finite]
    padded = np.pad(values, 1, mode="reflect")
    before, after = values - padded[:-2], values - padded[2:]
    lone = (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > LONE_SPIKE)
    glitches = ~finite
    moving = values[(before != 0) | (after != 0)]  # a rail is not the channel's level
    level = np.median(moving if moving.size else values)
    glitches[finite] = lone | (np.abs(values - level) > OUT_OF_RANGE)
    return glitches
