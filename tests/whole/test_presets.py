"""The ERP CORE presets, on simulated recordings with the paper's codes and a planted effect."""

import shutil

import numpy as np
import pandas as pd
import pytest

from erpflow.cli.main import main
from erpflow.study.plan import plan_study

from helpers import REPOSITORY, table, write_run
from warm import run_module

EYES = ["HEOG_left", "HEOG_right", "VEOG_lower"]
EEG = "FP2 FCz C3 C4 CPz Pz P9 P10 PO7 PO8".split()
RATE, SIZE = 128, 4
# The planted wave's times, and each kind of trial: its events and the channel that has the wave.
FLANKERS = [(11, 111), (21, 121), (12, 212), (22, 222), (11, 211), (22, 122)]
TASKS = {
    "n170": (
        0.11,
        0.15,
        {
            (7, 201): "PO8",
            (40, 201): "PO8",
            (41, 201): "",
            (101, 201): "",
            (180, 201): "",
            (42, 202): "PO8",
        },
    ),
    "mmn": (0.125, 0.225, {(80, 80, 70): "FCz", (80,): ""}),
    "n2pc": (
        0.2,
        0.275,
        {(111, 201): "PO8", (212, 201): "PO8", (121, 201): "PO7", (122, 202): "PO8"},
    ),
    "n400": (0.3, 0.5, {(121, 221, 201): "CPz", (111, 211, 201): "", (112, 212, 202): "CPz"}),
    "p3": (0.3, 0.6, {(22, 201): "Pz", (21, 201): "", (54, 201): "", (25, 202): "Pz"}),
    "lrp": (-0.1, 0, dict(zip(FLANKERS, ["C4", "C4", "C3", "C3", "C4", "C3"], strict=True))),
    "ern": (0, 0.1, dict(zip(FLANKERS, ["", "", "", "", "FCz", "FCz"], strict=True))),
}


def simulate(root, task, subject):
    start, stop, kinds = TASKS[task]
    rng, events, now = np.random.default_rng(int(subject)), [], 3.0
    time = np.arange(110 * RATE) / RATE
    data = pd.DataFrame(rng.normal(0, 0.3, (len(time), 13)), columns=EEG + EYES)
    for n in rng.permutation(24) % len(kinds):
        codes, channel = list(kinds.items())[n]
        onsets = now + np.arange(len(codes)) * 0.75
        events += zip(onsets, codes, strict=True)
        is_visual = task not in ("mmn", "lrp", "ern")
        onset = onsets[-2] + 0.026 if is_visual else onsets[-1]
        edges = [start - 0.06, start - 0.03, stop + 0.03, stop + 0.06]
        if channel:
            data[channel] += (
                np.interp(time - onset, edges, [0, 1, 1, 0]) * SIZE * (1 if task == "p3" else -1)
            )
        now = onsets[-1] + 2.5
    table = pd.DataFrame(events, columns=["onset", "value"]).assign(duration=0)
    signal = {"channels": EEG + EYES, "rate": RATE, "types": dict.fromkeys(EYES, "EOG")}
    write_run(root, subject, data=data.to_numpy().T, events=table, task=task, **signal)


def init(capsys, *arguments):
    assert main(["init", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_each_preset_is_offered_and_recovers_its_effect(tmp_path, capsys):
    for task in TASKS:
        for subject in ("01", "02"):
            simulate(tmp_path / task, task, subject)
        offered = [
            line for line in init(capsys, tmp_path / task).splitlines() if "--preset" in line
        ]
        assert [line.split()[-1] for line in offered] == [f"erp-core-{task}"]
        text = init(capsys, tmp_path / task, "--preset", f"erp-core-{task}")
        (tmp_path / f"{task}.yaml").write_text(text + "ocular: {method: none}\n")
    studies = ", ".join(str(tmp_path / f"{task}.yaml") for task in TASKS)
    config = ["until=statistics", f"studies=[{studies}]", f"results={tmp_path / 'results'}"]
    done = run_module("snakemake", ["--cores", 2, "--config", *config], REPOSITORY)
    assert done.returncode == 0, done.stderr
    found = {
        task: table(tmp_path / "results" / task, "statistics")["estimate"].item() for task in TASKS
    }
    # The average reference takes a tenth. A gentle 0.1 Hz high-pass takes a tenth of a long wave.
    planted = dict.fromkeys(TASKS, -SIZE) | {"p3": SIZE, "n170": -0.9 * SIZE}
    assert found == pytest.approx(planted, rel=0.1)


def test_a_preset_for_other_codes_is_refused(tmp_path, capsys):
    simulate(tmp_path, "p3", "01")
    assert main(["init", str(tmp_path), "--preset", "erp-core-mmn"]) == 1
    assert "no event has a code of its condition deviant" in capsys.readouterr().err


def test_a_preset_does_without_the_eye_channels_and_reference_that_are_missing(tmp_path, capsys):
    events = pd.DataFrame({"onset": [2, 2.5, 5, 5.5], "value": [11, 201, 12, 201]})
    write_run(tmp_path / "bids", seconds=10, events=events, rate=64)
    (tmp_path / "study.yaml").write_text(init(capsys, tmp_path / "bids", "--preset", "erp-core-p3"))
    study = plan_study(tmp_path / "study.yaml").study
    assert (study.preprocess.reference, study.channels.bipolar) == ("average", {})
    assert [test.test for test in study.epochs.reject] == ["voltage", "peak-to-peak"]


def test_the_n170_counts_on_real_events(real_data, tmp_path, capsys):
    root = tmp_path / "bids"
    shutil.copytree(real_data / "sidecars/erpcore-n170", root, copy_function=shutil.copyfile)
    (path,) = root.glob("sub-*/eeg/*_events.tsv")
    path.parent.chmod(0o755)
    path.with_name(path.name.replace("events.tsv", "eeg.set")).touch()
    assert init(capsys, root).count("--preset erp-core-") == 1
    (tmp_path / "study.yaml").write_text(init(capsys, root, "--preset", "erp-core-n170"))
    census = plan_study(tmp_path / "study.yaml").census
    # By the data set's words instead of its codes, and by the row that follows.
    events = pd.read_csv(path, sep="\t")
    in_time = (events["onset"].shift(-1) - events["onset"] - 0.026).between(0.2, 1)
    correct = events["event_type"].shift(-1) == "correct_response"
    counts = events[in_time & correct & (events["trial_type"] == "stimulus")]["event_type"]
    assert census.totals == {"sub-001": 320}
    assert census.usable["sub-001"] == counts.str.replace("_", "-").value_counts().to_dict()
