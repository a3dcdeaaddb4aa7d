"""Extract features, validate each analysis, and gather their tables."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from erpflow.cleaning.settings import artifact_removal
from erpflow.decoding.paths import analysis_table, counts_file, feature_files
from erpflow.decoding.physiology.finding import Place, files_of, places_of
from erpflow.decoding.planning import (
    analyses_by_key,
    analyses_of,
    feature_settings,
    features_by_key,
    short_key,
    stimulus_column,
)
from erpflow.decoding.records import Cleaning, Extraction
from erpflow.decoding.settings import Norms
from erpflow.decoding.tables import DECODING_TABLES
from erpflow.epochs.tables import PLACED
from erpflow.figures.style import Style
from erpflow.measures.tables import TRIALS
from erpflow.methods import MethodChoice
from erpflow.recordings.fingerprint import files_fingerprint
from erpflow.step import GroupStep, Job, Products, Step, Who, Wildcards
from erpflow.textfiles import read_record, write_json

if TYPE_CHECKING:
    from erpflow.decoding.extraction import SessionFeatures
    from erpflow.decoding.gathering import Cohort
    from erpflow.decoding.running import Analysis
    from erpflow.study.plan import Plan


EXPERIMENT = "decoding"
_EARLIER = "of earlier decoding settings"


@dataclass(frozen=True)
class _OfFeatures(Step):
    cleaning: Cleaning
    how: Extraction
    who: Who
    study_limit: float | None
    subjects: list[str]  # of every session, if averages must have equal trial counts
    places: list[list[list[Place]]]  # of the other signals, by run
    state_of_files: str | None

    @classmethod
    def for_job(cls, plan: Plan, wildcards: Wildcards) -> Self:
        session = plan.sessions[wildcards["stem"]]
        (cleaning, how), subjects = features_by_key(plan)[wildcards["key"]], []
        if column := how.target.participant:
            how = replace(how, of_person=plan.survey.participant_value(session.subject, column))
        if how.needs_trial_counts:
            how = replace(how, seed=(plan.study.seed, *session.name.encode()))
            subjects = [who.subject for who in plan.everyone]
        cleaning = replace(cleaning, artifacts=artifact_removal(plan.study, session))
        places = [[places_of(plan, run, signal) for run in session.runs] for signal in how.signals]
        files = files_of([place for by_run in places for of_run in by_run for place in of_run])
        state = plan.state_of(map(Path, files)) if files else None
        limit = plan.study.epochs.reject_uv
        return cls(cleaning, how, Who.of(session), limit, subjects, places, state)

    @classmethod
    def why_unwanted(cls, plan: Plan, wildcards: Wildcards) -> str | None:
        return None if wildcards.get("key") in features_by_key(plan) else _EARLIER

    def extracted(self, job: Job, how: Extraction) -> SessionFeatures:
        from erpflow import fif
        from erpflow.cleaning.store import read_ica
        from erpflow.decoding.preparing import extract
        from erpflow.epochs.exclusion import EXCLUDED
        from erpflow.preprocessing.timeline import read_timeline
        from erpflow.tables.files import read_table

        cleaning, files = self.cleaning, job.input
        if cleaning.reject_uv == "study":  # the limit that autoreject learned, if it did
            cleaning = replace(
                cleaning, reject_uv=read_record(files.clean)["limit"] or self.study_limit
            )
        raw, timeline = fif.read_raw(files.recording), read_timeline(files.record)
        ica = read_ica(files.ica) if files.ica else None
        trials = read_table(files.trials, PLACED)
        if read_record(files.clean).get("excluded"):
            trials = trials.assign(kept=False, reason=EXCLUDED)
        measured = None
        if files.measured:
            table = read_table(files.measured[0], TRIALS).fillna({"session": ""})
            is_this_session = (table["subject"] == self.who.subject) & (
                table["session"] == (self.who.session or "")
            )
            wanted = [
                name for columns in how.measured.values() for name in columns if name in table
            ]
            measured = table[is_this_session].set_index("trial")[wanted]
        return extract(raw, timeline, ica, trials, cleaning, how, measured, self.places)


class CountTrials(_OfFeatures):
    def run(self, job: Job) -> None:
        listed = self.extracted(job, replace(self.how, features=[]))
        write_json(job.output.counts, {"averages": listed.samples})


class ExtractFeatures(_OfFeatures):
    def run(self, job: Job) -> None:
        from erpflow.decoding.balancing import counts_between
        from erpflow.decoding.preparing import write_features

        how = self.how
        if listed := [read_record(file)["averages"] for file in job.input.counts]:
            how = replace(how, counts=counts_between(self.subjects, listed))
        write_features(job.output[0], job.output[1], self.extracted(job, how))


@dataclass(frozen=True)
class Decode(Step):
    everyone: list[Who]
    model: MethodChoice
    validation: MethodChoice
    fusion: str
    tuning_folds: int | str
    seed: int
    permutations: int
    curves: list[str]
    elimination_step: int
    published_validation: MethodChoice | None
    norms: Norms | None
    refit: bool
    stimulus: str | None
    trained: str | None
    state_of_files: str | None

    @classmethod
    def for_job(cls, plan: Plan, wildcards: Wildcards) -> Self:
        given = analyses_by_key(plan)[wildcards["key"]]
        return cls(
            everyone=plan.everyone,
            model=given.model.choice,
            validation=given.validation.choice,
            fusion=given.fusion,
            tuning_folds=given.tuning_folds,
            seed=plan.study.seed,
            permutations=given.permutations,
            curves=list(given.curves),
            elimination_step=given.elimination_step,
            published_validation=given.published_validation.choice if given.as_published else None,
            norms=given.norms,
            refit=given.refit,
            stimulus=stimulus_column(given, plan),
            trained=given.trained,
            state_of_files=files_fingerprint([Path(given.trained)]) if given.trained else None,
        )

    @classmethod
    def why_unwanted(cls, plan: Plan, wildcards: Wildcards) -> str | None:
        return None if wildcards.get("key") in analyses_by_key(plan) else _EARLIER

    def run(self, job: Job) -> None:
        import pandas as pd

        from erpflow.decoding.cores import over_cores
        from erpflow.decoding.norms import check_norms
        from erpflow.decoding.running import SOUND, apply_saved, decode
        from erpflow.tables.files import read_table, write_table

        files, everyone = job.input, [who.cells for who in self.everyone]
        cohort = self.cohort(files.features, files.trials, files.epochs)
        if self.trained:
            tables = apply_saved(cohort, self.analysis(), Path(self.trained))
        else:
            with over_cores(job.threads) as spread:
                tables = decode(cohort, self.analysis(), spread)
        if self.norms and cohort.data:
            sessions = zip(everyone, files.trials, strict=True)
            trials = pd.concat(read_table(path, PLACED).assign(**who) for who, path in sessions)
            sound = tables["decoding_predictions"].query(f"protocol == '{SOUND}'")
            tables["decoding_norms"] = check_norms(sound, trials, **self.norms.model_dump())
        for table in DECODING_TABLES:
            write_table(job.output[table.name], table, tables.get(table.name, []))

    def cohort(self, features: list[str], trials: list[str], epochs: list[str]) -> Cohort:
        from erpflow import fif
        from erpflow.channels.info import known_positions
        from erpflow.decoding.gathering import gather
        from erpflow.decoding.preparing import read_features
        from erpflow.decoding.schemes import BY_STIMULUS
        from erpflow.decoding.stimuli import with_stimuli
        from erpflow.tables.files import read_table

        sessions = list(map(read_features, features[::2], features[1::2]))
        if column := self.stimulus:
            tables = (read_table(path, PLACED) for path in trials)
            sessions = [with_stimuli(*pair, column) for pair in zip(sessions, tables, strict=True)]
        infos = map(fif.read_info, reversed(epochs))  # the first has the last word
        return gather(
            list(zip((who.cells for who in self.everyone), sessions, strict=True)),
            {name: at.tolist() for info in infos for name, at in known_positions(info).items()},
            within=self.validation.name == "within-subject",
            by_stimulus=self.validation.name in BY_STIMULUS and not self.trained,
            whole=bool(self.trained),
        )

    def analysis(self) -> Analysis:
        from erpflow.decoding.fitting import Recipe
        from erpflow.decoding.running import Analysis

        recipe = Recipe(self.model, self.validation, self.fusion, self.tuning_folds, self.seed)
        return Analysis(
            recipe,
            self.permutations,
            self.curves,
            self.elimination_step,
            self.published_validation,
            self.refit,
        )


@dataclass(frozen=True)
class _OfAnalyses(GroupStep):
    simulated: bool
    names: list[str]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.simulated, [analysis.name for analysis in analyses_of(plan.study)])

    @classmethod
    def is_wanted(cls, plan: Plan) -> bool:
        return bool(analyses_of(plan.study))


class GatherDecoding(_OfAnalyses):
    def run(self, job: Job) -> None:
        import pandas as pd

        from erpflow.tables.files import publish_table, read_table

        for table in DECODING_TABLES:
            parts = zip(self.names, job.input[table.name], strict=True)
            rows = pd.concat(
                [read_table(part, table).assign(name=name) for name, part in parts],
                ignore_index=True,
            )
            publish_table(job.output[table.name][0], table, rows, self.simulated)


@dataclass(frozen=True)
class DrawDecoding(_OfAnalyses):
    style: Style = field(default_factory=Style)

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return replace(super().of(plan), style=Style.of(plan))

    def run(self, job: Job) -> None:
        from erpflow import fif
        from erpflow.decoding.figures import draw_decoding
        from erpflow.figures.gallery import gallery
        from erpflow.tables.files import read_table

        tables = {table.name: read_table(job.input[table.name], table) for table in DECODING_TABLES}
        with gallery(job.output[0], self.style) as figures:
            for name in self.names:
                draw_decoding(figures, name, tables, fif.read_info(job.input.averages))


def everyones_counts(plan: Plan, wildcards: Wildcards) -> list[str]:
    _, how = features_by_key(plan)[key := wildcards["key"]]
    sessions = plan.survey.sessions if how.needs_trial_counts else []
    return [counts_file(plan.paths_of(session), key) for session in sessions]


def everyones_features(plan: Plan, wildcards: Wildcards) -> list[str]:
    analysis = analyses_by_key(plan)[wildcards["key"]]
    key = short_key(feature_settings(analysis, plan.study, plan.setup))
    sessions = map(plan.paths_of, plan.survey.sessions)
    return [file for session in sessions for file in feature_files(session, key)]


def table_of_each_analysis(table: str, plan: Plan, _: Wildcards) -> list[str]:
    return [analysis_table(plan.paths, key, table) for key in analyses_by_key(plan)]


def products(plan: Plan) -> list[Products]:
    wanted = bool(analyses_of(plan.study))
    return [Products("statistics", DECODING_TABLES, galleries=["decoding"])] * wanted


def measured_trials(plan: Plan, wildcards: Wildcards) -> list[str]:
    _, how = features_by_key(plan)[wildcards["key"]]
    return [plan.paths.table(TRIALS.name)] * bool(how.measured)
