import mne
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, sem

from erpflow.averaging.settings import AverageMethod
from erpflow.epochs.store import CleanEpochs
from erpflow.measures.cellfit import CellFit, resample_session
from erpflow.measures.records import Scoring
from erpflow.measures.scoring import score_session
from erpflow.measures.settings import Component
from erpflow.measures.shapes import area_latency, peak_amplitude, peak_latency

from helpers import PLANTED, planted_signal, run_study, table, write_run, write_study

TIMES = np.arange(-25, 126) / 250
BUMP = -5 * np.exp(-0.5 * ((TIMES - 0.2) / 0.03) ** 2)
DESIGN = {"a": [(1, ["a"])], "both": [(1, ["a", "b"])], "a-b": [(1, ["a"]), (-1, ["b"])]}


def session(seed=0, count=60, noise=2):
    rng = np.random.default_rng(seed)
    conditions = ["a", "a", "b"] * (count // 3)
    sizes = np.where(np.array(conditions) == "a", 2, 1)[:, None, None]
    data = (sizes * BUMP + rng.normal(0, noise, (count, 2, len(TIMES)))) * 1e-6
    info = mne.create_info(["P7", "P8"], 250, "eeg")
    usable = np.ones((count, 2), bool)
    return CleanEpochs(info, data, TIMES, np.arange(count) + 1, conditions, usable, [], count)


def scores(
    epochs, method="mean", design=DESIGN, splits=(), min_trials=1, bootstrap=200, **component
):
    components = {"N": Component(window=(0.15, 0.25), channels=["P7", "P8"], **component)}
    methods = [AverageMethod.model_validate(method).choice]
    scoring = Scoring(design, methods, components, list(splits), min_trials, bootstrap, seed=0)
    rows = pd.DataFrame(score_session(epochs, "sub-01", scoring).scores)
    return rows.set_index(["condition", "part", "channel", "measure"]).sort_index()


def test_saved_bootstrap_waves_give_a_new_window_the_same_errors(monkeypatch):
    def scoring(window):
        measures = {"measures": ["mean", "area-latency", "gfp"], "polarity": "negative"}
        component = Component(window=window, channels=["P8", "P7"], per_channel=True, **measures)
        methods = [AverageMethod.model_validate(name).choice for name in ("median", "corwacfm")]
        return Scoring(DESIGN, methods, {"N": component}, [2], 1, 20, 0, {}, {"N": [["P7", "P8"]]})

    epochs, first, later = session(), scoring((0.1, 0.2)), scoring((0.15, 0.25))
    epochs.usable[::7, 0] = False
    saved = resample_session(epochs, "sub-01", first, first.places)
    anew = score_session(epochs, "sub-01", later)
    monkeypatch.delattr(CellFit, "resampled")
    found = score_session(epochs, "sub-01", later, saved=saved)
    assert pd.DataFrame(anew.scores)["sme"].gt(0).all()
    assert pd.DataFrame(found.scores).equals(pd.DataFrame(anew.scores))
    assert found.waves == anew.waves


def test_a_local_peak_is_never_a_flank():
    inside = (TIMES >= 0.15) & (TIMES <= 0.3)
    wave = BUMP - 40 * np.exp(-0.5 * ((TIMES - 0.33) / 0.02) ** 2)
    assert peak_latency(wave, TIMES, inside, -1) == pytest.approx(0.2)
    assert peak_amplitude(wave, TIMES, inside, -1) == pytest.approx(-5)
    assert np.isnan(peak_latency(TIMES, TIMES, inside, 1))


def test_area_latency_is_the_median_of_the_area():
    inside = TIMES >= 0.18 - 1e-9
    expected = norm.ppf((1 + norm.cdf(0.18, 0.2, 0.03)) / 2, 0.2, 0.03)
    assert area_latency(BUMP, TIMES, inside, -1) == pytest.approx(expected, abs=2e-4)
    assert np.isnan(area_latency(BUMP, TIMES, inside, 1))


def test_pools_differences_and_parts():
    epochs = session()
    trials = epochs.data[..., (TIMES >= 0.15) & (TIMES <= 0.25)].mean(axis=2) * 1e6
    pooled, is_a = trials.mean(axis=1), np.array(epochs.conditions) == "a"
    a, b = pooled[is_a], pooled[~is_a]
    found = scores(epochs, splits=[3], per_channel=True)[["n_trials", "value", "sme"]]
    expected = {
        ("both", "all", "all"): (60, pooled.mean(), sem(pooled)),
        ("a-b", "all", "all"): (60, a.mean() - b.mean(), np.hypot(sem(a), sem(b))),
        ("both", "2of3", "P8"): (20, trials[20:40, 1].mean(), sem(trials[20:40, 1])),
    }
    for key, values in expected.items():
        assert tuple(found.loc[(*key, "mean")]) == pytest.approx(values)


@pytest.mark.parametrize(("method", "measure"), [("corwacfm", "mean"), ("mean", "area-latency")])
def test_the_bootstrap_error_is_the_spread_over_sessions(method, measure):
    options = {"design": {"a": DESIGN["a"]}, "polarity": "negative", "measures": [measure]}
    values = [
        scores(session(n), method, bootstrap=0, **options)["value"].item() for n in range(150)
    ]
    errors = [scores(session(n), method, **options)["sme"].item() for n in range(5)]
    assert np.mean(errors) == pytest.approx(np.std(values), rel=0.2)
    # A score that ignores the data would pass that, with no spread and no error.
    truth = 2 * BUMP[(TIMES >= 0.15) & (TIMES <= 0.25)].mean() if measure == "mean" else 0.2
    assert np.mean(values) == pytest.approx(truth, rel=0.1)
    assert np.std(values) > 1e-4


def test_a_cell_with_too_few_trials_has_a_note_and_no_value():
    found = scores(session(), min_trials=21).droplevel([1, 2, 3])
    assert found["value"].isna().to_dict() == {"a": False, "a-b": True, "both": False}
    assert found.loc["a-b", "note"] == "too few trials: 20, where 21 are needed"


def test_rejection_by_channel_in_the_workflow(tmp_path):
    for subject in ("01", "02"):
        data, events = planted_signal(seed=int(subject))
        data[5, 2 * 250 + 80 : 2 * 250 + 90] += 400  # Cz in the first trial
        write_run(tmp_path / "bids", subject, data=data, events=events)
    study = write_study(
        tmp_path,
        epochs={"reject_scope": "channel"},
        contrasts={"a-b": {"weights": {"a": 1, "b": -1}}},
        average={"methods": ["robust", "scheme5"], "bootstrap": 20},
        components={"P3": {"window": [0.3, 0.4], "channels": ["Pz", "Cz"]}},
        statistics=[
            {
                "name": "t",
                "test": "paired-t",
                "component": "P3",
                "conditions": ["a-b"],
                "per_channel": True,
            }
        ],
    )
    results = run_study(study)
    assert table(results, "trials")["kept"].all()
    rejected = table(results, "trial_channels").query("not kept")
    assert rejected[["trial", "channel"]].to_numpy().tolist() == [[1, "Cz"]] * 2
    assert rejected["reason"].str.startswith("range over 200").all()
    counts = table(results, "scores").query("condition == 'a'").groupby("channel")["n_trials"].max()
    assert counts.to_dict() == {"Cz": 14, "Pz": 15, "all": 14}
    estimates = table(results, "statistics").set_index("channel")["estimate"].to_dict()
    assert estimates == pytest.approx({"Pz": PLANTED["a"] - PLANTED["b"], "Cz": 0}, abs=0.3)
    assert "scheme5 enlarges amplitudes" in (results / "report.html").read_text()
