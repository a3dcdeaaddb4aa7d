"""Fit the single-trial series, with and without ocular correction."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from erpflow.changepoints.records import Analysis
from erpflow.changepoints.settings import Series, series_of
from erpflow.changepoints.tables import (
    CHANGEPOINT_FITS,
    CHANGEPOINT_GROUP,
    CHANGEPOINTS,
    LEARNING_CURVES,
    OCULAR_EFFECT,
    OCULAR_EFFECT_TESTS,
)
from erpflow.epochs.tables import PLACED
from erpflow.figures.style import Style
from erpflow.measures.kinds import Quantity
from erpflow.measures.settings import Component, trial_quantities
from erpflow.measures.steps import component_places
from erpflow.measures.tables import TRIALS
from erpflow.methods import MethodChoice
from erpflow.recordings.survey import Session
from erpflow.step import GroupStep, Job, Products, SessionStep, Who

if TYPE_CHECKING:
    from erpflow.study.plan import Plan


EXPERIMENT = "changepoints"


def _analyses(plan: Plan, entries: list[Series], controls: bool) -> list[Analysis]:
    """Each series once, with the methods of every entry that has it."""
    found: dict[tuple[str, str], dict[str, MethodChoice]] = {}
    for entry in entries:
        for condition in filter(None, [entry.condition, entry.control if controls else None]):
            for method in (method.choice for method in entry.methods):
                if method.options.get("seed", 0) is None:
                    method = replace(method, options={**method.options, "seed": plan.study.seed})
                found.setdefault((entry.component, condition), {})[method.label] = method
    return [
        Analysis(component, condition, plan.study.pooled(condition), list(methods.values()))
        for (component, condition), methods in found.items()
    ]


def _quantities(plan: Plan) -> dict[str, Quantity]:
    known = trial_quantities(plan)
    return {entry.component: known[entry.component] for entry in series_of(plan.study)}


def _compared(plan: Plan) -> list[Series]:
    return [entry for entry in series_of(plan.study) if entry.compare_ocular]


@dataclass(frozen=True)
class Changepoints(GroupStep):
    simulated: bool
    analyses: list[Analysis]
    seed: int
    units: list[str]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        analyses = _analyses(plan, series_of(plan.study), controls=True)
        return cls(
            plan.simulated,
            analyses,
            plan.study.seed,
            sorted({each.unit for each in _quantities(plan).values()}),
        )

    def run(self, job: Job) -> None:
        from erpflow.changepoints.group import distribution, pooled_curves
        from erpflow.changepoints.series import fit_series
        from erpflow.tables.files import publish_table, read_table

        trials = read_table(job.input.trials, TRIALS)
        fits = fit_series(trials, self.analyses, self.seed)
        pooled = [pooled_curves(trials, analysis, self.seed) for analysis in self.analyses]
        for table, rows in (
            (CHANGEPOINTS, fits.people),
            (CHANGEPOINT_FITS, fits.points),
            (
                CHANGEPOINT_GROUP,
                [
                    *distribution(fits.people),
                    *(row for summary, _ in pooled for row in summary),
                    *fits.groups,
                ],
            ),
            (LEARNING_CURVES, [point for _, points in pooled for point in points]),
        ):
            publish_table(
                job.output[table.name][0], table.in_units(self.units), rows, self.simulated
            )


@dataclass(frozen=True)
class UncorrectedAmplitudes(SessionStep):
    who: Who
    components: dict[str, Component]
    baseline: tuple[float, float] | None
    filtered: list[str]

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Self:
        return cls(
            Who.of(session), component_places(plan), plan.study.epochs.baseline, plan.study.filtered
        )

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return bool(_compared(plan))

    def run(self, job: Job) -> None:
        from erpflow import fif
        from erpflow.epochs.store import read_clean_epochs, without_correction
        from erpflow.measures.amplitudes import with_amplitudes
        from erpflow.measures.filtering import read_weights
        from erpflow.tables.files import read_table, write_table

        cut, clean = (
            fif.read_epochs(job.input.cut, preload=False),
            read_clean_epochs(job.input.clean),
        )
        epochs = without_correction(clean, cut, self.baseline)
        trials = with_amplitudes(
            read_table(job.input.trials, PLACED),
            epochs,
            self.components,
            read_weights(job.input.weights, self.filtered),
        )
        write_table(job.output[0], TRIALS, trials, **self.who.cells)


@dataclass(frozen=True)
class CompareOcular(GroupStep):
    simulated: bool
    analyses: list[Analysis]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.simulated, _analyses(plan, _compared(plan), controls=False))

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return bool(_compared(plan))

    def run(self, job: Job) -> None:
        from erpflow.changepoints.comparison import compare_correction
        from erpflow.tables.files import publish_table, read_table, read_tables

        corrected = read_table(job.input.corrected, TRIALS)
        uncorrected = read_tables(job.input.uncorrected, TRIALS)
        people, tests = compare_correction(corrected, uncorrected, self.analyses)
        publish_table(job.output.people[0], OCULAR_EFFECT, people, self.simulated)
        publish_table(job.output.tests[0], OCULAR_EFFECT_TESTS, tests, self.simulated)


@dataclass(frozen=True)
class DrawSeries(GroupStep):
    style: Style
    series: list[Series]
    quantities: dict[str, Quantity]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(Style.of(plan), series_of(plan.study), _quantities(plan))

    def run(self, job: Job) -> None:
        from erpflow.changepoints.figures import draw_series
        from erpflow.figures.gallery import gallery
        from erpflow.tables.files import read_table

        drawn = (CHANGEPOINTS, CHANGEPOINT_FITS, CHANGEPOINT_GROUP, LEARNING_CURVES)
        tables = {table.name: read_table(job.input[table.name], table) for table in drawn}
        with gallery(job.output[0], self.style) as figures:
            for entry in self.series:
                conditions = list(filter(None, [entry.condition, entry.control]))
                methods = [method.label for method in entry.methods]
                draw_series(
                    figures,
                    tables,
                    entry.component,
                    conditions,
                    methods,
                    self.quantities[entry.component].label,
                )


def products(plan: Plan) -> list[Products]:
    tables = [CHANGEPOINTS, CHANGEPOINT_FITS, CHANGEPOINT_GROUP, LEARNING_CURVES]
    tables += [OCULAR_EFFECT, OCULAR_EFFECT_TESTS] * bool(_compared(plan))
    return [Products("statistics", tables, galleries=["series"])]
