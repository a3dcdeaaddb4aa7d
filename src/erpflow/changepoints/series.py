"""Fit each person's single-trial series, from the trial table."""

from typing import Any

import pandas as pd

from erpflow.changepoints.api import changepoint
from erpflow.errors import UserError

Row = dict[str, Any]


def fit_series(trials: pd.DataFrame, analyses: list[Row]) -> tuple[list[Row], list[Row]]:
    rows: list[Row] = []
    points: list[Row] = []
    for analysis in analyses:
        for (subject, session), own in trials.groupby(["subject", "session"], dropna=False):
            series = own[own["condition"] == analysis["condition"]].dropna(
                subset=analysis["component"]
            )
            x, y = series["trial"].to_numpy(float), series[analysis["component"]]
            for method in analysis["methods"]:
                options = {k: v for k, v in method.items() if k not in ("name", "label")}
                labels = {"subject": subject, "session": session, "method": method["label"]}
                labels |= {key: analysis[key] for key in ("component", "condition")}
                row = labels | {"n": len(x), "sd": y.std()}
                try:
                    fit = changepoint(x, y, method["name"], **options)
                except UserError as error:
                    rows.append(row | {"note": str(error)})
                    continue
                rows.append(
                    row
                    | {
                        "changepoint": fit.location,
                        "ci_low": fit.ci[0],
                        "ci_high": fit.ci[1],
                        "p": fit.p_value,
                        "slope_before": fit.slopes[0],
                        "slope_after": fit.slopes[1],
                        "rss": fit.rss,
                        "residual_sd": fit.residual_sd,
                        "note": "no evidence of a change" if fit.p_value >= 0.05 else None,
                    }
                )
                points += [
                    labels | {"trial": a, "value": b, "fitted": c}
                    for a, b, c in zip(x, y, fit.fitted, strict=True)
                ]
    return rows, points
