"""Which samples of a recording ICA is fitted and judged on."""

import numpy as np

from erpflow.arrays import Mask
from erpflow.epochs.cutting import sample_range
from erpflow.preprocessing.timeline import Timeline
from erpflow.tables.files import read_table

CROP = 2  # seconds before the first trial and after the last, as published


def usable_samples(
    timeline: Timeline, trials_file: str | None, window: tuple[float, float] | None = None
) -> Mask:
    """Those clear of spoilt spans. Given trials, only those of their epochs or, with no `window`,
    of the time from the first to the last."""
    usable = timeline.unspoilt(margin=0.5)
    if not trials_file:
        return usable
    trials = read_table(trials_file, "placed")
    onsets, inside = trials.loc[trials["kept"], "sample"].tolist(), np.zeros_like(usable)
    before, after = sample_range(window or (-CROP, CROP), timeline.rate)
    spans = (
        [(onset, onset) for onset in onsets]
        if window
        else zip(onsets[:1], onsets[-1:], strict=True)
    )
    for first, last in spans:
        inside[max(first + before, 0) : last + after] = True
    return usable & inside
