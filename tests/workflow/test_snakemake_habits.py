"""Snakemake's own flags, its targets and modules, and awkward paths."""

import os
import sys
import zipfile

import pytest

from erpflow.workflow.configuration import read_configuration

from helpers import PLANTED, REPOSITORY, erpflow, table, write_run, write_study
from warm import run_module

RESULTS = "take #2: faces"


def snakemake(*arguments, cwd=REPOSITORY):
    done = run_module("snakemake", ["--cores", 2, *arguments], cwd)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("habits")
    write_run(folder / "bids", channels=["Cz", "Pz"], seconds=24)
    write_study(folder, average={"methods": ["mean"]})
    (scratch := folder / ("scratch-" * 25)).mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", str(scratch))
        erpflow("run", "study.yaml", "--results", RESULTS, "--", "-C", "repeats=3", cwd=folder)
    return folder


def config(folder):
    return ["--config", f"studies={folder / 'study.yaml'}", f"results={folder / RESULTS}"]


def test_lint_is_clean_and_both_snakefiles_give_the_same_jobs(tmp_path):
    results = ["--config", f"results={tmp_path}"]
    assert "good condition" in snakemake("--lint", *results).stderr
    top, inner = (
        snakemake("--dag", "--snakefile", file, *results).stdout
        for file in ("Snakefile", "workflow/Snakefile")
    )
    assert top.startswith("digraph")
    assert top.count("->") == inner.count("->") > 100
    assert [path.name for path in tmp_path.iterdir()] == [".snakemake"]


def test_a_file_is_a_target_by_its_path_from_where_the_user_is(folder):
    (quality := folder / RESULTS / "test/tables/quality.tsv").unlink()
    snakemake(os.path.relpath(quality, REPOSITORY), *config(folder))
    assert quality.exists()
    assert (folder / RESULTS / "test/report.html").exists()


def test_snakemakes_report_has_the_figures(folder):
    report = folder / "report.zip"
    erpflow("run", "study.yaml", "--results", RESULTS, "--", "--report", report, cwd=folder)
    with zipfile.ZipFile(report) as archive:
        pictures = {name.rpartition("/")[2] for name in archive.namelist()}
    drawn = {path.name for path in (folder / RESULTS).glob("test/figures/**/*.png")}
    assert len(drawn) > 2
    assert drawn <= pictures


def test_another_workflow_uses_this_one_as_a_module(folder, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module eeg:\n    snakefile: {str(REPOSITORY / 'workflow/Snakefile')!r}\n"
        f"    config: {{'studies': [{str(folder / 'study.yaml')!r}], 'results': 'out/eeg'}}\n"
        "use rule * from eeg as eeg_*\n"
        "onstart:\n    eeg.erpflow_run.start()\n"
        "rule count:\n    default_target: True\n    input: 'out/eeg/test/tables/trials.tsv'\n"
        "    output: 'other/tables/trials.tsv'\n    shell: 'wc -l < {input} > {output}'\n"
    )
    snakemake(cwd=tmp_path)
    trials = table(tmp_path / "out/eeg/test", "trials")
    assert trials["P3"].tolist() == pytest.approx(trials["condition"].map(PLANTED).tolist(), abs=1)
    assert int((tmp_path / "other/tables/trials.tsv").read_text()) == len(trials) + 1


@pytest.mark.parametrize("name", ["take #2", "pilot: faces", "007", "true"])
def test_a_path_on_the_command_line_is_not_read_as_yaml(name, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["snakemake", "--config", f"results={name}", "-n"])
    given = {"studies": "a.yaml", "results": "as Snakemake read it"}
    assert read_configuration(given, command_line=True).results.name == name
