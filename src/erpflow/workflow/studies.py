"""The studies of one run, as the Snakefile's rules ask about them."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from erpflow.errors import UserError
from erpflow.experiments import DrawExperiment, RunExperiment, topic_of
from erpflow.keeping.files import prune
from erpflow.keeping.history import plan_in
from erpflow.keeping.ledger import Entry
from erpflow.paths import OUTDATED, ExperimentPaths, SessionPaths
from erpflow.report.notices import print_notices
from erpflow.step import STAGES, Step, Wildcards
from erpflow.study.plan import Plan
from erpflow.study.products import every_step, figure_indexes, galleries, records, tables, targets
from erpflow.workflow.configuration import Configuration
from erpflow.workflow.job import as_params, signature_of
from erpflow.workflow.memory import group_memory, session_memory

MOST_LINES = 40  # of findings and warnings on the terminal, over all studies
Lookup = Callable[[Any], Any]  # of a job's wildcards
Case = Callable[[Plan], bool]
_handed_on: dict[tuple[Path, Path, Path | None], Plan] = {}


class Studies:
    def __init__(self, configuration: Configuration, seen_from: Path | None = None) -> None:
        """`seen_from` is Snakemake's working folder, if that is not the results folder."""
        self.until, self.repeats = configuration.until, configuration.repeats
        self.results = configuration.results
        self.working_folder = seen_from or self.results
        self.plans: dict[str, Plan] = {}  # by the wildcard `study`
        self._asked = [(file, self.results, seen_from) for file in configuration.studies]
        for asked in self._asked:
            plan = _handed_on.pop(asked, None) or plan_in(*asked)
            if self.plans.setdefault(plan.paths.folder, plan) is not plan:
                raise UserError(
                    f"{asked[0]}: another study is called '{plan.study.name}'. Rename one."
                )

    def hand_on(self) -> None:
        """To the Snakefile of this process, which then need not plan them again."""
        _handed_on.update(zip(self._asked, self.plans.values(), strict=True))

    @property
    def pattern(self) -> str:
        """Matches the studies' folders only, so that no rule claims another workflow's files."""
        return "|".join(map(re.escape, self.plans))

    def drops_signals(self, plan: Plan) -> bool:
        """Not before the report, since the steps up to it read them."""
        return plan.study.keep == "epochs" and self.until == STAGES[-1]

    def is_finished(self, plan: Plan) -> bool:
        """False too after a run that was asked for another target."""
        return all((self.working_folder / file).exists() for file in targets(plan, self.until))

    def experiment(self, name: str = "{experiment}") -> ExperimentPaths:
        return ExperimentPaths(next(iter(self.plans.values())).results, name)

    def archives(self) -> list[str]:
        return [plan.paths.archive(plan.paths.name) for plan in self.plans.values()]

    def origin(self, wildcards: Any) -> str:
        return self.plans[wildcards.study].paths.origin

    def figure_indexes(self, wildcards: Any) -> list[str]:
        return figure_indexes(self.plans[wildcards.study])

    def targets(self) -> list[str]:
        return [file for plan in self.plans.values() for file in targets(plan, self.until)]

    def tables(self, wildcards: Any) -> list[str]:
        plan = self.plans[wildcards.study]
        return [plan.paths.table(name) for name in tables(plan)]

    def figures(self, wildcards: Any) -> list[str]:
        plan = self.plans[wildcards.study]
        return list(map(plan.paths.staged_figures, galleries(plan)))

    def records(self, wildcards: Any) -> list[str]:
        return records(self.plans[wildcards.study])

    def given(self, step: type[Step]) -> Lookup:
        """The step's record, as a rule's params."""
        return self.ask(lambda plan, wildcards: as_params(step.for_job(plan, wildcards)))

    def signature(self, plan: Plan, entry: Entry) -> str:
        """That which the entry's job would have now."""
        step = every_step().get(entry.step)
        return signature_of(as_params(step.for_job(plan, entry.wildcards))) if step else "unknown"

    def to_run_experiment(self, wildcards: Any) -> Mapping[str, object]:
        return as_params(RunExperiment(topic_of(wildcards.experiment), self.repeats))

    def to_draw_experiment(self, wildcards: Any) -> Mapping[str, object]:
        return as_params(DrawExperiment(topic_of(wildcards.experiment)))

    def ask(self, question: Callable[[Plan, Wildcards], object]) -> Lookup:
        return lambda wildcards: question(self.plans[wildcards.study], dict(wildcards))

    def each(self, file: Callable[[SessionPaths], str], when: Case = lambda _: True) -> Lookup:
        """One file of every session, for a step on the group."""

        def lookup(wildcards: Any) -> list[str]:
            plan = self.plans[wildcards.study]
            return [file(plan.paths_of(session)) for session in plan.survey.sessions if when(plan)]

        return lookup

    def when(self, case: Case, pattern: str) -> Lookup:
        """An input that only some studies have."""
        return self.ask(lambda plan, wildcards: pattern.format_map(wildcards) if case(plan) else [])

    def simulated(self, *endings: str) -> Lookup:
        def lookup(wildcards: Any) -> list[str]:
            plan = self.plans[wildcards.study]
            subject, task = plan.sessions[wildcards.stem].subject, plan.survey.task
            files = [plan.paths.simulated_run(subject, task, ending) for ending in endings]
            return files if plan.study.dataset.simulate else []

        return lookup

    def memory(self, recordings: float = 0, epochs: float = 0) -> Lookup:
        """Megabytes for a job that holds this many copies of a session's recording and epochs."""

        def lookup(wildcards: Any) -> int:
            plan, stem = self.plans[wildcards.study], wildcards.get("stem")
            session = plan.sessions[stem] if stem else plan.survey.sessions[0]
            return session_memory(plan, session, recordings, epochs)

        return lookup

    def group_memory(self, wildcards: Any) -> int:
        return group_memory(self.plans[wildcards.study])

    def tidy(self) -> None:
        """Remove the folders that results left in outdated/ when they were made again."""
        for plan in self.plans.values():
            top = self.results / plan.paths.name
            for folder in sorted([top / OUTDATED, *(top / OUTDATED).glob("**/")], reverse=True):
                prune(folder, top)

    def print_outcome(self) -> None:
        for plan in self.plans.values():
            if not self.is_finished(plan):
                continue
            room = MOST_LINES // len(self.plans)
            print_notices(plan, self.working_folder, room if self.until == "report" else None)
            folder = self.results / plan.paths.name
            if (folder / OUTDATED).is_dir():
                print(f"Note: Results that are no longer current lie in {folder / OUTDATED}.")
            if self.until == "report":
                print(f"Report of {plan.study.name}: {self.working_folder / plan.paths.report}")
            else:
                print(f"{plan.study.name}, up to {self.until}: {folder}")
