"""corwacfm against the tests' NumPy version, on one thread, with 64 channels and 151 samples."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import erpflow
from erpflow.arrays import Floats

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import oracles


def least_seconds(*works: Callable[[], object], rounds: int) -> Floats:
    """They take turns, so that a slow minute of the machine falls on all alike."""
    return np.min([[timeit(work, number=1) for work in works] for _ in range(rounds)], axis=0)


def with_numpy(data: Floats) -> list[Floats]:
    # A channel at a time stays in the cache, which beats one operation over all of them.
    return [oracles.corwacfm(np.ascontiguousarray(data[:, n])) for n in range(data.shape[1])]


if __name__ == "__main__":
    threadpool_limits(1)
    for count in (72, 864, 8640):
        noise = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 4e-6, (count, 64, 151)))
        data = noise + 5e-6 * np.sin(np.arange(151) / 10)
        peer, ours = least_seconds(
            partial(with_numpy, data),
            partial(erpflow.average, data, "corwacfm"),
            rounds=max(20_000 // count, 5),
        )
        (robust,) = least_seconds(partial(erpflow.average, data, "robust"), rounds=2)
        print(
            f"{count} epochs: NumPy {peer:.3f} s, corwacfm {ours:.4f} s "
            f"({peer / ours:.1f}x), robust {robust:.3f} s"
        )
