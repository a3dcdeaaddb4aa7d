"""Change the rate of a signal that is too long to hold, a block at a time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from erpflow.arrays import Floats
from erpflow.preprocessing._multiplexed import subtract

REACH = 10  # samples of the lower rate on each side of the anti-alias filter's centre
KAISER_BETA = 7.0  # about 70 dB down from 1.25 times the new Nyquist frequency
BLOCK_SAMPLES = 16_000
TILE = 16  # new samples from one matrix product
IN_CACHE = 10 * TILE


@dataclass(frozen=True)
class Resampler:
    up: int
    down: int

    @classmethod
    def between(cls, old_rate: float, new_rate: float) -> "Resampler":
        # Simplest first; one part in a million is 4 ms in an hour, and below any clock's error.
        for largest in (100, 10_000, 1_000_000):
            ratio = Fraction(new_rate / old_rate).limit_denominator(largest)
            if math.isclose(ratio, new_rate / old_rate, rel_tol=1e-6):
                break
        return cls(ratio.numerator, ratio.denominator)

    @property
    def reach(self) -> int:
        """How many new samples a step in the signal disturbs on each side."""
        return 0 if self.up == self.down else REACH

    def length(self, old_length: int) -> int:
        return -(-old_length * self.up // self.down)

    def blocks(self, read: Callable[[int, int], Floats], length: int) -> Iterator[Floats]:
        """The resampled signal in order; `read(start, stop)` gives (channels, samples) of it."""
        margin = self.down * math.ceil(self.reach / min(self.up, self.down))
        step = self.down * math.ceil(BLOCK_SAMPLES / self.down)
        for start in range(0, length, step):
            stop = min(start + step, length)
            first, last = max(start - margin, 0), min(stop + margin, length)
            block = read(first, last)
            if margin:
                lacking = (first - (start - margin), stop + margin - last)
                if any(lacking):
                    block = np.pad(block, ((0, 0), lacking), mode="reflect")
                skip, count = self.length(margin), self.length(stop - start)
                if self.up == 1:
                    block = self._decimate(block, count)
                else:
                    block = self._resample(block)[:, skip : skip + count]
            yield block

    @cached_property
    def _tile(self) -> Floats:
        """(new samples, old samples): what `_resample` does, as a matrix."""
        impulses = np.eye((TILE + 2 * REACH - 1) * self.down + 1)
        return self._resample(impulses)[:, REACH : REACH + TILE].T.copy()

    def _decimate(self, block: Floats, count: int) -> Floats:
        """By matrix products in the block's own precision, which are far faster than a filter.

        Another order of these sums gives another ICA fit, and users' overrides name theirs.
        """
        level = block[:, 0]  # an offset would use up the digits of single precision
        tile, result = self._tile.astype(block.dtype), np.empty((count, len(block)), block.dtype)
        is_multiplexed = block.flags.f_contiguous
        for start in range(0, count, IN_CACHE):
            stop = min(start + IN_CACHE, count)
            part = block.T[start * self.down : (stop + TILE + 2 * REACH) * self.down]
            if is_multiplexed:
                subtract(part, level, rows := np.empty_like(part))
            else:
                rows = part - level
            for first in range(start, stop, TILE):
                piece = rows[(first - start) * self.down :][: tile.shape[1]]
                np.matmul(tile[: count - first, : len(piece)], piece, result[first : first + TILE])
        return np.add(result.T, level[:, None].astype(float), order="C")

    def _resample(self, block: Floats) -> Floats:
        from scipy.signal import resample_poly

        # The filter's phases differ slightly in gain, which would turn an offset into a tone.
        level = block.mean(axis=1, keepdims=True, dtype=float)
        window = ("kaiser", KAISER_BETA)
        return resample_poly(block - level, self.up, self.down, axis=1, window=window) + level
