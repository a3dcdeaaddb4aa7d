"""A cluster-based permutation test over time and channels (Maris and Oostenveld 2007), by MNE."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
from scipy import sparse, stats

from erpflow.arrays import Floats
from erpflow.statistics.design import Design, Evidence, Row
from erpflow.statistics.paired import t_test

SELECTED = "the estimate is of the cluster that was found, so it overstates the effect"


@dataclass(frozen=True)
class Differences:
    people: list[str]
    waves: Floats  # (people, times, channels), µV
    times: Floats
    channels: list[str]
    adjacency: Any


def cluster(design: Design, evidence: Evidence, channel: str) -> Iterator[Row]:
    data: Differences = evidence.averages(design)
    ((effect, levels),) = design.levels.items()
    labels = {
        "effect": effect,
        "comparison": " - ".join(levels),
        "measure": "amplitude",
        "unit": "µV",
    }
    for row in find_clusters(data, design.options["permutations"], design.options["seed"]):
        yield labels | design.missing(data.people) | row


def find_clusters(data: Differences, permutations: int, seed: int) -> Iterator[Row]:
    """The clusters with p under .05, or else the strongest. Their p needs no other correction."""
    n = len(data.people)
    if n < 6 or not data.channels:
        yield {"note": "too few participants: under 6, p cannot fall below .05"}
        return
    t, masks, p_values, _ = mne.stats.spatio_temporal_cluster_1samp_test(
        data.waves,
        threshold=stats.t.ppf(0.975, n - 1),
        n_permutations=permutations,
        adjacency=sparse.coo_array(data.adjacency),
        out_type="mask",
        rng=seed,
        verbose="error",
    )
    if not len(masks):
        yield {"p": 1.0, "p_adjusted": 1.0, "note": "no sample passed the threshold for a cluster"}
    for rank, k in enumerate(np.argsort([-abs(t[mask].sum()) for mask in masks])):
        if rank and p_values[k] >= 0.05:
            break
        times = data.times[masks[k].any(axis=1)]
        yield t_test(data.waves[:, masks[k]].mean(axis=1)) | {
            "channel": " ".join(np.array(data.channels)[masks[k].any(axis=0)]),
            "start": times[0],
            "stop": times[-1],
            "statistic": t[masks[k]].sum(),
            "statistic_name": "cluster mass",
            "df1": None,
            "p": p_values[k],
            "p_adjusted": p_values[k],
            "note": SELECTED,
        }
