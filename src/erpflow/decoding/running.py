"""Run one decoding analysis, and make its tables."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from erpflow.arrays import Floats
from erpflow.decoding import confounds, ranking
from erpflow.decoding.applying import as_trained, read_model, session_digests
from erpflow.decoding.balancing import FEWEST_PEOPLE
from erpflow.decoding.comparing import compare_signals
from erpflow.decoding.cores import Spread
from erpflow.decoding.data import Data
from erpflow.decoding.design import Design
from erpflow.decoding.evaluation import Evaluation
from erpflow.decoding.fitting import Recipe, predict
from erpflow.decoding.gathering import Cohort
from erpflow.decoding.intervals import score_intervals
from erpflow.decoding.saved import read_description
from erpflow.decoding.schemes import EVERYONE, Fold
from erpflow.decoding.scores import (
    HeldOut,
    answers,
    main_metric,
    score_table,
)
from erpflow.decoding.significance import NEEDS_REFITS, with_p_values
from erpflow.decoding.stimuli import doubt_of_stimuli
from erpflow.decoding.tables import UNSCORED
from erpflow.decoding.transfer import transfer_curve
from erpflow.errors import WARNING
from erpflow.methods import MethodChoice

Tables = dict[str, pd.DataFrame]
SOUND, PUBLISHED = "sound", "as published"
LEAKS = "the test samples helped to make this score: do not report it as performance"
NO_ANSWER = "no answer"
SEEN = "the decoder was trained on some of these very recordings, so this is no held-out score."


@dataclass(frozen=True)
class Analysis:
    recipe: Recipe
    permutations: int
    curves: list[str]
    elimination_step: int
    published_validation: MethodChoice | None  # if that protocol was asked for
    refit: bool = True


def decode(cohort: Cohort, analysis: Analysis, spread: Spread = map) -> Tables:
    recipe, design = analysis.recipe, Design(analysis.recipe.within)
    if cohort.data:
        design = Design.of(cohort.data, design.within)
        cohort.data = design.marked(cohort.data)
        if recipe.learns and any(len(fold.train) < 2 for fold in recipe.folds(cohort.data)):
            cohort.data, cohort.note = None, "a fold has nothing to train on: shorten the window"
    if (data := cohort.data) is None:
        return _without_scores(cohort)
    evaluation = Evaluation(recipe, data, spread)
    sound = evaluation.held_out() if recipe.learns else _all_at_once(predict(recipe, data, data))
    held_out, tables = {SOUND: sound}, [_scores(cohort, evaluation, sound, design, analysis, [])]
    if scheme := analysis.published_validation:
        step = analysis.elimination_step if "elimination" in analysis.curves else None
        leaky = replace(evaluation, recipe=replace(recipe, validation=scheme))
        held_out[PUBLISHED] = leaky.as_published(step)
        tables.append(score_table(data, held_out[PUBLISHED]).assign(protocol=PUBLISHED, note=LEAKS))
    predictions = [
        _predictions(cohort.samples, data.classes, outcome).assign(protocol=name)
        for name, outcome in held_out.items()
    ]
    return {
        "decoding": _named(pd.concat(tables), cohort.samples, data),
        "decoding_predictions": pd.concat(predictions, ignore_index=True),
        **(_curves(evaluation, analysis, cohort) if recipe.learns else {}),
        "decoding_training": pd.DataFrame(sound.training),
        "decoding_signals": pd.DataFrame(compare_signals(evaluation, sound)),
        "decoding_transfer": pd.DataFrame([] if recipe.learns else transfer_curve(recipe, data)),
        "decoding_exclusions": pd.DataFrame(cohort.exclusions),
    }


def apply_saved(cohort: Cohort, analysis: Analysis, path: Path) -> Tables:
    """Every sample gets a prediction. Those whose targets the decoder knows are scored."""
    if (data := cohort.data) is None:
        return _without_scores(cohort)
    description, samples = read_description(path), cohort.samples
    classes, seen = description.classes, set(description.sessions)
    data = as_trained(data, description, path)
    outputs = read_model(path).predict(data)
    predictions = _predictions(samples, classes, _all_at_once(outputs)).assign(protocol=SOUND)
    doubts = [SEEN] * bool(seen & set(session_digests(data)))
    is_text = samples["target"].map(lambda target: isinstance(target, str))
    unknown = ~samples["target"].isin(classes) if classes else is_text
    cohort.leave_out(unknown, "not scored: the decoder does not know its target", per_trial=True)
    of_persons = (cohort.samples.groupby("subject")["target"].nunique() == 1).all()
    if not of_persons:
        cohort.leave_out(cohort.per_session("target") < 2, "not scored: one target only")
    if cohort.samples["target"].nunique() < 2:
        cohort.note = UNSCORED
        return _without_scores(cohort) | {"decoding_predictions": predictions}
    rows, cohort.samples = cohort.samples.index.to_numpy(), cohort.samples.reset_index(drop=True)
    target = cohort.samples["target"].map(classes.index if classes else float).to_numpy()
    design = Design.of(data := replace(data.rows(rows), target=target), within=False)
    evaluation = Evaluation(analysis.recipe, design.marked(data))
    scores = _scores(cohort, evaluation, _all_at_once(outputs[rows]), design, analysis, doubts)
    return {
        "decoding": _named(scores, cohort.samples, evaluation.data),
        "decoding_predictions": predictions,
        "decoding_exclusions": pd.DataFrame(cohort.exclusions),
    }


def _all_at_once(outputs: Floats) -> HeldOut:
    """Of a model that none of the samples has trained."""
    return HeldOut([Fold(np.empty(0, int), np.arange(len(outputs)), EVERYONE)], outputs)


def _without_scores(cohort: Cohort) -> Tables:
    row = {"protocol": SOUND, "level": "group", "note": cohort.note}
    return {"decoding": pd.DataFrame([row]), "decoding_exclusions": pd.DataFrame(cohort.exclusions)}


def _scores(
    cohort: Cohort,
    evaluation: Evaluation,
    held_out: HeldOut,
    design: Design,
    analysis: Analysis,
    doubts: list[str],
) -> pd.DataFrame:
    data, scheme = evaluation.data, analysis.recipe.validation.name
    scores = with_p_values(evaluation, held_out, design, analysis.permutations, analysis.refit)
    doubts = doubts + confounds.of_group(cohort, data, design)
    doubts += filter(None, [doubt_of_stimuli(data, held_out.folds)])
    if analysis.permutations and design.testable and scores["p"].isna().all():
        doubts.append(NEEDS_REFITS)
    scores["note"] = _notes(scores, doubts, data, design)
    bounds = score_intervals(data, held_out, scheme, scores.loc[EVERYONE, "score"])
    return scores.join(pd.concat({EVERYONE: bounds}, names=["session"])).assign(protocol=SOUND)


def _notes(scores: pd.DataFrame, doubts: list[str], data: Data, design: Design) -> list[str | None]:
    of_design = {session: confounds.of_session(design, session) for session in design.units}
    of_design[EVERYONE] = confounds.how_tested(design, list(design.units))
    notes = []
    for (session, metric), note in scores["note"].items():
        parts = [of_design[session], note]
        # On one row only, since the report repeats every warning.
        if doubts and (session, metric) == (EVERYONE, main_metric(data)):
            parts.append(WARNING + " Also, ".join(doubts))
        elif session == EVERYONE and not design.testable:
            parts.append(f"no p: {confounds.CONFOUNDED}")
        notes.append("; ".join(filter(None, parts)) or None)
    return notes


def _named(scores: pd.DataFrame, samples: pd.DataFrame, data: Data) -> pd.DataFrame:
    sessions = samples.groupby(data.session)
    who = sessions[["subject", "session"]].first().assign(level="subject", n=sessions.size())
    people = data.person[~np.isin(data.session, list(data.set_aside))]
    who.loc[EVERYONE, ["level", "n"]] = "group", len(set(people))
    return (
        scores.reset_index(names=["number", "metric"]).join(who, on="number").drop(columns="number")
    )


def _predictions(samples: pd.DataFrame, classes: list[str], held_out: HeldOut) -> pd.DataFrame:
    table = samples.loc[held_out.rows, ["subject", "session", "trial", "start", "target"]]
    table = table.rename(columns={"target": "truth"})
    sizes = [len(fold.test) for fold in held_out.folds]
    table["repeat"] = np.repeat([fold.repeat + 1 for fold in held_out.folds], sizes)
    table["fold"] = np.repeat(np.arange(len(sizes)) + 1, sizes)
    if classes:
        table["predicted"] = np.array([*classes, NO_ANSWER])[answers(held_out.outputs)]
        table[[f"probability_{name}" for name in classes]] = held_out.outputs
    else:
        table["predicted"] = held_out.outputs[:, 0].round(6)
    return table.sort_index(kind="stable")


def _curves(evaluation: Evaluation, analysis: Analysis, cohort: Cohort) -> Tables:
    data, recipe, curves = evaluation.data, analysis.recipe, {}
    importance = data.layout.columns.assign(f=evaluation.mean_f())
    if "ranking" in analysis.curves:
        curves["top features"], _ = evaluation.curve(ranking.top_features)
        curves["top electrodes"], _ = evaluation.curve(ranking.top_electrodes)
    if "elimination" in analysis.curves:
        choose = partial(ranking.elimination, recipe, step=analysis.elimination_step)
        curves["elimination"], importance["survival"] = evaluation.curve(choose)
    if "learning" in analysis.curves and len(set(data.person)) < FEWEST_PEOPLE:
        cohort.exclusions.append({"reason": f"no learning curve: it needs {FEWEST_PEOPLE} people"})
    elif "learning" in analysis.curves:
        if recipe.within:
            recipe = replace(recipe, validation=MethodChoice("across-subjects"))
        curves["participants"] = replace(evaluation, recipe=recipe).learning_curve()
    rows = [{"curve": name} | point for name, points in curves.items() for point in points]
    return {"decoding_curves": pd.DataFrame(rows), "decoding_importance": importance}
