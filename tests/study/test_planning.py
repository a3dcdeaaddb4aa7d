"""What is found, and what is refused, before any signal is read."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from erpflow.cli.main import main
from erpflow.errors import UserError
from erpflow.preprocessing.settings import Preprocess
from erpflow.recordings.setup import common_rate
from erpflow.study.plan import plan_study

from helpers import CHANNELS, REPOSITORY, erpflow, write_run, write_study
from warm import run_module


@pytest.fixture
def folder(tmp_path):
    write_run(tmp_path / "bids", seconds=12)
    return tmp_path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"epochs": {"windwo": [0, 1]}}, "Did you mean 'window'"),
        ({"dataset": {"root": "nowhere"}}, "there is no folder"),
        ({"components": {"P3": {"window": [0.3, 0.4], "channels": ["Pzz"]}}}, "no channel 'Pzz'"),
        ({"epochs": {"conditions": {"c": {"trial_type": "c"}}}}, "Choose from: a, b"),
    ],
)
def test_a_mistake_stops_both_ways_of_running_before_any_work(folder, change, message):
    study = write_study(folder, **change)
    assert message in erpflow("run", study, cwd=folder, succeeds=False)
    arguments = ["-c1", "-s", REPOSITORY / "Snakefile", "--config", f"studies={study}"]
    done = run_module("snakemake", arguments, folder)
    assert done.returncode != 0
    assert message in done.stderr
    assert "Traceback" not in done.stderr + done.stdout
    assert not (folder / "results").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"preprocess": {"band": [1, 125]}}, "not below the Nyquist"),
        ({"preprocess": {"resample": 500}}, "above the lowest recorded rate"),
        ({"preprocess": {"reference": ["M1"]}}, "no channel 'M1'"),
        ({"epochs": {"window": [-0.1, 0.35]}}, "reaches outside the epoch"),
        ({"epochs": {"baseline": [-0.003, -0.001]}}, "no sample lies in this window"),
        ({"epochs": {"require": {"corect": 1}}}, "no events.tsv has a column 'corect'"),
        ({"epochs": {"require": {"trial_type": "a"}}}, "conditions.b: none of its events"),
        (
            {"epochs": {"conditions": {"x": {"duration": 0}, "a": {"trial_type": "a"}}}},
            "at most one",
        ),
        ({"dataset": {"exclude": ["1"]}}, "Did you mean '01'"),
        ({"dataset": {"task": "tset"}}, "Did you mean 'test'"),
        ({"channels": {"bad": {"02": ["Cz"]}}}, "no participant '02'"),
        ({"components": {"trial": {"window": [0, 0.1], "channels": ["Cz"]}}}, "has a column"),
        ({"changepoints": [{"component": "P4", "condition": "a"}]}, "no component 'P4'"),
    ],
)
def test_settings_that_do_not_fit_the_data(folder, change, message):
    with pytest.raises(UserError, match=message):
        plan_study(write_study(folder, **change))


def test_all_problems_come_at_once(folder):
    study = write_study(
        folder,
        preprocess={"band": [1, 200]},
        epochs={"conditions": {"c": {"trial_type": "c"}}},
        components={"N": {"window": [0.5, 0.9], "channels": ["X"]}},
    )
    with pytest.raises(UserError) as caught:
        plan_study(study)
    assert len(caught.value.problems) == 4


@pytest.mark.parametrize(
    ("recorded", "high", "expected"),
    [(2500, 40, 250), (1024, 40, 256), (128, 15, 128), (499, 40, 499), (1000, 100, 500)],
)
def test_automatic_rate(recorded, high, expected):
    assert common_rate(Preprocess(band=(1, high)), recorded) == expected


def test_runs_go_in_numeric_order_and_sidecars_are_inherited(tmp_path):
    for run in ("10", "2"):
        stem = write_run(tmp_path / "bids", session="pre", run=run, seconds=12, bad=["Cz"])
        for ending in ("channels.tsv", "eeg.json"):
            shutil.move(f"{stem}_{ending}", tmp_path / f"bids/task-test_{ending}")
    (session,) = plan_study(write_study(tmp_path)).survey.sessions
    assert [(run.label, run.marked_bad) for run in session.runs] == [("2", ["Cz"]), ("10", ["Cz"])]


def test_without_channel_and_rate_sidecars_the_header_serves(tmp_path):
    stem = write_run(tmp_path / "bids", channels=[*CHANNELS, "VEOG"], seconds=12)
    Path(f"{stem}_channels.tsv").unlink()
    Path(f"{stem}_eeg.json").unlink()
    setup = plan_study(write_study(tmp_path)).setup
    assert (setup.eeg, setup.rate) == (CHANNELS, 250)


def test_people_join_on_the_channels_that_all_have(folder):
    write_run(folder / "bids", "02", channels=["PZ", "T5", "FP1"], seconds=12)
    plan = plan_study(write_study(folder))
    assert plan.setup.eeg == ["Fp1", "P7", "Pz"]
    assert "Channel O1 is left out for all, since 02 lack it." in plan.notes
    with pytest.raises(UserError, match="have no EEG channel 'O1': 02"):
        plan_study(write_study(folder, components={"N": {"window": [0, 0.1], "channels": ["O1"]}}))


def test_a_test_must_say_what_to_do_with_sessions(tmp_path):
    for session in ("pre", "post"):
        write_run(tmp_path / "bids", session=session, seconds=12)
    test = {"name": "t", "test": "paired-t", "component": "P3", "conditions": ["a", "b"]}
    with pytest.raises(UserError, match="several sessions"):
        plan_study(write_study(tmp_path, statistics=[test]))


def test_results_may_not_go_into_the_data_set(folder):
    output = erpflow("run", write_study(folder), cwd=folder / "bids", succeeds=False)
    assert "in the data set" in output
    assert not (folder / "bids/results").exists()


def test_check_counts_trials(real_data, capsys):
    assert main(["check", str(real_data.parent / "studies/muse-n170.yaml")]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line[:4] == "sub-"]
    assert [int(row[2]) for row in rows] == [1174, 395, 795, 31, 192]


@pytest.mark.parametrize("preset", [[], ["--preset", "n250-actichamp"]])
def test_init_prints_a_study_that_passes_the_checks(real_data, tmp_path, capsys, preset):
    assert main(["init", str(real_data / "eeglab-attention"), *preset]) == 0
    (tmp_path / "study.yaml").write_text(capsys.readouterr().out)
    assert plan_study(tmp_path / "study.yaml").census.usable == {"sub-01": {"square": 80}}


def test_loading_the_snakefile_imports_nothing_heavy(tmp_path):
    script = (
        "import sys, snakemake.cli\n"
        "snakemake.cli.get_argument_parser()\n"
        "sys.modules.pop('pandas', None)\n"  # the SLURM plugin's own import
        "try: snakemake.cli.main(['--list-rules', '--config', 'results=' + sys.argv[1]])\n"
        "finally: print({'mne', 'scipy', 'pandas', 'erpflow'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path]
    done = subprocess.run(command, cwd=REPOSITORY, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "{'erpflow'}"


def test_a_value_that_nearly_matches_a_condition_is_pointed_out(folder):
    path = next(folder.rglob("*events.tsv"))
    path.write_text(path.read_text().replace("\ta\t", "\tA.\t", 1))
    assert "'A.' in 1 event, which does not match 'a'" in plan_study(write_study(folder)).notes[0]
