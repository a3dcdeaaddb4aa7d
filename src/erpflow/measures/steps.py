"""Measure single trials, average them, and score the averages."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from erpflow.channels.names import find_channel
from erpflow.epochs.tables import PLACED
from erpflow.figures.style import Style
from erpflow.measures.filtersteps import (
    FitFilters,
    GatherFilters,
    MeasurePatterns,
    PoolPatterns,
    has_filters,
)
from erpflow.measures.kinds import Quantity
from erpflow.measures.records import Laterality, Place, Scoring, Terms, laterality_of, splits_of
from erpflow.measures.settings import Component, trial_quantities
from erpflow.measures.tables import (
    FILTER_MAPS,
    FILTERS,
    RELIABILITY,
    SCORES,
    SCORES_WIDE,
    TRIAL_CHANNELS,
    TRIAL_VALUES,
    TRIALS,
    WAVEFORMS,
    WAVES,
    described_trials,
)
from erpflow.methods import MethodChoice
from erpflow.recordings.survey import Session
from erpflow.step import Gathering, GroupStep, Job, Products, SessionStep, Who
from erpflow.textfiles import MISSING, write_json

if TYPE_CHECKING:
    from erpflow.study.plan import Plan


# The list of steps is put together from what each steps.py has.
__all__ = ["FitFilters", "GatherFilters", "MeasurePatterns", "PoolPatterns"]


def components_of(plan: Plan) -> dict[str, Component]:
    """With their channels spelt as the recordings do."""
    return {
        name: component.model_copy(
            update={
                "channels": [
                    find_channel(channel, plan.setup.eeg) for channel in component.channels
                ]
            }
        )
        for name, component in plan.study.erps.items()
    }


def component_places(plan: Plan) -> dict[str, Component]:
    """Their windows and channels alone, so that another measure repeats nothing but the scores."""
    return {
        name: Component(
            window=component.window,
            channels=component.channels,
            spatial_filter=component.spatial_filter,
        )
        for name, component in components_of(plan).items()
    }


def by_channel(plan: Plan) -> bool:
    return plan.per_channel


@dataclass(frozen=True)
class Amplitudes(SessionStep):
    who: Who
    components: dict[str, Component]
    per_channel: bool
    filtered: list[str]

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Self:
        return cls(Who.of(session), component_places(plan), plan.per_channel, plan.study.filtered)

    def run(self, job: Job) -> None:
        import numpy as np

        from erpflow.epochs.store import read_clean_epochs
        from erpflow.measures import amplitudes
        from erpflow.measures.filtering import read_weights
        from erpflow.tables.files import read_table, write_table

        epochs, trials = read_clean_epochs(job.input.epochs), read_table(job.input.trials, PLACED)
        weights = read_weights(job.input.weights, self.filtered)
        trials = amplitudes.with_amplitudes(trials, epochs, self.components, weights)
        write_table(job.output.trials, TRIALS, trials, **self.who.cells)
        rows = amplitudes.by_channel(trials, epochs, self.components) if self.per_channel else []
        write_table(job.output.channels, TRIAL_CHANNELS, rows, **self.who.cells)
        waves = amplitudes.single_trial_waves(epochs, self.components, weights)
        np.savez(job.output.waves, **waves)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Average(SessionStep):
    design: dict[str, Terms]
    methods: list[MethodChoice]
    min_trials: int
    lateral: dict[str, Laterality]

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Self:
        study = plan.study
        design = {name: study.terms(name) for name in study.cell_names}
        methods = [method.choice for method in study.average.methods]
        return cls(
            design, methods, study.epochs.min_trials, laterality_of(study, design, plan.setup.eeg)
        )

    def run(self, job: Job) -> None:
        from erpflow import fif
        from erpflow.averaging.driver import averager
        from erpflow.epochs.store import read_clean_epochs
        from erpflow.measures.evoked import session_averages

        methods = {method.label: averager(method.name, method.options) for method in self.methods}
        epochs = read_clean_epochs(job.input[0])
        averages = session_averages(
            epochs, self.design, methods, self.min_trials, job.threads, self.lateral
        )
        fif.write_averages(job.output[0], averages)


@dataclass(frozen=True)
class Score(SessionStep):
    who: Who
    scoring: Scoring
    wavelet_check: bool

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Self:
        study, components = plan.study, components_of(plan)
        for name in plan.requests.per_channel:
            components[name].per_channel = True
        scoring = Scoring(
            **vars(Average.of(plan, session)),
            components=components,
            splits=splits_of(plan),
            bootstrap=study.average.bootstrap,
            seed=study.seed,
            regions={
                name: [channels for of, channels in plan.requests.regions if of == name]
                for name, _ in plan.requests.regions
                if name in components
            },
        )
        return cls(Who.of(session), scoring, study.epochs.wavelet_check)

    def run(self, job: Job) -> None:
        import numpy as np

        from erpflow.epochs.selectionbias import with_wavelet_warning
        from erpflow.epochs.store import read_clean_epochs
        from erpflow.measures.filtering import read_weights
        from erpflow.measures.reliability import split_halves
        from erpflow.measures.scoring import score_session
        from erpflow.tables.files import write_table

        epochs, components = read_clean_epochs(job.input.epochs), self.scoring.components
        filtered = [name for name, component in components.items() if component.spatial_filter]
        weights = read_weights(job.input.weights, filtered)
        saved = np.load(job.input.resampled) if job.input.resampled else None
        result = score_session(
            epochs, job.wildcards.folder, self.scoring, job.threads, weights, saved
        )
        for row in result.scores if self.wavelet_check else []:
            row["note"] = with_wavelet_warning(row.get("note"))
        write_table(job.output.scores, SCORES, result.scores, **self.who.cells)
        write_table(job.output.waves, WAVES, result.waves, **self.who.cells)
        halves = split_halves(epochs, job.wildcards.folder, self.scoring, weights)
        np.savez(job.output.halves, **halves)  # type: ignore[arg-type]


def resamples_ahead(plan: Plan) -> bool:
    """The mean's bootstrap is quick and seldom needed, so it is left to the scores."""
    average = plan.study.average
    is_slow = any(method.choice.name != "mean" for method in average.methods)
    return is_slow and bool(average.bootstrap and plan.study.erps)


