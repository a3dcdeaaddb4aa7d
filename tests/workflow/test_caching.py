"""Which jobs a change makes Snakemake run. Each change is undone, so all start from one run."""

import re
import shutil
from contextlib import contextmanager

import pytest
import yaml

from helpers import REPOSITORY, erpflow, run_study, table, write_run, write_study

SIGNAL = {"prepare", "band_pass", "cut", "fit_ica", "choose_ocular", "clean"}
TEST = {"name": "t", "test": "paired-t", "component": "P3", "conditions": ["a", "b"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("caching")
    write_run(folder / "bids", "01", seed=1)
    write_run(folder / "bids", "02", seed=2, rate=500)  # too large to be hashed
    average = {"methods": ["mean", "median"], "bootstrap": 5}
    study = write_study(folder, ocular={"method": "auto"}, average=average, statistics=[TEST])
    run_study(study)
    return study


def jobs(study):
    """Subject, or "group", -> the rules that would run."""
    output = erpflow("run", study, "--", "--dry-run", cwd=study.parent)
    found = {}
    for rule, text in re.findall(r"^ *(?:local)?rule (\w+):\n((?: +\w+: .*\n)+)", output, re.M):
        subject = re.search(r"wildcards: .*folder=sub-(\w+)", text)
        found.setdefault(subject[1] if subject else "group", set()).add(rule)
    return found


@contextmanager
def edited(path, change):
    original = path.rename(path.with_name("original"))
    path.write_bytes(change(original.read_bytes()))
    try:
        yield
    finally:
        original.replace(path)


def with_settings(study, **sections):
    return edited(study, lambda text: yaml.safe_dump(yaml.safe_load(text) | sections).encode())


def test_a_second_run_does_nothing(study):
    assert jobs(study) == {}


def test_a_new_window_repeats_no_signal_processing(study):
    with with_settings(study, components={"P3": {"window": [0.3, 0.45], "channels": ["Pz"]}}):
        assert jobs(study)["01"] == {"amplitudes", "score"}


def test_other_channels_repeat_the_bootstrap(study):
    with with_settings(study, components={"P3": {"window": [0.3, 0.4], "channels": ["Cz"]}}):
        assert jobs(study)["01"] == {"amplitudes", "resample", "score"}


def test_a_new_test_repeats_only_the_tests_and_the_report(study):
    with with_settings(study, statistics=[TEST | {"test": "wilcoxon"}]):
        expected = {"all", "save_study", "run_tests", "draw_tests", "write_report"}
        assert jobs(study) == {"group": expected}


def test_a_new_ocular_rule_does_not_refit(study):
    with with_settings(study, ocular={"method": "zscore"}):
        assert jobs(study)["01"] & SIGNAL == {"choose_ocular", "clean"}


def test_an_override_repeats_one_person(study):
    fit = table(study.parent / "results/test", "ocular")["fit"].iloc[-1]
    with with_settings(study, ocular={"remove": {"02": {"fit": fit, "components": [1]}}}):
        found = jobs(study)
    assert set(found) == {"02", "group"}
    assert found["02"] & SIGNAL == {"choose_ocular", "clean"}


def test_a_new_participant_repeats_nobody_else(study):
    folder = write_run(study.parent / "bids", "03").parents[1]
    found = jobs(study)
    shutil.rmtree(folder)
    assert set(found) == {"03", "group"}
    assert {"gather_trials", "run_tests", "write_report"} <= found["group"]


@pytest.mark.parametrize(
    ("ending", "change", "repeated"),
    [
        ("events.tsv", lambda text: text.replace(b"\ta\t", b"\tb\t", 1), {"cut", "clean"}),
        ("channels.tsv", lambda text: text.replace(b"good", b"bad", 1), SIGNAL),
        ("eeg.vmrk", lambda text: text + b"Mk1=New Segment,,9000,1,0\n", SIGNAL),
        ("eeg.eeg", lambda data: bytes(4) + data[4:], SIGNAL),
    ],
)
def test_an_edited_file_repeats_what_reads_it(study, ending, change, repeated):
    with edited(next(study.parent.glob(f"bids/sub-02/eeg/*_{ending}")), change):
        found = jobs(study)
    assert set(found) == {"02", "group"}
    assert found["02"] & SIGNAL == repeated


def test_changed_library_code_repeats_the_steps_that_use_it(study, tmp_path, monkeypatch):
    for name in ("src", "workflow", "config"):
        shutil.copytree(REPOSITORY / name, tmp_path / name)
    shutil.copy2(REPOSITORY / "Snakefile", tmp_path)
    with (tmp_path / "src/erpflow/epochs/rejecting.py").open("a") as file:
        file.write("CHANGED = True\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))
    assert jobs(study)["01"] & SIGNAL == {"clean"}


def test_a_changed_step_repeats_no_other_step_of_its_file(study, tmp_path, monkeypatch):
    for name in ("src", "workflow", "config"):
        shutil.copytree(REPOSITORY / name, tmp_path / name)
    shutil.copy2(REPOSITORY / "Snakefile", tmp_path)
    steps = tmp_path / "src/erpflow/epochs/steps.py"
    steps.write_text(steps.read_text().replace("dict(vars(self))", "vars(self).copy()"))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))
    assert jobs(study)["01"] & SIGNAL == {"clean"}


def test_an_upgrade_of_mne_repeats_the_signal_processing(study, tmp_path, monkeypatch):
    (tmp_path / "mne-99.dist-info").mkdir()
    (tmp_path / "mne-99.dist-info/METADATA").write_text("Name: mne\nVersion: 99\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert jobs(study)["01"] >= SIGNAL


def test_results_without_snakemakes_record_are_not_trusted(study):
    record = study.parent / "results/.snakemake"
    aside = record.rename(study.parent / "aside")
    found = jobs(study)
    shutil.rmtree(record)
    aside.rename(record)
    assert found["01"] >= SIGNAL


def test_a_removed_participant_repeats_only_the_group(study):
    shutil.rmtree(study.parent / "bids/sub-02")
    assert set(jobs(study)) == {"group"}
