"""Run a study's tests on its table of scores."""

from typing import Any

import pandas as pd
from statsmodels.stats.multitest import multipletests

from erpflow.methods import TESTS

Row = dict[str, Any]


def run_test(scores: pd.DataFrame, test: Row) -> pd.DataFrame:
    labels = {key: test[key] for key in ("component", "method", "measure")}
    chosen = scores[
        (scores[list(labels)] == pd.Series(labels)).all(axis=1) & (scores["part"] == "all")
    ]
    everyone = list(dict.fromkeys(scores["subject"]))
    rows = []
    for channel in test["channels"]:
        values, effect = _levels(chosen[chosen["channel"] == channel], test)
        values = values.dropna()
        differences = values.iloc[:, 0] - (values.iloc[:, 1] if values.shape[1] == 2 else 0)
        rows.append(
            labels
            | {"name": test["name"], "test": test["test"], "effect": effect, "channel": channel}
            | {
                "comparison": " - ".join(values.columns),
                "n": len(values),
                "unit": chosen["unit"].iloc[0],
            }
            | {
                "missing": ", ".join(who for who in everyone if who not in values.index) or None,
                "p": float("nan"),
            }
            | TESTS.function(test["test"])(differences.to_numpy(float))
        )
    table = pd.DataFrame(rows)
    tested = table["p"].notna()
    if tested.any():
        table.loc[tested, "p_adjusted"] = multipletests(table.loc[tested, "p"], method="holm")[1]
    return table


def _levels(scores: pd.DataFrame, test: Row) -> tuple[pd.DataFrame, str]:
    """A row for each person and a column for each level, and the factor's name."""
    sessions = test["sessions"] if isinstance(test["sessions"], dict) else {}
    scores = scores[scores["condition"].isin(test["conditions"])]
    if sessions.get("compare"):
        table = scores.pivot(index="subject", columns="session", values="value")
        return table.reindex(columns=sessions["compare"]), "session"
    if sessions.get("pick"):
        scores = scores[scores["session"] == sessions["pick"]]
    table = scores.pivot(index=["subject", "session"], columns="condition", values="value")
    # Only sessions that have every condition, or a session effect would pass for theirs.
    return table.reindex(columns=test["conditions"]).dropna().groupby("subject").mean(), "condition"
