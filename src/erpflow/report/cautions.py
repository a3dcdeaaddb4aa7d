"""Warnings that could change a conclusion."""

from collections.abc import Iterator

from erpflow.errors import listing
from erpflow.report.results import Results

FEW_TRIALS = 20
INFLATING_AVERAGES = ("corwacfm", "scheme5")  # measured: see docs/averaging.md


def cautions(results: Results) -> Iterator[str]:
    yield from results.notes
    yield from _trials(results)
    yield from _ocular(results)
    yield from _averages(results)
    yield from _changepoints(results)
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


def _averages(results: Results) -> Iterator[str]:
    tested = results.tables["statistics"].groupby("method")["name"].unique()
    for method in results.study.average.methods:
        if method.name in INFLATING_AVERAGES:
            sentence = (
                f"The average {method.label} enlarges amplitudes by an amount that depends on the "
                "noise, so conditions can differ for that reason alone."
            )
            if method.label in tested:
                sentence += f" Repeat the test {listing(tested[method.label])} with mean or robust."
            yield sentence
    scores = results.tables["scores"]
    unsettled = scores[scores["note"].fillna("").astype(str).str.contains("did not converge")]
    if len(unsettled):
        yield f"Averaging weights did not converge for {listing(unsettled['subject'].unique())}."


def _changepoints(results: Results) -> Iterator[str]:
    table = results.tables["changepoints"]
    for entry in results.study.changepoints:
        rows = table[
            (table["component"] == entry.component) & (table["method"] == entry.methods[0].label)
        ]
        own, control = (
            rows[rows["condition"] == name] for name in (entry.condition, entry.control)
        )
        if len(weak := own[~(own["p"] < 0.05)]):
            yield (
                f"{entry.component} in {entry.condition}: no evidence of a changepoint for "
                f"{listing(weak['subject'].unique())}. Their estimates are only numbers."
            )
        if len(bent := control[control["p"] < 0.05]):
            yield (
                f"The control, {entry.control}, changes for {listing(bent['subject'].unique())}"
                f" ({len(bent)} of {len(control)}; one in 20 would by chance)."
            )
