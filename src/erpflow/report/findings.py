"""The results in plain sentences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from erpflow.errors import counted
from erpflow.report.results import Results
from erpflow.report.wording import number, p_clause


def findings(results: Results) -> Iterator[str]:
    trials = results.tables["trials"]
    people = counted(len({each.subject for each in results.sessions}), "participant")
    yield f"{people}; {trials['kept'].sum():,} of {len(trials):,} trials were kept."
    yield from map(_test, results.tables["statistics"].itertuples())
    series = results.tables["changepoints"].groupby(
        ["component", "condition", "method"], sort=False
    )
    for (component, condition, method), rows in series:
        changed = rows[rows["p"] < 0.05]
        sentence = f"{component} in {condition} changes in {len(changed)} of {len(rows)} series"
        if len(changed):
            sentence += f", at a median of trial {changed['changepoint'].median():.0f} in those"
        yield f"{sentence} ({method}, p < .05)."


def _test(row: Any) -> str:
    lead = f"{row.name}: {row.component} {row.measure}, {row.comparison}"
    if pd.isna(row.p):
        return f"{lead} was not tested ({row.note})."
    return (
        f"{lead} is {number(row.estimate)} {row.unit}, 95% CI [{number(row.ci_low)}, "
        f"{number(row.ci_high)}], t({row.df1:g}) = {number(row.statistic)}, {p_clause(row.p)}, "
        f"N = {row.n}."
    )
