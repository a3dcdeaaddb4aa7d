"""Choose the components to remove, by their correlation with the eye signals."""

from typing import Any

import mne
import numpy as np

from erpflow.arrays import Floats
from erpflow.preprocessing.filtering import band_pass
from erpflow.preprocessing.timeline import Timeline
from erpflow.recordings.names import find_channel

EYE_BAND = (1, 10)
STRONG = 0.5


def choose_components(
    raw: mne.io.BaseRaw, timeline: Timeline, ica: Any, method: str, threshold: float
) -> list[dict[str, Any]]:
    data = raw.get_data()
    band_pass(data, timeline, EYE_BAND, 3)
    eyes = mne.pick_types(raw.info, eog=True).tolist()
    frontal = (find_channel(name, ica.ch_names) for name in ("Fp1", "Fp2", "Fpz", "AF3", "AF4"))
    eyes += [raw.ch_names.index(name) for name in frontal if name]
    sources = ica.get_sources(mne.io.RawArray(data, raw.info, verbose="error")).get_data()
    n = len(sources)
    correlations = np.corrcoef(sources, data[eyes])[:n, n:]
    strongest = correlations[np.arange(n), np.abs(correlations).argmax(axis=1)]
    if method == "zscore":
        removed = np.any([_outliers(column, threshold) for column in correlations.T], axis=0)
    else:
        removed = np.abs(strongest) > STRONG
    return [
        {"ic": ic, "correlation": r, "removed": out, "reason": f"|r| = {abs(r):.2f}"}
        for ic, (r, out) in enumerate(zip(strongest, removed, strict=True))
    ]


def _outliers(values: Floats, threshold: float) -> Any:
    out = np.zeros(len(values), bool)
    while (
        new := ~out & (abs(values - values[~out].mean()) > threshold * values[~out].std())
    ).any():
        out |= new
    return out
