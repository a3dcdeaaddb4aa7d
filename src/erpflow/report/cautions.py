"""Warnings that could change a conclusion."""

from collections.abc import Iterator

from erpflow.errors import listing
from erpflow.report.results import Results

FEW_TRIALS = 20


def cautions(results: Results) -> Iterator[str]:
    yield from results.notes
    yield from _trials(results)
    yield from _ocular(results)
    for row in (
        results.tables["statistics"]
        .dropna(subset="missing")
        .drop_duplicates(["name", "missing"])
        .itertuples()
    ):
        yield f"The test {row.name} lacks these participants: {row.missing}."


def _trials(results: Results) -> Iterator[str]:
    few = []
    for name, trials in results.by_session("trials").items():
        kept = trials.loc[trials["kept"], "condition"].value_counts()
        for condition in results.study.epochs.conditions:
            if (count := kept.get(condition, 0)) < FEW_TRIALS:
                few.append(f"{name} ({condition}: {count})")
    if few:
        yield f"Averages of fewer than {FEW_TRIALS} trials are noisy: {listing(few)}."


def _ocular(results: Results) -> Iterator[str]:
    for each in results.sessions:
        if each.ica and not each.ica["fitted"]:
            yield f"{each.name} has no ocular correction: {each.ica['why']}."
        elif each.ica and not each.ica["converged"]:
            yield f"{each.name}: ICA did not converge in {each.ica['iterations']} iterations."
