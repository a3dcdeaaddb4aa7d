import dataclasses
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import t, wilcoxon

from erpflow import changepoint
from erpflow.changepoints.comparison import compare_correction
from erpflow.changepoints.experiment import MIDDLE, measure, n250_series
from erpflow.changepoints.group import distribution, pooled_curves
from erpflow.changepoints.methods import CHANGEPOINTS
from erpflow.changepoints.pooled import PooledLine
from erpflow.changepoints.records import Analysis
from erpflow.changepoints.series import fit_series
from erpflow.methods import MethodChoice
from validation.changepoints import NULLS, bent, pooled_p

every_method = pytest.mark.parametrize("method", CHANGEPOINTS.members)
X = np.arange(1.0, 73)


def series(seed):
    return n250_series((170, 690), np.random.default_rng(seed))[:2]


def rss(y, *columns):
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *columns]), y)[1][0]


@pytest.fixture(scope="module")
def example(real_data):
    rows = pd.read_csv(real_data / "series/resperm-example.csv", sep=";", decimal=",")
    return rows["x"], rows["y"]


def test_segmented_gives_rs_values(example):
    fit = changepoint(*example)
    assert (fit.location, *fit.ci) == pytest.approx((51, 45.704, 56.296), abs=5e-4)
    assert (fit.ci[1] - fit.location) / t.ppf(0.975, 96) == pytest.approx(2.66805, abs=1e-5)
    assert fit.rss == pytest.approx(10.78086, abs=1e-5)
    assert fit.p_value == pytest.approx(3.912683e-16, rel=1e-6, abs=0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.location = 0


def test_resperm_gives_its_authors_values(example):
    fit = changepoint(*example, "resperm")
    assert (fit.location, fit.statistic) == pytest.approx((50, 10.4305), abs=1e-4)
    sampled = changepoint(*example, "resperm", permutations=2000, seed=1)
    assert sampled.statistic == pytest.approx(fit.statistic, rel=0.05)
    assert (
        sampled.statistic == changepoint(*example, "resperm", permutations=2000, seed=1).statistic
    )
    x, y = example
    assert changepoint(x, -y, "resperm", direction="decrease").location == 50
    assert "no increase" in changepoint(x, -y, "resperm").note


@given(st.integers(0, 10_000))
def test_no_psi_beats_segmenteds(seed):
    x, y = series(seed)
    grid = np.linspace(*np.quantile(x, [0.05, 0.95]), 200)
    assert changepoint(x, y).rss <= min(rss(y, x, np.maximum(x - psi, 0)) for psi in grid) + 1e-9


@pytest.mark.parametrize("plateau", [False, True])
def test_posterior_is_the_mean_under_its_weights(plateau):
    x, y = next(drawn for drawn in map(series, range(9)) if changepoint(*drawn).autocorrelation < 0)
    grid = np.linspace(*np.quantile(x, [0.05, 0.95]), 2000)
    sums = np.array([rss(y, np.minimum(x, psi), *[x][plateau:]) for psi in grid])
    expected = np.average(grid, weights=(sums / sums.min()) ** -((70 - 3 + plateau) / 2))
    assert changepoint(x, y, "posterior", plateau=plateau).location == pytest.approx(
        expected, abs=0.5
    )


def test_posterior_beats_segmented_and_the_middle_on_series_like_the_n250s():
    methods = {name: (name, {}) for name in (MIDDLE, "segmented", "posterior")}
    methods["plateau"] = ("posterior", {"plateau": True})
    middle, segmented, *ours = measure(partial(n250_series, (49, 724)), methods, 1000)
    for row in ours:
        assert row["rmse"] <= min(0.75 * segmented["rmse"], 0.85 * middle["rmse"])
        assert row["coverage"] >= 0.93


@every_method
@pytest.mark.parametrize("truth", [20, 55])
def test_a_clear_change_is_found_far_from_the_middle(method, truth):
    shape = 8.0 * (truth < X) if method == "step" else np.maximum(X - truth, 0)
    noise = np.random.default_rng(truth).normal(0, 1, (20, 72))
    errors = [abs(changepoint(X, shape + draw, method).location - truth) for draw in noise]
    assert np.median(errors) < abs(X.mean() - truth) / 4


def test_step_finds_several_shifts():
    x = np.arange(150) * 3.0
    y = np.repeat([0, 2.5, -3], [40, 60, 50]) + np.random.default_rng(0).normal(0, 0.7, 150)
    fit = changepoint(x, y, "step")
    assert (fit.location, *fit.others) == pytest.approx((297, 117), abs=3)
    assert fit.ci[0] <= 297 <= fit.ci[1]
    assert fit.p_value < 1e-6
    assert changepoint(x, y, "step", changes=1).others == ()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["segmented", "step"])
