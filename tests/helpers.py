"""Small BIDS data sets with a planted response, and ways to run a study on them."""

import json
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import yaml

from erpflow.cli.main import main
from erpflow.epochs.cutting import place_trials
from erpflow.epochs.steps import Cut
from erpflow.epochs.timing import timed_trials
from erpflow.preprocessing.filtering import filtered
from erpflow.preprocessing.planning import preparation
from erpflow.preprocessing.preparing import prepare
from erpflow.preprocessing.steps import BandPass
from erpflow.preprocessing.timeline import Timeline
from erpflow.study.plan import plan_study

from warm import run_module

REPOSITORY = Path(__file__).parents[1]
CHANNELS = ["Fp1", "Fp2", "F3", "F4", "C3", "Cz", "C4", "P7", "Pz", "P8", "O1", "O2"]
PLANTED = {"a": 10.0, "b": 4.0}  # µV at Pz, flat from 0.25 to 0.45 s
FORMATS = {".vhdr": "brainvision", ".edf": "edf", ".bdf": "bdf", ".set": "eeglab"}


def planted_signal(channels=CHANNELS, rate=250, seconds=64, seed=0, noise=1.0):
    """(channels, samples) in µV, and the events: a and b in turn, every 2 s."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate
    data = rng.normal(0, noise, (len(channels), len(time)))
    events = [(float(onset), "ab"[n % 2]) for n, onset in enumerate(range(2, seconds - 2, 2))]
    for onset, name in events if "Pz" in channels else []:
        shape = np.interp(time - onset, [0.15, 0.25, 0.45, 0.55], [0, 1, 1, 0])
        data[channels.index("Pz")] += PLANTED[name] * shape
    return data, pd.DataFrame(events, columns=["onset", "trial_type"]).assign(duration=0)


def write_run(
    root, subject="01", *, session=None, run=None, channels=CHANNELS, rate=250, extension=".vhdr",
    data=None, events=None, types=None, bad=(), task="test", **signal,
):  # fmt: skip
    """Write one run, and return the path of its files up to the last underscore."""
    if data is None:
        data, planted = planted_signal(channels, rate, **signal)
        events = planted if events is None else events
    folder = Path(root, f"sub-{subject}", f"ses-{session}" if session else "", "eeg")
    folder.mkdir(parents=True, exist_ok=True)
    entities = {"sub": subject, "ses": session, "task": task, "run": run}
    stem = folder / "_".join(f"{key}-{label}" for key, label in entities.items() if label)
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(channels, rate, "eeg"), verbose="error")
    raw.export(f"{stem}_eeg{extension}", FORMATS[extension], overwrite=True, verbose="error")
    events.to_csv(f"{stem}_events.tsv", sep="\t", index=False, na_rep="n/a")
    rows = {
        "name": channels,
        "type": [(types or {}).get(name, "EEG") for name in channels],
        "units": "µV",
        "status": ["bad" if name in bad else "good" for name in channels],
    }
    pd.DataFrame(rows).to_csv(f"{stem}_channels.tsv", sep="\t", index=False)
    Path(f"{stem}_eeg.json").write_text(json.dumps({"TaskName": task, "SamplingFrequency": rate}))
    return stem


def write_study(folder, **changes):
    """A study of `folder`/bids. A change to a section is merged into it."""
    study = {
        "name": "test",
        "dataset": {"root": "bids"},
        "preprocess": {"reference": "none", "band": [0.01, 40], "padding": "mirror"},
        "ocular": {"method": "none"},
        "epochs": {"conditions": {"a": {"trial_type": "a"}, "b": {"trial_type": "b"}}},
        "components": {"P3": {"window": [0.3, 0.4], "channels": ["Pz"]}},
        "figures": {"dpi": 72, "formats": ["png"]},  # quicker to draw
    }
    for key, value in changes.items():
        study[key] = study.get(key, {}) | value if isinstance(value, dict) else value
    path = Path(folder, "study.yaml")
    path.write_text(yaml.safe_dump(study, sort_keys=False, allow_unicode=True), "utf-8")
    return path


def erpflow(*arguments, cwd=None, succeeds=True, only_stdout=False):
    """Run the command as a user would, and return all that it printed."""
    done = run_module("erpflow", arguments, cwd)
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output
    assert "Traceback" not in output
    return done.stdout if only_stdout else output


def run_study(study, *arguments, results=None):
    """Run the workflow, and return the study's folder of results."""
    results = results or Path(study).parent / "results"
    erpflow("run", study, "--results", results, "--cores", 2, *arguments)
    return results / plan_study(Path(study)).paths.folder


