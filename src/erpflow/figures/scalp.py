"""Scalp maps, drawn by MNE."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np

from erpflow.arrays import Floats
from erpflow.preprocessing.positions import known_positions

FEWEST_FOR_A_MAP = 8


def can_map(info: mne.Info, values: Floats) -> bool:
    return len(_drawable(info, values)) >= FEWEST_FOR_A_MAP


def _drawable(info: mne.Info, values: Floats) -> list[str]:
    return [own for own in known_positions(info) if np.isfinite(values[info.ch_names.index(own)])]


def draw_map(
    axes: Any, values: Floats, info: mne.Info, limit: float, marked: Sequence[str] = ()
) -> Any:
    """`values` for each channel of `info`, from blue at -limit to red at limit."""
    names = _drawable(info, values)
    picks = [info.ch_names.index(name) for name in names]
    image, _ = mne.viz.plot_topomap(
        values[picks],
        mne.pick_info(info, picks),
        axes=axes,
        cmap="RdBu_r",
        vlim=(-limit, limit),
        contours=0,
        mask=np.isin(names, marked),
        sphere=(0, 0.015, 0.04, 0.095),
        show=False,
    )
    return image
