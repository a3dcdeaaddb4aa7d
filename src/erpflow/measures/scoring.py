"""Score a session's averages, each with its standardized measurement error (Luck et al. 2021)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

import numpy as np

from erpflow.epochs.store import CleanEpochs
from erpflow.measures.cellfit import CellFit, Resampled, cell_fits
from erpflow.measures.filtering import Weights, as_measured
from erpflow.measures.kinds import WHOLE
from erpflow.measures.records import Scoring, region_label
from erpflow.measures.settings import Component
from erpflow.measures.shapes import MEASURES, of_wave, pooled
from erpflow.tables.kinds import Row

NOT_LATERAL = "a spatial filter has no left and right"


@dataclass
class Scores:
    scores: list[Row] = field(default_factory=list)
    waves: list[Row] = field(default_factory=list)


def score_session(
    epochs: CleanEpochs,
    session: str,
    scoring: Scoring,
    threads: int = 1,
    weights: Weights | None = None,
    saved: Resampled | None = None,
) -> Scores:
    """A filter's `weights` replace the mean of a component's channels, and no single channel."""
    result = _score_channels(epochs, session, scoring, threads, saved)
    for name, of_component in (weights or {}).items():
        source, component = as_measured(epochs, scoring.components[name], of_component)
        design = {
            cell: terms for cell, terms in scoring.design.items() if cell not in scoring.lateral
        }
        measures = [measure for measure in component.measures if measure != "gfp"]
        component = component.model_copy(update={"per_channel": False, "measures": measures})
        alone = replace(scoring, design=design, components={name: component}, regions={})
        found = _score_channels(source, session, alone, threads)
        filtered = {_labels(row): row for row in found.scores}
        for n, row in enumerate(result.scores):
            if (row["component"], row["channel"]) == (name, WHOLE) and row["measure"] != "gfp":
                blank = row | {"value": np.nan, "sme": np.nan, "note": NOT_LATERAL}
                result.scores[n] = filtered.get(_labels(row), blank)
        result.waves = [row for row in result.waves if row["component"] != name] + found.waves
    return result


def _labels(row: Row) -> tuple[str, ...]:
    return tuple(row[key] for key in ("condition", "part", "method", "measure"))


def _score_channels(
    epochs: CleanEpochs,
    session: str,
    scoring: Scoring,
    threads: int,
    saved: Resampled | None = None,
) -> Scores:
    result = Scores()
    for fit in cell_fits(epochs, session, scoring, scoring.places, threads, saved):
        for name, component in scoring.components.items():
            labels = {
                "condition": fit.cell.condition,
                "method": fit.method.label,
                "component": name,
            }
            rows = _score_rows(fit, component, scoring.regions.get(name, []))
            result.scores += [labels | row for row in rows]
            if fit.cell.part == WHOLE:
                result.waves += [labels | row for row in _wave_rows(fit, component)]
    return result


def _score_rows(fit: CellFit, component: Component, regions: list[list[str]]) -> Iterator[Row]:
    places = {WHOLE: component.channels}
    places |= {name: [name] for name in component.channels if component.per_channel}
    places |= {region_label(names): names for names in regions}
    for (channel, names), name in product(places.items(), component.measures):
        if name == "gfp" and channel != WHOLE:
            continue
        names = fit.epochs.info.ch_names if name == "gfp" else names
        columns, measure = fit.columns(names), MEASURES[name]
        row: Row = {"part": fit.cell.part, "channel": channel, "measure": name}
        row |= {"n_trials": int(fit.totals[columns].min()) if columns else 0, "unit": measure.unit}
        row["note"] = _why_no_average(fit, columns)
        if not row["note"]:
            sign = -1 if component.polarity == "negative" else 1
            score = partial(
                of_wave,
                name,
                times=fit.epochs.times,
                window=component.window,
                sign=sign,
                fraction=component.fraction,
            )
            row["value"] = float(score(pooled(fit.waves[columns], name == "gfp")))
            if np.isnan(row["value"]):
                row["note"] = measure.when_undefined
            else:
                row["sme"] = float(fit.error(columns, score, name == "mean", name == "gfp"))
                row["note"] = _caveats(fit, names, columns)
        yield row


def _wave_rows(fit: CellFit, component: Component) -> Iterator[Row]:
    columns = fit.columns(component.channels)
    if not _why_no_average(fit, columns):
        count = int(fit.totals[columns].min())
        errors = fit.error(columns, lambda wave: wave, linear=True)
        for time, value, se in zip(
            fit.epochs.times, fit.waves[columns].mean(axis=0), errors, strict=True
        ):
            yield {"time": round(time, 6), "n_trials": count, "value": value, "se": se}


def _why_no_average(fit: CellFit, columns: list[int]) -> str | None:
    if not columns:
        return "no good channel"
    if lateral := fit.scoring.lateral.get(fit.cell.condition):
        names = {fit.epochs.info.ch_names[fit.picks[column]] for column in columns}
        if alone := names.difference(*lateral.pairs):
            return f"{min(alone)} has no partner on the other side"
    fewest, needed = fit.fewest[columns].min(), fit.scoring.min_trials
    return f"too few trials: {fewest}, where {needed} are needed" if fewest < needed else None


def _caveats(fit: CellFit, names: list[str], columns: list[int]) -> str | None:
    notes = [f"without bad channel {name}" for name in names if name in fit.epochs.info["bads"]]
    if not fit.converged[columns].all():
        notes.append("the weights did not converge")
    return "; ".join(notes) or None
