"""Move a run's trials to their photodiode pulses."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from erpflow.epochs.photodiode import find_pulses, pair_pulses
from erpflow.epochs.selection import Trial
from erpflow.errors import UserError, listing
from erpflow.preprocessing.loading import channel_picks
from erpflow.recordings.reader import opened

BLOCK = 200_000


def time_by_photodiode(
    signal_file: str,
    trials: list[Trial],
    *,
    channels: list[str],
    polarity: str,
    offset: float,
    max_delay: float,
) -> tuple[list[Trial], dict[str, Any]]:
    """The trials at their pulses, found at the recorded rate, and a record of the timing."""
    markers = np.array([trial.event.onset for trial in trials])
    if not trials:
        return [], {"markers": [], "pulses": [], "unpaired": 0, "delay": 0, "drift": 0, "jitter": 0}
    with opened(Path(signal_file)) as raw:
        picks, rate = channel_picks(signal_file, raw, channels), raw.info["sfreq"]
        blocks = (
            raw.get_data(picks, at, min(at + BLOCK, raw.n_times))
            for at in range(0, raw.n_times, BLOCK)
        )
        signal = np.concatenate([block[0] - block[1:].sum(axis=0) for block in blocks])
    finite = np.flatnonzero(np.isfinite(signal))
    signal = (
        np.interp(np.arange(len(signal)), finite, signal[finite])
        if len(finite)
        else np.zeros(len(signal))
    )
    pairing = pair_pulses(
        markers, find_pulses(signal, rate, len(trials), polarity) / rate, rate, max_delay
    )
    found = np.isfinite(pairing.pulses)
    if found.mean() < 0.5:
        raise UserError(
            f"{signal_file}: only {found.sum()} of {len(trials)} stimuli have a pulse in "
            f"{listing(channels)} within {max_delay:g} s. Check trigger.photodiode's channels and "
            "max_delay, or use trigger.delay instead."
        )
    moved = []
    for trial, pulse, ambiguous in zip(trials, pairing.pulses, pairing.ambiguous, strict=True):
        if np.isnan(pulse):
            reason = "several photodiode pulses" if ambiguous else "no photodiode pulse"
            moved.append(replace(trial, reason=trial.reason or reason))
        else:
            moved.append(replace(trial, event=replace(trial.event, onset=float(pulse) + offset)))
    record = {"markers": markers[found].tolist(), "pulses": pairing.pulses[found].tolist()}
    return moved, record | {
        key: getattr(pairing, key) for key in ("unpaired", "delay", "drift", "jitter")
    }
