"""Tests of one difference per person."""

from typing import Any

import numpy as np

from erpflow.arrays import Floats


def paired_t(differences: Floats) -> dict[str, Any]:
    """Student's t of the differences against zero, with Cohen's dz."""
    from scipy.stats import ttest_1samp

    if len(differences) < 2:
        return {"note": "too few participants: the test needs 2"}
    mean, spread = differences.mean(), differences.std(ddof=1)
    if spread <= 1e-12 * np.abs(differences).max():
        return {"estimate": mean, "note": "everyone has the same difference, so it has no test"}
    result = ttest_1samp(differences, 0)
    low, high = result.confidence_interval()
    return {
        "estimate": mean,
        "statistic": result.statistic,
        "df1": result.df,
        "p": result.pvalue,
        "effect_size": mean / spread,
        "ci_low": low,
        "ci_high": high,
    }
