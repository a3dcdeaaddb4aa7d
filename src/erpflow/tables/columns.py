"""Each table's columns, in order, with their meaning and unit."""

from typing import Literal, NamedTuple


class Column(NamedTuple):
    kind: Literal["text", "count", "number", "flag"]
    meaning: str
    unit: str | None = None


def _text(meaning: str) -> Column:
    return Column("text", meaning)


def _count(meaning: str) -> Column:
    return Column("count", meaning)


def _number(meaning: str, unit: str | None = None) -> Column:
    return Column("number", meaning, unit)


_SESSION = {"session": _text("Session label; n/a if the data set has no sessions")}
_WHO = {"subject": _text("Participant label, without the sub- prefix")} | _SESSION
_TRIAL = {"trial": _count("Number from 1, in time order across the session's runs")}
_COMPONENT = {"component": _text("ERP component, as named in the study")}
_CONDITION = {"condition": _text("Condition or contrast, as named in the study")}
_SERIES = _SESSION | _COMPONENT | _CONDITION
_AVERAGING = {"method": _text("Label of the averaging method")}
_CHANNEL = {"channel": _text("One channel, or 'all' for the mean of the component's channels")}
_NOTE = {"note": _text("What to know before using this row")}

TABLES: dict[str, dict[str, Column]] = {
    "trials": {
        **_WHO,
        "run": _text("Run label"),
        **_TRIAL,
        "onset": _number("Time in the source recording, after any trigger correction", "s"),
        "condition": _text("The trial's condition"),
        "kept": Column("flag", "Whether the trial is used"),
        "reason": _text("Why the trial is not kept"),
    },
    "trial_channels": {
        **_WHO,
        **_TRIAL,
        **_COMPONENT,
        "channel": _text("One of the component's channels"),
        "kept": Column("flag", "Whether the trial is used at this channel"),
        "reason": _text("Why it is not"),
        "value": _number("Mean amplitude in the component's window, if kept", "µV"),
    },
    "scores": {
        **_WHO,
        **_CONDITION,
        "part": _text("'all' trials, or a share of the trial numbers such as '1of3'"),
        **_AVERAGING,
        **_COMPONENT,
        **_CHANNEL,
        "measure": _text("What was measured on the average"),
        "n_trials": _count("Kept trials in the average, at the channel that has the fewest"),
        "value": _number("The score, in the row's unit"),
        "unit": _text("µV for an amplitude, s for a latency"),
        "sme": _number("Standardized measurement error of the score, in the row's unit"),
        **_NOTE,
    },
    "waveforms": {
        **_SESSION,
        **_COMPONENT,
        **_CONDITION,
        **_AVERAGING,
        "time": _number("Time from the onset", "s"),
        "n": _count("Participants in the grand average"),
        "value": _number("Grand average over the component's channels", "µV"),
        "ci_low": _number("95% band across participants; across trials if n is 1", "µV"),
        "ci_high": _number("The band's upper edge", "µV"),
    },
    "ocular": {
        **_WHO,
        "ic": _count("Independent component, from 0 as in MNE"),
        "correlation": _number("Its strongest correlation with an eye signal, with its sign"),
        "removed": Column("flag", "Whether it was removed"),
        "reason": _text("Why it was removed or kept"),
        "blink_share": _number("Its share of the blink-locked average"),
        "blink_map": _number("Absolute correlation of its map with a blink's"),
        "glance_map": _number("Absolute correlation of its map with a sideways glance's"),
        "events": _count("Large, brief deflections in its course"),
        "fit": _text("Names this ICA fit, for ocular.remove and ocular.keep"),
    },
    "quality": {
        **_WHO,
        "blinks_per_minute": _number("Blinks that the ocular method found; n/a without ICA"),
        "components_removed": _count("Independent components removed"),
        "blink_residue": _number("What is left of the blink-locked average's peak", "%"),
        "n_bad_channels": _count("Bad channels"),
        "bad_channels": _text("Their names, each with its reason"),
        "n_trials": _count("Trials, kept or not"),
        "n_kept": _count("Kept trials"),
        "baseline_noise": _number("Median SD within a kept epoch's baseline", "µV"),
        "flags": _text("Why this session deserves a look"),
    },
    "changepoints": {
        **_WHO,
        **_COMPONENT,
        **_CONDITION,
        "method": _text("Label of the changepoint method"),
        "n": _count("Trials in the series"),
        "changepoint": _number(
            "Where the series changes; it means nothing unless p is small", "trial"
        ),
        "ci_low": _number("Lower end of the changepoint's 95% interval", "trial"),
        "ci_high": _number("Upper end of the changepoint's 95% interval", "trial"),
        "p": _number("p of the test for any change"),
        "p_independent": _number("The same p if trials are taken as independent, as published"),
        "slope_before": _number("Slope before the changepoint", "µV/trial"),
        "slope_after": _number("Slope after the changepoint", "µV/trial"),
        "rss": _number("Residual sum of squares", "µV²"),
        "residual_sd": _number("Square root of rss over its degrees of freedom", "µV"),
        "sd": _number("Standard deviation of the series", "µV"),
        "autocorrelation": _number("Of the residuals at lag 1; p allows for it"),
        "other_changepoints": _text("Further shifts that `step` found, separated by spaces"),
        **_NOTE,
    },
    "changepoint_fits": {
        **_WHO,
        **_COMPONENT,
        **_CONDITION,
        "method": _text("Label of the changepoint method"),
        **_TRIAL,
        "value": _number("The trial's mean amplitude", "µV"),
        "fitted": _number("The fitted value at that trial", "µV"),
    },
    "changepoint_group": {
        **_SERIES,
        "kind": _text("'median' of people's own changepoints, or one 'pooled' fit to all trials"),
        "method": _text("Label of the changepoint method, or the pooled fit's shape"),
        "n": _count("Participants"),
        "n_changed": _count("Those with p under 0.05, whom the median and quartiles are of"),
        "changepoint": _number("The median, or the pooled fit's", "trial"),
        "p": _number("For any change in the pooled trials; it speaks of these people only"),
        "q1": _number("Lower quartile", "trial"),
        "q3": _number("Upper quartile", "trial"),
        "ci_low": _number("95% interval from resampling people: lower end", "trial"),
        "ci_high": _number("Its upper end", "trial"),
        **{
            f"slope_{side}{end}": _number(f"Pooled slope {side} the change{words}", "µV/trial")
            for side in ("before", "after")
            for end, words in (("", ""), ("_low", ": 95% lower end"), ("_high", ": 95% upper end"))
        },
    },
    "learning_curves": {
        **_SERIES,
        "trial": _number("Place in the session", "trial"),
        "n": _count("Participants"),
        "value": _number("The pooled fit", "µV"),
        "ci_low": _number("95% band from resampling people: lower edge", "µV"),
        "ci_high": _number("Its upper edge", "µV"),
    },
    "ocular_effect": {
        **_WHO,
        **_SERIES,
        "method": _text("Label of the changepoint method"),
        **{
            f"{name}_{case}": _number(f"{name} of changepoints.tsv, {case} ocular correction", unit)
            for name, unit in (("changepoint", "trial"), ("residual_sd", "µV"), ("sd", "µV"))
            for case in ("with", "without")
        },
    },
    "ocular_effect_tests": {
        **_SERIES,
        "method": _text("Label of the changepoint method"),
        "quantity": _text("The column of ocular_effect.tsv that is compared"),
        "n": _count("Participants"),
        "median_with": _number("Median with ocular correction"),
        "median_without": _number("Median without it"),
        "statistic": _number("Wilcoxon's signed-rank statistic"),
        "p": _number("Two-sided p"),
    },
    "statistics": {
        "name": _text("The test's name in the study"),
        "test": _text("The kind of test"),
        **_COMPONENT,
        **_AVERAGING,
        "measure": _text("The score that was tested"),
        "effect": _text("The factor, or the factors of an interaction joined by a colon"),
        "comparison": _text("What the estimate is of"),
        **_CHANNEL,
        "n": _count("Participants in the test"),
        "start": _number("A cluster's first sample", "s"),
        "stop": _number("Its last", "s"),
        "estimate": _number("The comparison; for an effect of more than 1 df, its partial eta²"),
        "unit": _text("Unit of the estimate and its interval"),
        "ci_low": _number("Lower end of the estimate's 95% interval"),
        "ci_high": _number("Upper end of the estimate's 95% interval"),
        "statistic_name": _text("t, W, F or cluster mass"),
        "statistic": _number("The test statistic"),
        "df1": _number("Degrees of freedom; for F, the numerator's before correction"),
        "df2": _number("For F, the denominator's before correction"),
        "epsilon": _number("For F, Greenhouse-Geisser epsilon"),
        "p": _number("Two-sided p; for F, with the Greenhouse-Geisser correction"),
        "p_spherical": _number("For F, p without that correction"),
        "p_adjusted": _number("p after Holm's correction within this name; a cluster's needs none"),
        "effect_size_name": _text("The kind of effect size"),
        "effect_size": _number("Its value"),
        "missing": _text("Participants of the study who are not in the test"),
        **_NOTE,
    },
}

# What one step hands to the next.
WORKING_TABLES: dict[str, dict[str, Column]] = {
    "placed": TABLES["trials"] | {"sample": _count("The onset in the joined recording")},
    "waves": {
        **_WHO,
        **_COMPONENT,
        **_CONDITION,
        **_AVERAGING,
        "time": _number("Time from the onset", "s"),
        "n_trials": _count("Kept trials in the average"),
        "value": _number("Average over the component's channels", "µV"),
        "se": _number("Its standard error across trials", "µV"),
    },
}


def added_column(table: str, name: str) -> Column:
    """A column that comes from the study: a component, a condition, or one of the events'."""
    if table == "quality":
        return _count(f"Kept trials of {name.removeprefix('kept_')}")
    if table not in ("trials", "placed"):
        raise KeyError(f"{table} has no column {name}")
    if name.startswith("event_"):
        return _text(f"The column '{name.removeprefix('event_')}' of events.tsv")
    return _number(f"Mean amplitude of {name} in a kept trial", "µV")
