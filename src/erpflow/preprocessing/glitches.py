"""Bridge missing samples and impossible spikes, before a filter spreads them."""

import numpy as np

from erpflow.arrays import Floats, Mask

LONE_SPIKE = 1e-3  # volts from both neighbours: nothing in the head is that fast
OUT_OF_RANGE = 20e-3  # volts from the channel's level in this block


def bridge_glitches(block: Floats) -> dict[int, Mask]:
    """Draw a line over each glitch in (channels, samples), in place; return where, by channel."""
    found = {}
    with np.errstate(invalid="ignore"):
        suspects = np.flatnonzero(~(np.ptp(block, axis=1) < LONE_SPIKE))
    for channel in suspects:
        signal = block[channel]
        glitches = _glitches(signal)
        if glitches.any():
            sound = np.flatnonzero(~glitches)
            gaps = np.flatnonzero(glitches)
            signal[gaps] = np.interp(gaps, sound, signal[sound]) if sound.size else 0
            found[int(channel)] = glitches
    return found


def _glitches(signal: Floats) -> Mask:
    finite = np.isfinite(signal)
    if finite.sum() < 3:
        return ~finite
    values = signal[finite]
    padded = np.pad(values, 1, mode="reflect")
    before, after = values - padded[:-2], values - padded[2:]
    lone = (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > LONE_SPIKE)
    glitches = ~finite
    glitches[finite] = lone | (np.abs(values - np.median(values)) > OUT_OF_RANGE)
    return glitches
