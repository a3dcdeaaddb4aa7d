"""Scores of held-out predictions, each with its chance level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn import config_context, metrics

from erpflow.arrays import Floats, Ints
from erpflow.decoding.data import Data
from erpflow.decoding.schemes import EVERYONE, Fold

ERRORS = ("rmse", "mae")  # for which less is better


@dataclass(frozen=True)
class HeldOut:
    folds: list[Fold]
    outputs: Floats  # of the folds' test samples, in their order

    @property
    def rows(self) -> Ints:
        return np.concatenate([fold.test for fold in self.folds])


def main_metric(data: Data) -> str:
    return "balanced_accuracy" if data.classes else "rmse"


def score_table(data: Data, held_out: HeldOut) -> pd.DataFrame:
    """`score` and `chance` by session and metric. The group's session is EVERYONE.

    The group's is the mean over people, so that telling people apart earns nothing. Where the
    target is the person's own, it is over all samples.
    """
    truth, sessions = data.target[held_out.rows], data.session[held_out.rows]
    if data.of_persons:
        sessions = np.full_like(sessions, EVERYONE)
    rows = []
    with config_context(skip_parameter_validation=True):
        for session in np.unique(sessions):
            own = truth[sessions == session], held_out.outputs[sessions == session]
            found = _of_classes(*own, data.classes) if data.classes else _of_numbers(*own)
            rows += [(session, metric, *pair) for metric, pair in found.items()]
    table = pd.DataFrame(rows, columns=["session", "metric", "score", "chance"])
    if not data.of_persons:
        person = table["session"].map(dict(zip(data.session, data.person, strict=True)))
        people = table.groupby([person, "metric"], sort=False)[["score", "chance"]].mean()
        group = people.groupby("metric", sort=False).mean().reset_index()
        table = pd.concat([group.assign(session=EVERYONE), table])
    return table.set_index(["session", "metric"])


def _of_classes(truth: Ints, outputs: Floats, names: list[str]) -> dict[str, tuple[float, float]]:
    present, counts = np.unique(truth, return_counts=True)
    predicted, guess = outputs.argmax(axis=1), 1 / len(present)
    _, recalls, f1, _ = metrics.precision_recall_fscore_support(
        truth, predicted, labels=present, zero_division=0
    )
    areas = [metrics.roc_auc_score(truth == own, outputs[:, own]) for own in present]
    return {
        "balanced_accuracy": (recalls.mean(), guess),
        "accuracy": (np.mean(truth == predicted), counts.max() / len(truth)),
        "f1": (f1.mean(), guess),
        "auc": (float(np.mean(areas)), 0.5),
    } | {f"recall_{names[n]}": (own, guess) for n, own in zip(present, recalls, strict=True)}


def _of_numbers(truth: Floats, outputs: Floats) -> dict[str, tuple[float, float]]:
    """Chance is the best that one constant guess could do."""
    predicted = outputs[:, 0]
    return {
        "rmse": (metrics.root_mean_squared_error(truth, predicted), truth.std()),
        "mae": (
            metrics.mean_absolute_error(truth, predicted),
            np.abs(truth - np.median(truth)).mean(),
        ),
        "r2": (metrics.r2_score(truth, predicted), 0),
        "explained_variance": (metrics.explained_variance_score(truth, predicted), 0),
    }


def p_values(observed: pd.Series, permuted: list[pd.Series]) -> Floats:
    """The share of permutations, with the real order as one, that score as well or better."""
    if not permuted:
        return np.full(len(observed), np.nan)
    sign = np.where(observed.index.get_level_values("metric").isin(ERRORS), -1, 1)
    null = np.array([own.reindex(observed.index) for own in permuted])
    return (1 + (sign * (null - observed.to_numpy()) >= -1e-12).sum(axis=0)) / (1 + len(null))