@pytest.mark.parametrize("n", [20, 35, 72, 300])
@pytest.mark.parametrize("rho", [0, 0.3])
def test_false_alarms_with_autocorrelated_noise(method, n, rho):
    noise = lfilter([1], [1, -rho], np.random.default_rng(n).normal(size=(1000, n + 20)))[:, 20:]
    assert np.mean([changepoint(np.arange(n), y, method).p_value < 0.05 for y in noise]) <= 0.07


def test_real_series_shuffled_and_with_a_ramp(real_data):
    rows = pd.read_csv(real_data / "series/n170-single-trials.csv.gz")
    rng, alarms, errors = np.random.default_rng(0), [], []
    for _, person in rows.groupby(["SubjCode", "Hemisphere"]):
        x, y = person["TrialNumber"].to_numpy(), person["MeanAmp"].to_numpy()
        alarms += [changepoint(x, rng.permutation(y)).p_value < 0.05 for _ in range(15)]
        ramp = -1.5 * y.std() * np.minimum(x / 300, 1)
        fit = changepoint(x, rng.permutation(y) + ramp, "posterior", plateau=True)
        assert fit.p_value < 0.05
        errors.append(abs(fit.location - 300))
    assert 0.025 <= np.mean(alarms) <= 0.07
    assert np.median(errors) < 40


@every_method
@given(st.integers(0, 1000), st.sampled_from([1e-6, 1e4]))
def test_units_order_and_gaps_change_nothing(method, seed, scale):
    (x, y), order = series(seed), np.random.default_rng(seed).permutation(71)
    fit = changepoint(x, y, method)
    moved = changepoint(
        1e6 + 2 * np.r_[x, 5][order], np.r_[scale * (y + 50), np.nan][order], method
    )
    assert (moved.location - 1e6) / 2 == pytest.approx(fit.location, abs=1e-4, nan_ok=True)
    assert moved.p_value == pytest.approx(fit.p_value, rel=1e-5)
    assert "1 NaN value left out" in moved.note


@every_method
def test_degenerate_series_have_a_note(method):
    assert "constant" in changepoint(X, np.full(72, 0.1), method).note
    assert "too short" in changepoint(X[:6], X[:6] ** 2, method).note
    assert "too short" in changepoint([], [], method).note
    if method != "step":
        line = changepoint(X, 0.1 * X + 3, method)
        assert (np.isnan(line.location), line.p_value) == (True, 1)
        assert line.slopes == pytest.approx((0.1, 0.1))


@every_method
def test_an_exact_change_with_repeated_x(method):
    x = np.repeat(X, 2)
    fit = changepoint(x, 1.0 * (x > 24) if method == "step" else np.maximum(x - 24, 0), method)
    # resperm's statistic favours the middle even without noise, and hierarchical sums on a grid.
    slack = {"resperm": 3, "hierarchical": 0.04}.get(method, 1e-3)
    assert fit.location == pytest.approx(24, abs=slack)
    assert fit.p_value < 1e-6


def test_notes_name_an_edge_and_a_lack_of_evidence():
    assert "edge" in changepoint(X, np.maximum(X - 71, 0)).note
    assert "no evidence" in changepoint(X, np.random.default_rng(0).normal(size=72)).note


