"""What happens around Snakemake's jobs. Only this module is given its `workflow` object."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from erpflow.cleaning.earlier import save_earlier_maps
from erpflow.errors import FILE_NOTICE, UserError, listing
from erpflow.keeping.freshness import edited_among, mark_departed, set_stale_aside
from erpflow.keeping.history import open_ledger, touch_warning, why_unwanted
from erpflow.keeping.ledger import Entry, Ledger
from erpflow.keeping.locking import lock_results
from erpflow.keeping.ownership import claim
from erpflow.keeping.signals import drop_signals, save_edited_signals
from erpflow.paths import BUNDLE
from erpflow.study.plan import Plan
from erpflow.study.products import every_step
from erpflow.workflow.configuration import read_configuration
from erpflow.workflow.job import take_failures
from erpflow.workflow.launching import start_launcher
from erpflow.workflow.memory import machine_memory
from erpflow.workflow.studies import Studies


@contextmanager
def _exit_on_mistakes() -> Iterator[None]:
    try:
        yield
    except UserError as error:
        sys.exit(error.for_terminal())


class Run:
    def __init__(self, workflow: Any, config: dict[str, object]) -> None:
        self.workflow = workflow
        self.is_module = not _is_ours(workflow.main_snakefile)
        # Snakemake's record of what ran stays with the results, wherever it is started from.
        self.enters_results = not self.is_module and not workflow.overwrite_workdir
        with _exit_on_mistakes():
            configuration = read_configuration(config, command_line=not self.is_module)
            self.studies = Studies(configuration, None if self.enters_results else Path.cwd())
        self.aliases = dict(self._aliases()) if self.enters_results else {}
        # A rule's output is temporary for all studies or none; `succeed` sees to the other cases.
        self.signals_are_temporary = all(map(self._drops_signals, self.studies.plans.values()))

    def settle(self) -> None:
        """Once Snakemake is in its working folder, and before it plans the jobs."""
        workflow = self.workflow
        os.environ["ERPFLOW_SOURCE"] = str(BUNDLE)  # for envs/erpflow.post-deploy.sh
        if workflow.remote_exec:
            # On a cluster's node, the Snakemake that runs the steps is given no executor.
            if "--executor" not in sys.argv and not self.is_module:
                start_launcher(draws=False)
            return
        for plan in self.studies.plans.values():
            _mark_origin(plan)
            ledger = Ledger(folder := Path(plan.paths.folder))
            if _deletes_outputs() and folder.is_dir():
                ledger = open_ledger(plan, folder)
                for name in ledger.edited():
                    ledger.keep_copy(name)
                _tell_rescues(ledger)
            if warning := touch_warning(plan, ledger):
                _warn(warning)
            if ledger.exists():
                with suppress(OSError):  # results that can only be read may still be looked at
                    claim(folder, plan, anew=False)
        # --jobs is for a cluster, whose nodes have memory of their own.
        local = not self.is_module and not workflow.resource_settings.nodes
        if local and "mem_mb" not in workflow.global_resources:
            workflow.register_resource("mem_mb", machine_memory())

    def start(self) -> None:
        """When there is work to do, before the first job."""
        dag, touching = self.workflow.dag, self.workflow.touch
        jobs = list(dag.needrun_jobs())
        remade = {str(file) for job in jobs for file in job.output}
        current = {str(file) for job in dag.jobs for file in job.output} - remade
        read = {str(file) for job in jobs if job.output for file in job.input} - remade
        ledgers = {folder: Ledger(Path(folder)) for folder in self.studies.plans}
        busy = [folder for folder, ledger in ledgers.items() if any(ledger.within(remade))]
        with _exit_on_mistakes():
            for folder in busy:
                lock_results(Path(folder))
        if not touching and not self.is_module and self.workflow.local_exec:
            start_launcher(draws=self.studies.until == "report")
        take_failures()
        _drop_default_rate_limit(self.workflow.scheduler)
        for plan in map(self.studies.plans.__getitem__, busy):
            ledger = open_ledger(plan, Path(plan.paths.folder))
            claim(ledger.folder, plan, anew=True)
            with _exit_on_mistakes():
                save_earlier_maps(ledger.folder)
            within = [set(ledger.within(files)) for files in (remade, current, read)]
            if touching:
                self._accept(plan, ledger, within[0])
            else:
                self._make_room(plan, ledger, *within)

    def succeed(self) -> None:
        for plan in filter(self._drops_signals, self.studies.plans.values()):
            if self.studies.is_finished(plan) and not self.workflow.touch:
                drop_signals(plan, ledger := Ledger(Path(plan.paths.folder)))
                _tell_rescues(ledger)
        self.studies.tidy()
        if not self.workflow.touch:
            self.studies.print_outcome()

    def fail(self) -> None:
        """Say the causes again at the end, where Snakemake's own lines no longer bury them."""
        for message in take_failures():
            print(message, file=sys.stderr)

    def _drops_signals(self, plan: Plan) -> bool:
        return self.studies.drops_signals(plan) and not self.workflow.storage_settings.notemp

    def _make_room(
        self, plan: Plan, ledger: Ledger, remade: set[str], current: set[str], read: set[str]
    ) -> None:
        def signature_now(entry: Entry) -> str | None:
            if not why_unwanted(plan, entry):
                return self.studies.signature(plan, entry)
            if _may_return(plan, entry):
                return None
            step = every_step().get(entry.step)
            return (
                self.studies.signature(plan, entry) if step and step.worth_keeping else "unwanted"
            )

        entries = ledger.entries()
        current |= {os.path.relpath(file, ledger.folder.resolve()) for file in plan.sources}
        set_stale_aside(
            ledger, entries, remade=remade, current=current, signature_now=signature_now
        )
        mark_departed(ledger, entries, plan.sessions)
        if self.signals_are_temporary:
            save_edited_signals(plan, ledger)
        _tell_rescues(ledger)
        if edited := edited_among(ledger, entries, read):
            _warn(
                f"later steps now read {listing(edited)}, changed after erpflow wrote it. If that "
                "is not meant, move the file away and run again."
            )

    def _accept(self, plan: Plan, ledger: Ledger, touched: set[str]) -> None:
        for entry in ledger.entries():
            if touched & entry.files.keys():
                ledger.accept(entry, self.studies.signature(plan, entry))
        _warn(
            f"--touch declares the results of {plan.study.name} current without making them, so "
            "they may not be those of its settings. --forceall makes them again."
        )

    def _aliases(self) -> Iterator[tuple[str, str]]:
        """Results on the command line, named from where the user is, and as the rules name them."""
        results = self.studies.results
        folders = [results / plan.paths.name for plan in self.studies.plans.values()]
        for word in dict.fromkeys(sys.argv[1:]):
            path = Path(os.path.realpath(word))
            if (
                any(map(path.is_relative_to, folders))
                and word.split("/")[0] not in self.studies.plans
            ):
                yield word, str(path.relative_to(results))


