"""Measures on the real recordings, made with MNE and SciPy alone."""

import mne
import numpy as np
from scipy.signal import find_peaks


def attention_recording(real_data, band=None):
    path = next((real_data / "eeglab-attention").rglob("*.vhdr"))
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    raw.set_channel_types({"EOG1": "eog", "EOG2": "eog"})
    return raw.filter(*band, picks="all", verbose="error") if band else raw


def blink_samples(real_data):
    frontal = attention_recording(real_data, (1, 40)).get_data("FPz")[0]
    return find_peaks(frontal, height=120e-6, distance=64)[0]


def blink_shrinkage(real_data, ica, channel="FPz"):
    """The share of the median blink peak that `ica` takes out of the continuous signal."""
    raw = attention_recording(real_data, (1, 40)).pick(ica.ch_names)
    raw.set_eeg_reference(verbose="error")
    peaks = blink_samples(real_data)
    after = ica.apply(raw.copy(), verbose="error").get_data(channel)[0, peaks]
    return 1 - np.median(np.abs(after)) / np.median(raw.get_data(channel)[0, peaks])
