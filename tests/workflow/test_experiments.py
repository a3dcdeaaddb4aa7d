"""The experiments' rules, at a small size."""

import pandas as pd
import pytest

from helpers import REPOSITORY, assert_auto_is_best
from warm import run_module


@pytest.fixture(scope="module")
def experiments(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiments")
    targets = [f"{name}_experiment" for name in ("averaging", "changepoint", "ocular")]
    config = ["--config", f"results={folder}", "repeats=2"]
    done = run_module("snakemake", ["--cores", 2, *targets, *config], REPOSITORY)
    assert done.returncode == 0, done.stderr
    return folder / "experiments"


def summary(experiments, name):
    assert list(experiments.glob(f"{name}/figures/*.pdf"))
    return pd.read_csv(experiments / name / "tables/summary.tsv", sep="\t")


def test_corwacfm_beats_wacfm_in_its_own_simulation(experiments):
    assert summary(experiments, "averaging").query("method == 'corwacfm'")["rmse_gain"].mean() > 15


def test_changepoints_are_near_the_truth_in_little_noise(experiments):
    table = summary(experiments, "changepoints")
    errors = table.query("changepoint == '20 to 80' and noise_sd < 0.5").groupby("method")["rmse"]
    assert errors.mean()[["segmented", "posterior"]].max() < errors.mean()["the middle"] / 2


def test_auto_meets_its_targets_in_the_semi_simulated_experiment(experiments):
    assert_auto_is_best(summary(experiments, "ocular"))