def _drop_default_rate_limit(scheduler: Any) -> None:
    """With any limit, each finished job makes Snakemake look at all waiting jobs once more in every
    second, which soon takes a whole core. Its default of 100 jobs a second limits nothing here."""
    limit = getattr(scheduler, "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        scheduler.job_rate_limiter = None


def _deletes_outputs() -> bool:
    """Snakemake does that without calling `onstart`."""
    dry = {"-n", "--dry-run", "--dryrun"}.intersection(sys.argv)
    return not dry and any(word.startswith("--delete-all") for word in sys.argv)


def _tell_rescues(ledger: Ledger) -> None:
    for source, target in ledger.rescued.items():
        _warn(
            f"{source} was yours, or changed after erpflow wrote it. It is kept as "
            f"{ledger.folder.resolve() / target}."
        )


def _is_ours(snakefile: str) -> bool:
    return Path(snakefile).resolve() in (BUNDLE / "Snakefile", BUNDLE / "workflow" / "Snakefile")


def _may_return(plan: Plan, entry: Entry) -> bool:
    """Whether an unwanted job's files stay in place: they are marked, or private."""
    stem = entry.wildcards.get("stem")
    departed = stem is not None and (stem not in plan.sessions or "key" in entry.wildcards)
    return departed or entry.step == "simulate"


def _mark_origin(plan: Plan) -> None:
    """Make the file that every first step has as an input.

    It lies with Snakemake's record of each result's settings. If that record is lost, the file is
    made anew and so is every result, where Snakemake alone would trust them all.
    """
    origin = Path(plan.paths.origin)
    if not origin.exists():
        origin.parent.mkdir(parents=True, exist_ok=True)
        origin.touch()


def _warn(sentence: str) -> None:
    print(FILE_NOTICE + sentence, file=sys.stderr, flush=True)