@dataclass(frozen=True)
class Resample(SessionStep):
    scoring: Scoring  # without the components, whose windows do not matter here
    places: list[Place]

    @classmethod
    def of(cls, plan: Plan, session: Session) -> Self:
        scoring = Score.of(plan, session).scoring
        methods = [method for method in scoring.methods if method.name != "mean"]
        return cls(replace(scoring, methods=methods, components={}, regions={}), scoring.places)

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return resamples_ahead(plan)

    def run(self, job: Job) -> None:
        import numpy as np

        from erpflow.epochs.store import read_clean_epochs
        from erpflow.measures.cellfit import resample_session

        epochs = read_clean_epochs(job.input[0])
        waves = resample_session(epochs, job.wildcards.folder, self.scoring, self.places)
        np.savez(job.output[0], **waves)  # type: ignore[arg-type]


def parts_of_other_kinds(plan: Plan, _: object, part: str) -> list[str]:
    """What each session has of each topic that measures a component."""
    topics = dict.fromkeys(component.topic for component in plan.study.non_erps.values())
    files = (
        (plan.paths_of(session), topic + part)
        for topic in topics
        for session in plan.survey.sessions
    )
    return [paths.arrays(name) if part == "halves" else paths.table(name) for paths, name in files]


@dataclass(frozen=True)
class GatherTrials(GroupStep):
    simulated: bool
    stems: list[str]
    quantities: dict[str, Quantity]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.simulated, list(plan.sessions), trial_quantities(plan))

    def run(self, job: Job) -> None:
        from erpflow.measures.amplitudes import with_values
        from erpflow.tables.files import publish_table, read_tables

        rows = read_tables(job.input.parts, TRIALS)
        if job.input.others:
            rows = with_values(rows, read_tables(job.input.others, TRIAL_VALUES), self.quantities)
        publish_table(job.output[0], described_trials(self.quantities), rows, self.simulated)


class GatherScores(Gathering):
    table = SCORES


@dataclass(frozen=True)
class WidenScores(GroupStep):
    simulated: bool
    everyone: list[Who]
    participants: dict[str, dict[str, str]]  # by column and subject

    @classmethod
    def of(cls, plan: Plan) -> Self:
        table = plan.survey.participants
        columns = (
            [name for name in table.columns if name != table.column("participant_id")]
            if table
            else []
        )
        people = {who.subject for who in plan.everyone}
        cells = {name: plan.survey.participant_column(name) for name in columns}
        participants = {
            name: {who: cells[name].get(who, MISSING) for who in sorted(people)} for name in columns
        }
        return cls(plan.simulated, plan.everyone, participants)

    def run(self, job: Job) -> None:
        from erpflow.measures.wide import widened
        from erpflow.tables.files import publish_table, read_table

        table, rows = widened(
            read_table(job.input.scores, SCORES), self.everyone, self.participants
        )
        publish_table(job.output[0], table, rows, self.simulated)


