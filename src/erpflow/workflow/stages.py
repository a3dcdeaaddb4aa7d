"""The stages that `erpflow run --until` takes, and the files that complete each."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from erpflow.workflow.plan import Plan

STAGES = ("filter", "ica", "epochs", "trials", "averages", "statistics", "report")


def targets(plan: "Plan", until: str) -> list[str]:
    """The files of every stage up to and including `until`."""
    paths, study = plan.paths, plan.study

    def each(file: Callable[..., str]) -> list[str]:
        return [file(plan.paths_of(session)) for session in plan.survey.sessions]

    corrects = study.ocular.method != "none"
    files = {
        "filter": [paths.description, *each(lambda own: own.recording("filtered"))],
        "ica": [paths.table("ocular")] if corrects else [],
        "epochs": each(lambda own: own.epochs("clean")),
        "trials": [paths.table("trials"), paths.table("ocular")],
        "averages": [paths.table("scores"), paths.grand_averages],
        "statistics": [paths.table("changepoints"), paths.table("statistics")],
        "report": [paths.report],
    }
    if plan.per_channel:
        files["trials"].append(paths.table("trial_channels"))
    if study.dataset.simulate:
        files["filter"].append(paths.simulated("dataset_description.json"))
    return [file for stage in STAGES[: STAGES.index(until) + 1] for file in files[stage]]
