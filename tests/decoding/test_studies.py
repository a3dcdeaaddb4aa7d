"""Decoding through the real workflow, and every preset on simulated studies."""

from functools import partial

import mne
import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score

from erpflow.decoding.experiment import PRESETS, measure
from erpflow.study.loading import load_study

from helpers import CHANNELS, erpflow, planted_signal, run_study, table, write_run, write_study


def balanced(results, level="group"):
    rows = table(results, "decoding").query("metric == 'balanced_accuracy' and level == @level")
    return rows.set_index(["name", "protocol"]).sort_index()


@pytest.mark.slow
@pytest.mark.parametrize("preset", list(PRESETS)[:5])
def test_a_preset_finds_the_planted_effect_and_nothing_else(preset):
    planted, none = (measure(preset, effect, seed=0) for effect in (1, 0))
    assert planted["band"] in ("8-12 Hz", "8-13 Hz", "9-14 Hz")
    # The average reference spreads a little of the effect to every other electrode.
    assert len(set(planted["electrodes"].split()) & {"AF4", "F4", "F8", "FC6"}) >= 3
    if preset == "ratings-forest":
        assert planted["sound"] < 0.7 * planted["chance"]
        assert none["sound"] > 0.97 * none["chance"]
    else:
        assert planted["sound"] > 0.75
        assert none["sound"] < (0.72 if preset == "evoked-lasso" else 0.6)  # 2 SDs of a coin
    if preset == "ratings-forest":
        assert none["as_published"] < 0.9 * none["sound"]
    elif preset in ("erd-forest", "bispectrum-knn"):
        assert none["as_published"] > none["sound"] + 0.15


def by_scikit_learn(results):
    """Each person's balanced accuracy, from the saved epochs."""
    files = sorted(results.glob("sub-*/eeg/*clean_epo.fif"))
    epochs = [mne.read_epochs(file, verbose="error") for file in files]
    bins = (epochs[0].times + 1e-6) // 0.04
    x = [np.hstack([run.get_data()[..., bins == n].mean(2) for n in range(20)]) for run in epochs]
    y, model = (
        [run.events[:, 2] for run in epochs],
        LinearDiscriminantAnalysis("lsqr", "auto", [0.5] * 2),
    )
    score = partial(cross_val_score, model, scoring="balanced_accuracy")
    people = np.repeat(range(len(y)), list(map(len, y)))
    across = score(np.vstack(x), np.hstack(y), groups=people, cv=LeaveOneGroupOut())
    return {
        "within-subject": [score(*pair).mean() for pair in zip(x, y, strict=True)],
        "across-subjects": across,
    }


@pytest.mark.slow
def test_muse_faces_against_houses(real_data, tmp_path):
    analyses = [
        {"name": name, "target": "condition", "features": ["erp"], "model": "lda"}
        | {"validation": name, "permutations": 20}
        for name in ("within-subject", "across-subjects")
    ]
    parent = str(real_data.parent / "studies/muse-n170.yaml")
    study = {"extends": parent, "average": {"methods": ["mean"]}, "decoding": analyses}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    results = run_study(tmp_path / "study.yaml")
    people = balanced(results, "subject")
    within = people.loc["within-subject"].set_index("subject")
    assert (within.loc[["01", "02", "03"], "p"] < 0.05).all()
    for name, expected in by_scikit_learn(results).items():
        assert people.loc[name, "score"].tolist() == pytest.approx(expected, abs=0.04)
    assert len(list(results.glob("sub-01/eeg/*features*.npz"))) == 1

    predictions = table(results, "decoding_predictions").query("name == 'across-subjects'")
    kept = table(results, "trials").query("kept")
    assert len(predictions.merge(kept, on=["subject", "trial"]).query("truth == condition")) == len(
        kept
    )
    right = (predictions["truth"] == predictions["predicted"]).groupby(
        [predictions["subject"], predictions["truth"]]
    )
    scores = right.mean().groupby("subject").mean()
    harmonic = 4 / (1 / right.size()).groupby("subject").sum()
    expected = np.average(scores, weights=harmonic / (harmonic + 100))
    assert balanced(results)["score"].iloc[0] == pytest.approx(expected)
    # Four people score about 0.6, and one with 19 trials 0.2.
    assert "beats chance with a balanced accuracy of 0.60" in (results / "report.html").read_text()
    assert "20 permutations" in (results / "methods.md").read_text()


