"""Run the group tests, and draw the data behind them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

from erpflow.figures.style import Style
from erpflow.measures.tables import SCORES, TRIAL_CHANNELS, TRIALS
from erpflow.statistics.design import Design
from erpflow.statistics.planning import design_of
from erpflow.statistics.settings import tests_of
from erpflow.statistics.tables import DESCRIPTIVES, STATISTICS
from erpflow.step import GroupStep, Job, Products, Who
from erpflow.tables.kinds import Row

if TYPE_CHECKING:
    from erpflow.statistics.evidence import SessionFiles
    from erpflow.study.plan import Plan


def _designs(plan: Plan) -> list[Design]:
    return [design_of(test, plan) for test in tests_of(plan.study)]


def searches_fields(plan: Plan) -> bool:
    return any(design.test == "cluster" and design.has_field for design in _designs(plan))


def _session_files(everyone: list[Who], job: Job) -> list[SessionFiles]:
    from erpflow.statistics.evidence import SessionFiles

    weights = job.input.weights or [None] * len(everyone)
    fields = job.input.get("fields") or [None] * len(everyone)
    files = zip(everyone, job.input.averages, job.input.waves, weights, fields, strict=True)
    return [SessionFiles(*each) for each in files]


@dataclass(frozen=True)
class RunTests(GroupStep):
    simulated: bool
    everyone: list[Who]
    designs: list[Design]
    wavelet_check: bool

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.simulated, plan.everyone, _designs(plan), plan.study.epochs.wavelet_check)

    def run(self, job: Job) -> None:
        import numpy as np

        from erpflow.epochs.selectionbias import with_wavelet_warning
        from erpflow.epochs.store import read_clean_epochs
        from erpflow.statistics.differences import differences
        from erpflow.statistics.evidence import Evidence
        from erpflow.statistics.methods.cluster import MEMBERS
        from erpflow.statistics.running import run_tests
        from erpflow.tables.files import publish_table, read_table

        files = job.input
        epochs = dict(zip(self.everyone, files.epochs, strict=True))
        sessions = _session_files(self.everyone, job)
        evidence = Evidence(
            scores := read_table(files.scores, SCORES),
            read_table(files.trials, TRIALS),
            read_table(files.channels, TRIAL_CHANNELS) if files.channels else None,
            partial(differences, sessions=sessions, scores=scores),
            lambda subject, session: read_clean_epochs(epochs[Who(subject, session or None)]),
            sessions,
        )
        described: list[Row] = []
        table = run_tests(self.designs, evidence, described)
        means = [{key: row[key] for key in DESCRIPTIVES.columns} for row in described]
        publish_table(job.output.descriptives[0], DESCRIPTIVES, means, self.simulated)
        if self.wavelet_check and len(table):
            table["note"] = table["note"].map(with_wavelet_warning)
        members = table.pop(MEMBERS).dropna() if MEMBERS in table else {}
        np.savez_compressed(
            job.output.clusters, **{str(row): mask for row, mask in members.items()}
        )
        publish_table(job.output[0], STATISTICS, table, self.simulated)


@dataclass(frozen=True)
class DrawTests(GroupStep):
    style: Style
    everyone: list[Who]
    designs: list[Design]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(Style.of(plan), plan.everyone, _designs(plan))

    def run(self, job: Job) -> None:
        import numpy as np
        import pandas as pd

        from erpflow.figures.gallery import gallery
        from erpflow.statistics.clusterfigures import draw_clusters
        from erpflow.statistics.differences import differences
        from erpflow.statistics.evidence import Evidence, places_of
        from erpflow.statistics.figures import draw_scatter, draw_strips
        from erpflow.statistics.jackknife import jackknifed
        from erpflow.tables.files import read_table

        scores, tests = (
            read_table(job.input.scores, SCORES),
            read_table(job.input.tests, STATISTICS),
        )
        sessions = _session_files(self.everyone, job)
        trials, by_channel, members = pd.DataFrame(), None, np.load(job.input.clusters)
        if any(design.test == "mixed" for design in self.designs):
            trials = read_table(job.input.trials, TRIALS)
            if job.input.channels:
                by_channel = read_table(job.input.channels, TRIAL_CHANNELS)
        with gallery(job.output[0], self.style) as figures:
            for given in self.designs:
                design = replace(given, channels=places_of(given, scores))
                rows = tests[tests["name"] == design.name]
                if design.test == "cluster":
                    clear = [members[str(row)] for row in rows.index[rows["p"] < 0.05]]
                    draw_clusters(
                        figures, design, differences(design, sessions, scores), rows, clear
                    )
                    continue
                shown = scores
                if design.options.jackknife:
                    shown = pd.concat(
                        jackknifed(design, sessions, at).scores for at in design.channels
                    )
                if design.correlate:
                    draw_scatter(figures, design, shown, rows)
                else:
                    draw_strips(figures, design, Evidence(shown, trials, by_channel, None), rows)


def products(plan: Plan) -> list[Products]:
    return [Products("statistics", [STATISTICS, DESCRIPTIVES], galleries=["tests"])]
