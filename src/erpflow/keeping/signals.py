"""The continuous signals, which `keep: epochs` drops once the report is made."""

from erpflow.keeping.ledger import Ledger
from erpflow.study.plan import Plan

_KINDS = ("referenced", "filtered", "denoised")


def recorded_signals(plan: Plan, ledger: Ledger) -> dict[str, str]:
    """Path -> digest, of the study's sessions. One whose recordings vanished keeps its signals."""
    sessions = map(plan.paths_of, plan.survey.sessions)
    names = set(ledger.within(paths.recording(kind) for paths in sessions for kind in _KINDS))
    return {
        name: digest
        for entry in ledger.entries()
        for name, digest in entry.files.items()
        if name in names and (ledger.folder / name).exists()
    }


def save_edited_signals(plan: Plan, ledger: Ledger) -> None:
    """Snakemake deletes a temporary file whoever wrote it last."""
    for name, digest in recorded_signals(plan, ledger).items():
        if not ledger.holds(name, digest):  # `Ledger.edited` would read every other result too
            ledger.keep_copy(name)


def drop_signals(plan: Plan, ledger: Ledger) -> None:
    """Those that Snakemake left, as no job of this run made or read them."""
    for name, digest in recorded_signals(plan, ledger).items():
        if ledger.holds(name, digest):
            (ledger.folder / name).unlink()
        else:
            ledger.rescue(name)