@dataclass(frozen=True)
class Reliability(GroupStep):
    simulated: bool
    sessions: list[str | None]  # each one's label
    components: list[str]
    cells: list[str]
    targets: list[float]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        study, labels = plan.study, [who.session for who in plan.everyone]
        return cls(
            plan.simulated,
            labels,
            list(study.erps),
            study.cell_names,
            study.reliability.targets,
        )

    def run(self, job: Job) -> None:
        from collections import defaultdict
        from itertools import cycle

        import numpy as np

        from erpflow.measures.reliability import reliability_rows
        from erpflow.tables.files import publish_table

        found, rows = defaultdict(list), []
        for label, path in zip(cycle(self.sessions), [*job.input.halves, *job.input.others]):
            saved = dict(np.load(path))
            for n, name in enumerate(saved.get("components", self.components)):
                for k, cell in enumerate(self.cells):
                    found[label, str(name), cell].append(
                        (saved["halves"][n, k], saved["counts"][n, k])
                    )
        for key in sorted(found, key=lambda key: self.sessions.index(key[0])):
            names = dict(zip(("session", "component", "condition"), key, strict=True))
            halves, counts = map(np.array, zip(*found[key], strict=True))
            rows += [names | row for row in reliability_rows(halves, counts, self.targets)]
        publish_table(job.output[0], RELIABILITY, rows, self.simulated)


class GatherTrialChannels(Gathering):
    table = TRIAL_CHANNELS

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return plan.per_channel


@dataclass(frozen=True)
class GrandAverage(GroupStep):
    simulated: bool
    everyone: list[Who]
    conditions: list[str]
    pools: list[str]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        pools = [name for name, contrast in plan.study.contrasts.items() if contrast.pool]
        return cls(plan.simulated, plan.everyone, list(plan.study.epochs.conditions), pools)

    def run(self, job: Job) -> None:
        from erpflow import fif
        from erpflow.measures.evoked import grand_averages
        from erpflow.measures.waveforms import grand_waveforms
        from erpflow.tables.files import publish_table, read_tables

        labels = (who.session for who in self.everyone)
        sessions = zip(labels, map(fif.read_averages, job.input.averages), strict=True)
        fif.write_averages(job.output.averages, grand_averages(sessions))
        waveforms = grand_waveforms(
            read_tables(job.input.waves, WAVES), self.conditions, self.pools
        )
        publish_table(job.output.waveforms[0], WAVEFORMS, waveforms, self.simulated)


@dataclass(frozen=True)
class PackWaves(GroupStep):
    names: list[str]
    cells: list[str]
    method: str

    @classmethod
    def of(cls, plan: Plan) -> Self:
        names, study = [who.name for who in plan.everyone], plan.study
        return cls(names, study.cell_names, study.average.methods[0].label)

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return bool(plan.study.erps) or not plan.study.epochs.every

    def run(self, job: Job) -> None:
        from erpflow import fif
        from erpflow.measures.viewer import packed_waves

        sessions = map(fif.read_averages, job.input)
        write_json(job.output[0], packed_waves(sessions, self.names, self.cells, self.method))


@dataclass(frozen=True)
class DrawErps(GroupStep):
    style: Style
    components: dict[str, Component]
    conditions: list[str]
    contrasts: list[str]
    differences: list[str]
    methods: list[str]
    sessions: list[str | None]  # each one's label
    has_onsets: bool

    @classmethod
    def of(cls, plan: Plan) -> Self:
        study = plan.study
        return cls(
            has_onsets=bool(study.erps) or not study.epochs.every,
            style=Style.of(plan),
            components=component_places(plan),
            conditions=list(study.epochs.conditions),
            contrasts=list(study.contrasts),
            differences=[
                name
                for name, contrast in study.contrasts.items()
                if contrast.weights or (contrast.lateral and contrast.lateral.wave == "difference")
            ],
            methods=[method.label for method in study.average.methods],
            sessions=[session.label for session in plan.survey.sessions],
        )

    def run(self, job: Job) -> None:
        import numpy as np

        from erpflow import fif
        from erpflow.figures.gallery import gallery
        from erpflow.measures.figures import draw_erps, draw_filters
        from erpflow.measures.trialimages import draw_trial_images
        from erpflow.tables.files import read_table

        averages = fif.read_averages(job.input.averages)
        with gallery(job.output[0], self.style) as figures:
            draw_erps(
                figures,
                read_table(job.input.waveforms, WAVEFORMS),
                {average.comment: average for average in averages},
                components=self.components,
                conditions=[*self.conditions, *self.contrasts],
                differences=self.differences,
                methods=self.methods,
                sessions=list(dict.fromkeys(self.sessions)) * self.has_onsets,
            )
            if job.input.filters:
                filters, maps = map(read_table, job.input.filters, (FILTERS, FILTER_MAPS))
                draw_filters(figures, filters, maps, averages[0].info, self.components)
            waves = zip(self.sessions, map(np.load, job.input.waves), strict=True)
            draw_trial_images(
                figures, waves, list(self.components), self.style.shown(self.conditions)
            )


def products(plan: Plan) -> list[Products]:
    return [
        Products("trials", [TRIALS, *[TRIAL_CHANNELS] * plan.per_channel]),
        Products("trials", [FILTERS, FILTER_MAPS] * has_filters(plan)),
        Products("averages", [SCORES, SCORES_WIDE, RELIABILITY, WAVEFORMS], galleries=["erps"]),
        Products("report", records=["viewer"] * PackWaves.is_wanted(plan)),
    ]