@pytest.mark.parametrize(("x", "y"), [(X, X[1:]), (X * np.nan, X), (X, X * np.inf), (["a"], [1])])
def test_bad_input(x, y):
    with pytest.raises(ValueError, match="must"):
        changepoint(x, y)


def test_the_group_and_the_comparison():
    rng, frames = np.random.default_rng(0), []
    for subject in range(12):
        x, y, _ = n250_series((250, 250), rng)
        frames.append(pd.DataFrame({"subject": str(subject), "trial": x, "N": y + 3 * subject}))
    trials = pd.concat(frames).assign(session=None, condition="a")
    analysis = Analysis("N", "a", ["a"], [MethodChoice("posterior", {"plateau": True}, label="p")])
    (pooled,), curve = pooled_curves(trials, analysis, seed=0)
    assert 130 < pooled["ci_low"] < pooled["changepoint"] < pooled["ci_high"] < 380
    assert curve[0]["value"] - curve[-1]["value"] == pytest.approx(4, abs=0.6)
    (flat,), _ = pooled_curves(trials.assign(N=rng.normal(size=len(trials))), analysis, seed=0)
    assert pooled["p"] < 0.05 < flat["p"]
    assert flat["ci_high"] - flat["ci_low"] > 500
    fits = fit_series(trials, [analysis]).people
    assert distribution(fits)[0]["changepoint"] == fits.query("p < 0.05")["changepoint"].median()

    noisy = trials.assign(N=trials["N"] + rng.normal(0, 2, len(trials)))
    _, tests = compare_correction(trials, noisy, [analysis])
    spreads = [frame.groupby("subject")["N"].std() for frame in (trials, noisy)]
    assert tests[2]["p"] == pytest.approx(wilcoxon(*spreads).pvalue)


@pytest.mark.slow
def test_the_pooled_interval_covers_the_truth():
    rng, covered = np.random.default_rng(0), []
    analysis = Analysis("N", "a", ["a"], [MethodChoice("posterior", {"plateau": True}, label="p")])
    for _ in range(300):
        people = (n250_series((600, 600), rng) for _ in range(8))
        frames = [
            pd.DataFrame({"subject": n, "trial": x, "N": y}) for n, (x, y, _) in enumerate(people)
        ]
        (row,), _ = pooled_curves(
            pd.concat(frames).assign(session=None, condition="a"), analysis, 0
        )
        covered.append((row["ci_low"] < 600 < row["ci_high"], row["ci_low"] < 350 < row["ci_high"]))
    truth, elsewhere = np.mean(covered, axis=0)
    assert truth >= 0.9
    assert elsewhere < 0.1


@pytest.mark.parametrize("people", [4, 9])
@pytest.mark.parametrize("null", ["autocorrelation 0.5", "straight lines over 30 or 120 trials"])
def test_the_pooled_test_holds_its_level_and_finds_a_ramp(people, null):
    assert np.mean(np.fromiter(pooled_p(NULLS[null], people, 400, seed=1), float) < 0.05) <= 0.07
    assert np.mean(np.fromiter(pooled_p(bent, people, 40, seed=1), float) < 0.05) >= 0.9


@given(st.integers(0, 1000), st.booleans())
def test_the_pooled_line_is_least_squares_with_a_level_for_each(seed, plateau):
    rng = np.random.default_rng(seed)
    people = [np.array([X[:n], rng.normal(n, 1, n) + np.minimum(X[:n], 20)]) for n in (30, 72, 50)]
    psi, before, after, _ = PooledLine(people, plateau).fit(np.ones(3), np.zeros(1))
    x, y = np.hstack(people)
    sides = [np.minimum(x - psi, 0), np.maximum(x - psi, 0) * (not plateau)]
    design = np.column_stack([*sides, np.repeat(np.eye(3), [30, 72, 50], axis=0)])
    assert (before, after) == pytest.approx(np.linalg.lstsq(design, y)[0][:2], abs=1e-8)
    assert psi == pytest.approx(20, abs=2)
