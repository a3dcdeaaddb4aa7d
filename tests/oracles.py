"""The iterative averages in plain NumPy, for one channel: slow, and easy to check by eye."""

import numpy as np
from scipy.ndimage import median_filter


def corwacfm(x, thesis=False, m=2, c=100, delta=31e-9):
    v = x.mean(axis=0) if thesis else np.median(x, axis=0)
    centred = x - x.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(centred, axis=1)
    u, w = np.ones(len(x)), None
    for _ in range(1000):
        before, w = w, u * (np.abs(x - v).sum(axis=1) + delta) ** (1 / (1 - m))
        w /= w.sum()
        w[w < 1 / (c * len(x))] = 0
        w /= w.sum()
        v = w**m @ x / (w**m).sum()
        if before is not None and np.linalg.norm(w - before) <= 1e-5:
            break
        r = centred @ (v - v.mean()) / (norms * np.linalg.norm(v - v.mean()))
        u = np.maximum(r, 0) if thesis else (r + 1) / 2
    return v if thesis else w @ x


def wacfm(x, loss, m=2):
    v, w = x.mean(axis=0), np.full(len(x), 1 / len(x))
    for _ in range(1000):
        before, w = w, np.maximum(loss(x - v).sum(axis=1), 1e-40) ** (1 / (1 - m))
        w /= w.sum()
        v = w**m @ x / (w**m).sum()
        if np.linalg.norm(w - before) <= 1e-5:
            break
    return v


def robust_without_mixture(x):
    def split(v):
        smooth = median_filter(x - v, (1, 3), mode="mirror")
        return smooth**2, x - v - smooth

    v, times = np.median(x, axis=0), np.arange(x.shape[1])
    energy = np.median(split(v)[0].mean(axis=1))
    step = np.median(np.abs(np.diff(x - v)).mean(axis=1))
    near = np.abs(times[:, None] - times) <= len(times) // 10
    for _ in range(1000):
        squares, spikes = split(v)
        local, whole = squares @ near / near.sum(axis=0), squares.mean(axis=1, keepdims=True)
        w = 1 / (
            1
            + (local / (5 * energy)) ** 3
            + (whole / (3.5 * energy)) ** 3
            + (spikes / (4 * step)) ** 4
        )
        before, v = v, (w * x).sum(axis=0) / w.sum(axis=0)
        if np.abs(v - before).max() <= 0.01 * np.sqrt(energy / len(x)):
            break
    return v
