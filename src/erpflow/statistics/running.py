"""Run a study's tests."""

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from erpflow.methods import TESTS
from erpflow.statistics.design import Design, Evidence


def run_tests(designs: list[Design], evidence: Evidence) -> pd.DataFrame:
    rows = []
    for design in designs:
        labels = {
            key: getattr(design, key) for key in ("name", "test", "component", "method", "measure")
        }
        labels |= {
            "unit": "s" if "latency" in design.measure else "µV",
            "p": np.nan,
            "p_adjusted": np.nan,
        }
        for channel in design.channels:
            found = TESTS.function(design.test)(design, evidence, channel)
            rows += [labels | {"channel": channel} | row for row in found]
    table = pd.DataFrame(rows)
    if rows:
        unadjusted = table[table["p"].notna() & table["p_adjusted"].isna()]
        for _, own in unadjusted.groupby("name"):
            table.loc[own.index, "p_adjusted"] = multipletests(own["p"], method="holm")[1]
    return table
