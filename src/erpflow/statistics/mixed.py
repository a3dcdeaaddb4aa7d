"""A linear mixed model of single trials, by statsmodels."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from erpflow.statistics.design import Design, Evidence, Row

FEWEST = 3


def mixed(design: Design, evidence: Evidence, channel: str) -> Iterator[Row]:
    trials = evidence.trials.assign(value=evidence.trials[design.component])
    if channel != "all" and (table := evidence.trial_channels) is not None:
        own = table[(table["component"] == design.component) & (table["channel"] == channel)]
        keys = ["subject", "session", "trial"]
        trials = trials[[*keys, "condition"]].merge(own[[*keys, "value"]])
    if design.sessions:
        trials = trials[trials["session"].isin(design.sessions)]
    levels = design.levels["condition"]
    level_of = {own: level for level in levels for own in design.pooled[level]}
    trials = trials.assign(level=trials["condition"].map(level_of)).dropna(
        subset=["level", "value"]
    )
    counts = pd.crosstab(trials["subject"], trials["level"]).reindex(columns=levels, fill_value=0)
    people = counts.index[(counts >= design.options["min_trials"]).all(axis=1)]
    for row in fit_trials(trials[trials["subject"].isin(people)], levels):
        yield {"effect": "condition", "method": "single trials"} | design.missing(people) | row


def fit_trials(trials: pd.DataFrame, levels: list[str]) -> Iterator[Row]:
    """Each level minus the last, with a random intercept and random slopes for each person.

    The p is from t with N - 1 degrees of freedom: statsmodels' own z is too liberal for small N.
    """
    from statsmodels.regression.mixed_linear_model import MixedLM

    n, names = trials["subject"].nunique(), [f"{level} - {levels[-1]}" for level in levels[:-1]]
    if n < FEWEST:
        yield {"comparison": names[0], "note": f"too few participants: the test needs {FEWEST}"}
        return
    columns = [
        (trials["level"] == level).to_numpy(float) - 1 / len(levels) for level in levels[:-1]
    ]
    predictors = np.column_stack([np.ones(len(trials)), *columns])
    model = MixedLM(
        trials["value"].to_numpy(float), predictors, trials["subject"].to_numpy(str), predictors
    )
    with warnings.catch_warnings(action="ignore"):
        try:
            fit = model.fit(method=["bfgs", "powell"])
        except np.linalg.LinAlgError:
            yield {"comparison": names[0], "note": "the model cannot be fitted to these trials"}
            return
    # From the fitted variances, as lme4 does; statsmodels' own fails where one of them is zero.
    information = np.zeros((len(levels), len(levels)))
    for own in model.exog_li:
        plain = own.T @ own / fit.scale
        information += np.linalg.solve(np.eye(len(levels)) + plain @ fit.cov_re, plain)
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    for name, estimate, error in zip(names, fit.fe_params[1:], errors[1:], strict=True):
        half = stats.t.ppf(0.975, n - 1) * error
        yield {
            "comparison": name,
            "estimate": estimate,
            "statistic": estimate / error,
            "statistic_name": "t",
            "df1": n - 1,
            "p": 2 * stats.t.sf(abs(estimate / error), n - 1),
            "effect_size": estimate / np.sqrt(fit.scale + fit.cov_re[0, 0]),
            "effect_size_name": "d of single trials",
            "ci_low": estimate - half,
            "ci_high": estimate + half,
            "note": None if fit.converged else "the model did not converge",
        }
