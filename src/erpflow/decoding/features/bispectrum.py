"""Summaries of the bispectrum, as in Yean et al. (2020)."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from erpflow.arrays import Floats
from erpflow.decoding.options import Bands, Order
from erpflow.decoding.signals import Block, Signals
from erpflow.methods import OneOrMore

Summary = Literal["variance", "H1", "H2", "H3", "H4", "H5"]
SUMMARIES: list[Summary] = list(get_args(Summary))
BANDS = [(8.0, 13.0), (13.0, 30.0), (30.0, 49.0)]
PIECE, LAGS = 256, 64  # samples


def bispectrum(
    signals: Signals,
    *,
    bands: Bands = BANDS,
    order: Order = 6,
    fft: Annotated[int, Field(ge=2 * LAGS + 1, le=2048, description="The FFT's size.")] = 256,
    summaries: Annotated[
        list[Summary], OneOrMore, Field(min_length=1, description="Those to keep.")
    ] = SUMMARIES,
) -> Iterator[Block]:
    """The variance and five moments of the bispectrum, from the windowed third-order cumulant."""
    lags = np.arange(-LAGS, LAGS + 1)
    # Only a sixteenth of the FFT is used, so two matrix products are faster.
    fourier = np.exp(-2j * np.pi * np.outer(np.arange(fft // 2 + 1), lags) / fft)
    second = fourier[: fft // 4 + 1].T
    f1, f2 = np.indices((len(fourier), second.shape[1]))
    triangle = (f2 <= f1) & (f1 + f2 <= fft // 2)
    radius = np.hypot(f1, f2)[triangle] * signals.rate / fft
    m = np.arange(1, second.shape[1] + 1)

    def hann(lag: np.ndarray) -> Floats:
        return np.cos(np.pi / 2 * np.minimum(np.abs(lag) / LAGS, 1)) ** 2

    window = np.outer(hann(lags), hann(lags)) * hann(lags[:, None] - lags)

    def summarise(wave: Floats) -> list[Any]:
        spectrum = fourier @ (cumulant(wave) * window @ second)
        inside, diagonal = spectrum[triangle], np.log(np.abs(spectrum.diagonal()))
        size, h3 = np.abs(inside), m @ diagonal
        h4 = (m - h3) ** 2 @ diagonal
        return [inside.var(), np.log(size).sum(), diagonal.sum(), h3, h4, radius @ size]

    for band in bands:
        values = np.apply_along_axis(summarise, 2, signals.band(band, order))
        for name in dict.fromkeys(summaries):
            yield Block(name, values[..., SUMMARIES.index(name)], band)


def cumulant(wave: Floats) -> Floats:
    """The mean of x(t) x(t + i) x(t + j), over half-overlapping pieces without their means."""
    length = min(PIECE, len(wave))
    pieces = sliding_window_view(wave, length)[:: max(length // 2, 1)]
    pieces = pieces - pieces.mean(axis=1, keepdims=True)
    padded = np.pad(pieces, ((0, 0), (LAGS, LAGS)))
    lagged = sliding_window_view(padded, 2 * LAGS + 1, axis=1).reshape(pieces.size, -1)
    return (lagged.T * pieces.ravel()) @ lagged / pieces.size
