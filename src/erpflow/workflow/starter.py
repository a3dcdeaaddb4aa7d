"""Write a first study file from what a data set holds."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from erpflow.errors import UserError, counted, listing, suggestion
from erpflow.recordings.events import as_span, meaning
from erpflow.recordings.finding import find_signal_files
from erpflow.recordings.names import find_channel
from erpflow.recordings.setup import common_setup
from erpflow.recordings.survey import Survey, survey_dataset
from erpflow.study.loading import presets
from erpflow.study.model import Dataset, Study
from erpflow.study.yamltext import read_yaml
from erpflow.textfiles import MISSING

MOST_CONDITIONS = 12
_NOT_CONDITIONS = ("onset", "duration", "sample", "event_sample", "response_time", "stim_file")
_NOT_STIMULI = re.compile(
    r"^(rt|r\s*\d+|comment|new segment|boundary|status)$|response|press", re.I
)


def starter_study(root: Path, preset: str | None, task: str | None) -> str:
    if preset and preset not in presets():
        raise UserError(f"there is no preset '{preset}'. {suggestion(preset, presets())}")
    files = find_signal_files(root)
    tasks = Counter(file.entities["task"] for file in files)
    task = task or tasks.most_common(1)[0][0]
    acquisitions = Counter(
        file.entities.get("acq") for file in files if file.entities["task"] == task
    )
    acquisition = (
        next((own for own, _ in acquisitions.most_common() if own), None)
        if len(acquisitions) > 1
        else None
    )
    dataset = Dataset(root=str(root), task=task, acquisition=acquisition)
    survey = survey_dataset(dataset)
    column, values = _condition_column(survey)
    inherited = read_yaml(presets()[preset]).content if preset else {}
    study = Study.model_validate(
        inherited
        | {"name": "new", "dataset": dataset}
        | {"epochs": inherited.get("epochs", {}) | {"conditions": {"any": {column: list(values)}}}}
    )
    setup = common_setup(study, survey)
    people = counted(len({session.subject for session in survey.sessions}), "participant")
    lines = [
        "# An erpflow study. Times are in seconds and amplitudes in microvolts.",
        "# `erpflow check FILE` counts its trials, and `erpflow run FILE` runs it.",
        f"name: {_quoted(survey.task)}",
        *([f"extends: {preset}"] if preset else []),
        "",
        "dataset:",
        f"  root: {_quoted(str(root.resolve()))}  # or a path relative to this file",
        f"  task: {_quoted(survey.task)}  # {people}; tasks here: {listing(tasks)}",
        *([f"  acquisition: {_quoted(acquisition)}"] if acquisition else []),
        '  # exclude: ["01"]',
        "",
        *_photodiode(study, survey),
        *_processing(study, len(setup.eeg), setup.rate, commented=bool(preset)),
        *_epochs(study, survey, column, values, commented=bool(preset)),
        *_comment(f"EEG channels: {' '.join(setup.eeg)}"),
        *_components(study, setup.eeg),
        "# statistics:",
        "#   - {name: effect, test: paired-t, component: P300, conditions: [first, second]}",
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    plain = re.fullmatch(r"[A-Za-z/][\w/.-]*", text, re.ASCII) and text.lower() != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}#   ")


def _columns(survey: Survey) -> dict[str, Counter[str]]:
    columns: dict[str, Counter[str]] = {}
    for run in survey.runs:
        for name in run.events.table.columns:
            if name.casefold() not in _NOT_CONDITIONS:
                cells = (event.cells[name] for event in run.events.rows)
                columns.setdefault(name, Counter()).update(
                    cell for cell in cells if cell != MISSING and not as_span(1, 0, cell)
                )
    return {name: values for name, values in columns.items() if values}


def _condition_column(survey: Survey) -> tuple[str, Counter[str]]:
    """The column that most likely tells the stimuli apart, and its values."""
    columns = _columns(survey)
    if not columns:
        raise UserError(
            f"{survey.runs[0].events.table.path}: no event has a value to tell conditions by. "
            "Add a column such as trial_type."
        )

    def merit(name: str) -> tuple[bool, ...]:
        stimuli = [
            own
            for own, count in columns[name].items()
            if not _NOT_STIMULI.search(own) and count > 1
        ]
        worded = any(re.search(r"[^\W\d]{2}", own) for own in stimuli)
        telling = {own.casefold() for own in stimuli} - {"stimulus"}
        return (
            bool(telling),
            len(stimuli) <= MOST_CONDITIONS,
            worded and len(stimuli) > 1,
            name == "trial_type",
            len(stimuli) > 1,
        )

    best = max(columns, key=merit)
    return best, columns[best]


def _photodiode(study: Study, survey: Survey) -> Iterator[str]:
    if diode := study.trigger.photodiode:
        wired = all(
            find_channel(own, run.channels) for own in diode.channels for run in survey.runs
        )
        yield f"# The preset expects a photodiode at {listing(diode.channels)}. Without one:"
        yield f"{'# ' if wired else ''}trigger: {{photodiode: null, delay: 0}}"
        yield ""


def _processing(study: Study, n_eeg: int, rate: float, commented: bool) -> Iterator[str]:
    if commented:
        return
    low, high = study.preprocess.band
    high = min(high, int(0.4 * rate))
    few = n_eeg < 9
    yield "preprocess:"
    yield f"  reference: {'none' if few else 'average'}  # average, none, or a list of channels"
    yield f"  band: [{low:g}, {high:g}]  # Hz"
    yield "  padding: mirror  # spares the trials near a recording's ends"
    yield "ocular:"
    yield (
        "  method: none  # too few channels for ICA"
        if few
        else "  method: auto  # or zscore, or none"
    )
    if not few and high < study.ocular.fit_band[1]:
        yield f"  fit_band: [{study.ocular.fit_band[0]:g}, {high:g}]"
    yield ""


def _epochs(
    study: Study, survey: Survey, column: str, values: Counter[str], commented: bool
) -> Iterator[str]:
    yield "epochs:"
    yield "  conditions:  # a guess: keep those that are your stimuli"
    stimuli = [own for own, _ in values.most_common() if not _NOT_STIMULI.search(own)] or list(
        values
    )
    repeated = [own for own in stimuli if values[own] > 1] or stimuli
    seen = set()
    for value in sorted(dict(values.most_common(3 * MOST_CONDITIONS))):
        name = " ".join(value.split())
        used = value in repeated[:MOST_CONDITIONS] and meaning(value) not in seen
        seen.add(meaning(value))
        entry = f"{_quoted(name)}: {{{_quoted(column)}: {_quoted(value)}}}"
        yield f"    {'' if used else '# '}{entry}  # {counted(values[value], 'event')}"
    for name, others in _columns(survey).items():
        if name != column:
            yield from _comment(f"Column {name}: {listing(sorted(others), 12)}", "    ")
    if not commented:
        yield f"  window: {list(study.epochs.window)}"
        yield f"  baseline: {list(study.epochs.baseline or ())}"
        yield f"  reject_uv: {study.epochs.reject_uv:g}  # the largest range within an epoch"
    yield ""


def _components(study: Study, eeg: list[str]) -> Iterator[str]:
    changes: dict[str, Any] = {}
    for name, component in study.components.items():
        present = [own for own in component.channels if find_channel(own, eeg)]
        if present != component.channels:
            changes[name] = f"{{channels: [{', '.join(present)}]}}" if present else "null"
    if changes:
        yield "components:  # the preset's, cut to the channels that these recordings have"
        yield from (f"  {name}: {change}" for name, change in changes.items())
    elif not study.components:
        channel = next(
            filter(None, (find_channel(own, eeg) for own in ("Pz", "P8", "TP10"))), eeg[0]
        )
        yield "components:  # an example: choose your own before you look at the results"
        yield f"  P300: {{window: [0.3, 0.5], channels: [{_quoted(channel)}]}}"
    yield ""
