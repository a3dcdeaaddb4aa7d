"""Electrode positions: those that the data set gives, or else the standard ones."""

from functools import cache

import mne
import numpy as np

from erpflow.arrays import Floats
from erpflow.recordings.names import find_channel


@cache
def standard_positions() -> dict[str, Floats]:
    """The 10-05 system in head coordinates, in metres."""
    montage = mne.channels.make_standard_montage("colin27_1005")
    montage.apply_trans(mne.channels.compute_native_head_t(montage, verbose="error"))
    return dict(montage.get_positions()["ch_pos"])


def set_positions(info: mne.Info, measured: dict[str, Floats]) -> None:
    """Give `info`'s EEG channels positions. The two sources are never mixed."""
    eeg = [info.ch_names[pick] for pick in mne.pick_types(info, eeg=True, exclude=[])]
    standard = standard_positions()
    by_name = {name: standard[own] for name in eeg if (own := find_channel(name, standard))}
    # Some files hold positions on a unit sphere or in another unit, which MNE cannot use.
    plausible = {
        name: measured[name]
        for name in eeg
        if name in measured and 0.03 < np.linalg.norm(measured[name]) < 0.25
    }
    if positions := plausible if len(plausible) >= len(by_name) else by_name:
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")


def known_positions(info: mne.Info) -> dict[str, Floats]:
    """The good EEG channels that have a position."""
    channels = (info["chs"][pick] for pick in mne.pick_types(info, eeg=True))
    return {
        channel["ch_name"]: channel["loc"][:3]
        for channel in channels
        if np.isfinite(channel["loc"][:3]).all() and channel["loc"][:3].any()
    }