def run_studies(folder, studies, until="report"):
    """Several, by name, in one start of Snakemake. Returns the folder that holds their results."""
    for name, study in studies.items():
        (folder / f"{name}.yaml").write_text(
            yaml.safe_dump(study | {"name": name}, sort_keys=False)
        )
    (folder / "config").mkdir(exist_ok=True)
    listed = {"studies": [f"{name}.yaml" for name in studies]}
    (folder / "config" / "config.yaml").write_text(yaml.safe_dump(listed))
    erpflow("run", "--cores", 2, "--until", until, cwd=folder)
    return folder / "results"


def table(results, name):
    path = results / "tables" / f"{name}.tsv"
    labels = dict.fromkeys(["subject", "session", "run", "condition"], str)
    return pd.read_csv(path, sep="\t", dtype=labels, keep_default_na=False, na_values="n/a")


def prepared(study, session=0):
    """The first step alone, in this process: the recording and its record."""
    plan = plan_study(study)
    settings = preparation(plan, plan.survey.sessions[session])
    return prepare(settings)


def measured(study, session=0):
    """Up to single trials in this process, without ICA or rejection: the trials and the record.

    `P3` is at the channel of the study's component of that name.
    """
    plan, (raw, record) = plan_study(study), prepared(study, session)
    timeline, chosen = Timeline(**record["timeline"]), plan.survey.sessions[session]
    runs, _ = timed_trials(Cut.of(plan, chosen).timing, timeline)
    trials = place_trials(runs, timeline, window=(-0.2, 0.8), delay=0)
    raw = filtered(raw, timeline, **vars(BandPass.of(plan, chosen)))
    signal, rate = raw.get_data(plan.study.components["P3"].channels)[0] * 1e6, timeline.rate

    def mean(sample, start, stop):
        return signal[sample + round(start * rate) : sample + round(stop * rate)].mean()

    kept = trials.loc[trials["kept"], "sample"]
    trials["P3"] = kept.map(lambda sample: mean(sample, 0.3, 0.4) - mean(sample, -0.2, 0))
    return trials, record


def assert_planted(trials, dropped=(), scale=1):
    """Just these trials are dropped, and each of the others has its condition's wave."""
    assert trials.loc[~trials["kept"], "trial"].tolist() == list(dropped)
    kept = trials[trials["kept"]]
    assert len(kept)
    np.testing.assert_allclose(kept["P3"], scale * kept["condition"].map(PLANTED), atol=1.2)


def notes_of(study, record=None):
    """All that the user is told of the recordings, as one text."""
    plan = plan_study(study)
    notes = [*plan.notes, *plan.doubts, *(note for run in plan.survey.runs for note in run.notes)]
    if record:
        notes += [*record["notes"], *(note for run in record["run_notes"] for note in run)]
    return " ".join(notes)


def imported(file, root, *flags, subject="01"):
    """Import a file, and return the recording as MNE reads it, and the events."""
    labels = ["--root", str(root), "--subject", subject, "--task", "t"]
    assert main(["import", str(file), *labels, *map(str, flags)]) == 0
    stem = root / f"sub-{subject}/eeg/sub-{subject}_task-t"
    raw = mne.io.read_raw(f"{stem}_eeg.vhdr", verbose="error")
    return raw, pd.read_csv(f"{stem}_events.tsv", sep="\t", dtype={"trial_type": str})


def refused(capsys, file, root, *flags):
    labels = ["--root", str(root), "--subject", "01", "--task", "t"]
    assert main(["import", str(file), *labels, *map(str, flags)]) == 1
    return capsys.readouterr().err


def modification_times(folder):
    return {
        str(path.relative_to(folder)): path.stat().st_mtime_ns
        for path in Path(folder).rglob("*")
        if ".snakemake" not in path.parts and path.is_file()
    }


def assert_auto_is_best(summary):
    """The targets for `auto`, on the ocular experiment's summary."""
    table = summary.set_index(["blinks", "channels", "eog", "method"]).unstack()
    errors = table["rmse"]
    assert (errors["auto"] <= 1.05 * errors[["zscore", "find_bads_eog"]].min(axis=1) + 1e-9).all()
    assert (errors["auto"] <= errors["none"] / 2)["frequent"].all()
    assert (table["untouched"]["auto"]["none"] >= 0.95).all()
    assert (table["erp_kept"]["auto"] >= 0.95).all()
