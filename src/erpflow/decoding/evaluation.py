"""Held-out predictions, permutations and curves. `spread` maps a function, perhaps over cores."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from erpflow.arrays import Floats, Ints
from erpflow.decoding import ranking
from erpflow.decoding.cores import Spread
from erpflow.decoding.data import Data
from erpflow.decoding.design import Design
from erpflow.decoding.fitting import Recipe, candidates, losses, predict, trained
from erpflow.decoding.schemes import EVERYONE, Fold
from erpflow.decoding.scores import HeldOut, main_metric, score_table
from erpflow.tables.kinds import Row

Subsets = dict[int, Ints]  # size -> columns


@dataclass(frozen=True)
class Evaluation:
    recipe: Recipe
    data: Data
    spread: Spread = map

    def sides(self, fold: Fold) -> tuple[Data, Data]:
        return self.data.rows(fold.train), self.data.rows(fold.test)

    def _each(self, function: Callable[..., Any], items: Iterable[Any]) -> list[Any]:
        return list(self.spread(partial(function, replace(self, spread=map)), items))

    def held_out(self) -> HeldOut:
        def of_fold(evaluation: Evaluation, fold: Fold) -> tuple[Floats, list[Row]]:
            train, test = evaluation.sides(fold)
            decoder = trained(evaluation.recipe, train)
            return decoder.predict(test), decoder.training_curves()

        folds = self.recipe.folds(self.data)
        outputs, curves = zip(*self._each(of_fold, folds), strict=True)
        training = [point | {"fold": n} for n, curve in enumerate(curves, 1) for point in curve]
        return HeldOut(folds, np.vstack(outputs), training)

    def permuted_scores(self, count: int, design: Design | None = None) -> list[pd.Series]:
        """Each from folds, tuning and fits of its own. The design may allow fewer than `count`."""
        allowed = design or Design.of(self.data, self.recipe.within)

        def scores(evaluation: Evaluation, seed: list[int]) -> pd.Series:
            data = allowed.permuted(evaluation.data, seed)
            return score_table(data, replace(evaluation, data=data).held_out())["score"]

        return self._each(scores, allowed.seeds(self.data, self.recipe.seed, count))

    def mean_f(self) -> Floats:
        folds = self.recipe.folds(self.data)
        return np.mean([ranking.f_values(self.data.rows(fold.train)) for fold in folds], axis=0)

    def curve(self, choose: Callable[[Data], Subsets]) -> tuple[list[Row], Floats]:
        """The score with the columns that each training side chose, and how often each was."""

        def of_fold(evaluation: Evaluation, fold: Fold) -> tuple[dict[int, Floats], Floats]:
            train, test = evaluation.sides(fold)
            subsets = choose(train)
            outputs = {
                size: predict(evaluation.recipe, train.columns(kept), test.columns(kept))
                for size, kept in subsets.items()
            }
            chosen = np.bincount(np.concatenate([*subsets.values()]), None, train.features.shape[1])
            return outputs, chosen / len(subsets)

        folds = self.recipe.folds(self.data)
        outputs, chosen = zip(*self._each(of_fold, folds), strict=True)
        return self._points(folds, list(outputs)), np.mean(chosen, axis=0)

    def learning_curve(self) -> list[Row]:
        """The score on held-out people, by the number of others who train the model."""
        folds = self.recipe.folds(self.data)
        most = min(len(np.unique(self.data.person[fold.train])) for fold in folds)

        def of_fold(evaluation: Evaluation, fold: Fold) -> dict[int, Floats]:
            train, test = evaluation.sides(fold)
            rng = np.random.default_rng([evaluation.recipe.seed, fold.repeat, fold.test[0]])
            people = rng.permutation(np.unique(train.person))
            return {
                n: predict(evaluation.recipe, train.rows(np.isin(train.person, people[:n])), test)
                for n in ranking.steps_up_to(most)
            }

        return self._points(folds, self._each(of_fold, folds))

    def _points(self, folds: list[Fold], outputs: list[dict[int, Floats]]) -> list[Row]:
        metric, points = main_metric(self.data), []
        for size in sorted(outputs[0]):
            table = score_table(
                self.data, HeldOut(folds, np.vstack([by_size[size] for by_size in outputs]))
            )
            score, chance = table.loc[(EVERYONE, metric), ["score", "chance"]]
            points.append({"size": size, "metric": metric, "score": score, "chance": chance})
        return points

    def as_published(self, elimination_step: int | None) -> HeldOut:
        """Eliminates on all samples, and keeps the setting with the best test score. It leaks."""

        def of_scope(evaluation: Evaluation, folds: list[Fold]) -> Floats:
            recipe, rows = evaluation.recipe, np.concatenate([fold.test for fold in folds])
            subsets = [np.arange(evaluation.data.features.shape[1])]
            if elimination_step:
                everything = evaluation.data.rows(np.unique(rows))
                subsets = list(ranking.elimination(recipe, everything, elimination_step).values())

            def tried(train: Data, test: Data) -> Floats:
                if recipe.fusion == "concatenate":
                    return candidates(recipe, train, test, peeks=True)
                return predict(recipe, train, test)[None]

            outputs = np.hstack(
                [
                    np.vstack([tried(train.columns(kept), test.columns(kept)) for kept in subsets])
                    for train, test in map(evaluation.sides, folds)
                ]
            )
            judged = bool(evaluation.data.classes), recipe.built(evaluation.data).by_deviance
            return outputs[losses(outputs, evaluation.data.target[rows], *judged).argmin()]

        folds = self.recipe.folds(self.data)
        scopes = [list(scope_folds) for _, scope_folds in groupby(folds, lambda fold: fold.scope)]
        return HeldOut(folds, np.vstack(self._each(of_scope, scopes)))