def test_shuffled_folds_flatter_the_eye_state_recording(real_data, tmp_path):
    export = real_data / "exports/epoc-eye-state.csv"
    flags = ["--subject", "01", "--task", "eyes", "--rate", 128, "--channels", "P=P7"]
    erpflow("import", export, "--root", tmp_path / "bids", *flags)
    analysis = {"name": "eyes", "window": "duration", "samples": {"windows": 0.25}}
    analysis |= {"features": [{"name": "erp", "width": 0.25}], "model": {"name": "knn", "k": 1}}
    analysis |= {"reject_uv": "none", "permutations": 20, "as_published": True}
    study = write_study(
        tmp_path,
        epochs={"conditions": {"open": {"trial_type": 0}, "closed": {"trial_type": 1}}},
        components={"P3": None},
        decoding=[analysis],
    )
    scores = balanced(run_study(study, "--until", "statistics")).loc["eyes"]
    assert scores.loc["as published", "score"] > scores.loc["sound", "score"] + 0.2
    assert "do not report" in scores.loc["as published", "note"]


def test_motion_correction_reaches_the_epochs_and_the_features(tmp_path):
    data, events = planted_signal(seconds=124)
    nod = np.exp(-0.5 * ((np.arange(data.shape[1]) / 250 % 6 - 3) / 0.15) ** 2)
    data = np.vstack([data + np.outer(np.linspace(-40, 40, len(data)), nod), 1e6 * nod])
    channels, types = [*CHANNELS, "AccX"], {"AccX": "MISC"}
    write_run(tmp_path / "bids", data=data, events=events[::3], channels=channels, types=types)
    study = write_study(
        tmp_path,
        motion={"channels": ["AccX"]},
        epochs={"window": [-0.4, 5]},
        components={"nod": {"window": [0.95, 1.05], "channels": ["O2"]}},
        decoding=[{"name": "d", "features": [{"name": "erp", "width": 0.4}], "permutations": 0}],
    )
    results = run_study(study, "--until", "statistics")
    assert table(results, "trials")["nod"].abs().median() < 4  # 40 µV before
    with np.load(next(results.rglob("*features*.npz"))) as features:
        assert np.median(features["values"].reshape(-1, len(CHANNELS), 12)[:, -1, 2]) < 4


def test_ratings_and_groups_in_an_awkward_study(tmp_path):
    for n in range(1, 7):
        data, events = planted_signal(seed=n, seconds=84)
        data[CHANNELS.index("Pz")] *= 1 + n % 2
        events = events[: 30 if n == 2 else None].copy()
        events["<b>v"] = events["trial_type"].map({"a": "8", "b": "2"}).mask(events.index == 3)
        write_run(tmp_path / "bids", f"0{n}", data=data, events=events)
    people = pd.DataFrame({"participant_id": [f"sub-0{n}" for n in range(1, 7)], "g": [*"xyxyxy"]})
    people.to_csv(tmp_path / "bids/participants.tsv", sep="\t", index=False)
    forest, coarse = {"name": "forest", "trees": 3}, {"features": [{"name": "erp", "width": 0.5}]}
    analyses = [
        {
            "name": "<i>rated",
            "target": {"rating": "<b>v"},
            "model": forest,
            "permutations": 3,
            "validation": "across-subjects",
        }
        | {"curves": ["ranking", "learning"], "norms": {"stimulus": "trial_type"}}
        | coarse,
        {"name": "averaged", "samples": {"average": 3}, "permutations": 0} | coarse,
        {"name": "few", "samples": {"average": 10}} | coarse,
        {"name": "groups", "preset": "evoked-lasso", "target": {"participant": "g"}}
        | {"tuning_folds": 2, "permutations": 0},
    ]
    study = write_study(tmp_path, decoding=analyses)
    results = run_study(study)
    group = table(results, "decoding").query("level == 'group'").set_index(["name", "metric"])
    assert group.loc[("<i>rated", "r2"), "score"] > 0.3
    assert group.loc[("<i>rated", "rmse"), "p"] == 0.25
    assert group.loc[("averaged", "balanced_accuracy"), "score"] > 0.9
    assert "too few trials" in table(results, "decoding").query("name == 'few'")["note"].item()
    unrated = table(results, "decoding_exclusions").query("reason == 'no <b>v'")
    assert unrated["trial"].tolist() == [4] * 6
    assert len(table(results, "decoding_predictions").query("name == 'groups'")) == 6 * 3
    drawn = table(results, "decoding_exclusions").query("name == 'groups'").dropna(subset="trial")
    assert drawn["reason"].str.endswith("equal trial counts: 15 in each").all()
    assert drawn.groupby("subject").size().tolist() == [len(events) - 30] * 5
    assert "<i>rated" not in (results / "report.html").read_text()

    resolved = load_study(results / "study.yaml").study
    assert resolved.decoding == load_study(study).study.decoding

    before = (results / "tables/decoding.tsv").read_bytes()
    options = ["--cores", 1, "--until", "statistics", "--", "--forcerun", "decode"]
    erpflow("run", study, *options, cwd=tmp_path)
    assert (results / "tables/decoding.tsv").read_bytes() == before
    study.write_text(study.read_text().replace("trees: 3", "trees: 4"))
    planned = erpflow("run", study, "--", "--dry-run", cwd=tmp_path)
    assert planned.count("rule decode:") == 1
    assert "extract_features" not in planned
