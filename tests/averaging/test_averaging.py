import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.stats import trim_mean

import erpflow
from erpflow.averaging import _kernel
from erpflow.averaging.channel import median_wave, padded
from erpflow.averaging.methods import AVERAGES
from validation import averaging as skew

import known_wave
import oracles
from real import attention_recording

TIMES = np.linspace(-0.1, 0.5, 77)
every_method = pytest.mark.parametrize("method", AVERAGES.members)


def epochs(seed=0, count=40, channels=3):
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, 1, (count, channels, 77)) * rng.uniform(2, 12, (count, channels, 1))
    noise[:2] *= 300  # far enough out for corwacfm's cut
    return (noise + 8 * np.sin(20 * TIMES)) * 1e-6


def average(data, method, **options):
    return erpflow.average(data, method, times=TIMES, **options)


def scheme5(x):
    signal = x[:, TIMES > 0]
    likeness = np.array([np.corrcoef(epoch, signal.mean(axis=0))[0, 1] for epoch in signal])
    return np.average(x, axis=0, weights=likeness.clip(0) / x[:, TIMES <= 0].std(axis=1) ** 2)


@pytest.mark.parametrize(
    ("method", "options", "oracle"),
    [
        ("median", {}, lambda x: np.median(x, axis=0)),
        ("trimmed", {}, lambda x: trim_mean(x, 0.2)),
        ("wacfm", {}, lambda x: oracles.wacfm(x, np.abs)),
        ("wacfm", {"loss": "square", "m": 3}, lambda x: oracles.wacfm(x, np.square, 3)),
        (
            "wacfm",
            {"loss": "epsilon"},
            lambda x: oracles.wacfm(x, lambda e: (abs(e) - 1e-6).clip(0)),
        ),
        ("corwacfm", {}, oracles.corwacfm),
        ("corwacfm", {"m": 2.5, "c": 2}, lambda x: oracles.corwacfm(x, m=2.5, c=2)),
        ("corwacfm", {"variant": "thesis"}, lambda x: oracles.corwacfm(x, thesis=True)),
        ("scheme5", {}, scheme5),
        ("robust", {}, oracles.robust_without_mixture),
    ],
)
@pytest.mark.parametrize("count", [9, 40])
def test_against_plain_numpy(method, options, oracle, count, monkeypatch):
    monkeypatch.setattr(
        "erpflow.averaging.methods.robust.lobes", lambda *_: []
    )  # its first step alone
    data = epochs(count=count)
    expected = [oracle(data[:, n]) for n in range(3)]
    np.testing.assert_allclose(average(data, method, **options), expected, rtol=0, atol=1e-13)


def test_corwacfm_gives_its_authors_values(real_data):
    events = pd.read_csv(next(real_data.glob("eeglab-attention/*/*/*events.tsv")), sep="\t")
    starts = events.query("trial_type == 'square'")["sample"].to_numpy()
    data = attention_recording(real_data).get_data("Pz")[0, starts[:, None] + np.arange(103)]
    wave = erpflow.average((data - data.mean(axis=1, keepdims=True))[:, None], "corwacfm")[0] * 1e6
    assert wave[[0, 25, 55, 102]] == pytest.approx([-3.1111, -12.7099, 24.8571, -0.2041], abs=1e-3)


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=30), elements=st.floats(-1e9, 1e9))
)
def test_the_compiled_median_is_exact(values):
    assert (median_wave(padded(values))[: values.shape[1]] == np.median(values, axis=0)).all()


@every_method
@given(st.integers(0, 1000), st.integers(3, 60), st.sampled_from([1e-3, -1, 1e6]))
def test_order_scale_and_weights(method, seed, count, scale):
    data, order = epochs(seed, count, 1), np.random.default_rng(seed).permutation(count)
    exact = {"delta_uv": 1e-12} if method == "corwacfm" else {}
    wave, details = average(data, method, details=True, **exact)
    again, moved = average(scale * data[order], method, details=True, **exact)
    np.testing.assert_allclose(again / scale, wave, atol=1e-9)
    np.testing.assert_allclose(moved.weights, details.weights[order], atol=1e-4)
    assert details.weights.min() >= 0
    assert details.weights.sum() == pytest.approx(1)


@every_method
def test_the_same_bits_on_any_threads_and_instructions(method):
    data = epochs(channels=5)
    expected = average(data, method)
    assert (average(data, method, threads=3) == expected).all()
    try:
        for width in (2, 4):
            _kernel.limit_vector_width(width)
            assert (average(data, method) == expected).all()
    finally:
        _kernel.limit_vector_width(8)


@given(st.integers(1, 30), st.integers(0, 10_000), st.sampled_from([np.nan, np.inf, -np.inf]))
def test_one_value_that_is_not_finite_is_found_anywhere(n_times, place, value):
    data = np.ones((3, 2, n_times))
    epoch, channel, _ = where = np.unravel_index(place % data.size, data.shape)
    data[where] = value
    with pytest.raises(ValueError, match=f"epoch {epoch}, channel {channel} holds"):
        erpflow.average(data, "corwacfm")


@every_method
def test_unusual_arrays(method):
    data = epochs()
    np.testing.assert_allclose(average(data[:1], method), data[0], atol=1e-15)
    np.testing.assert_allclose(
        average(np.repeat(data[:1], 12, axis=0), method), data[0], atol=1e-15
    )
    np.testing.assert_allclose(average(np.full_like(data, 3e-6), method), 3e-6)
    np.testing.assert_allclose(
        average(np.asfortranarray(data), method), average(data, method), atol=1e-15
    )
    single = data.astype(np.float32)
    assert (average(single, method) == average(single.astype(float), method)).all()
    data[5] = 0
    data.flags.writeable = False
    wave, details = average(data, method, details=True)
    assert np.isfinite(wave).all()
    assert details.converged.all()
    if method in ("corwacfm", "scheme5", "robust"):
        assert not details.weights[5].any()


@every_method
def test_an_epoch_rejected_at_one_channel_counts_at_the_others(method):
    data, keep = epochs(), np.ones((40, 3), bool)
    expected = average(data, method)
    expected[1] = average(data[10:], method)[1]
    keep[:10, 1], data[:10, 1] = False, np.nan
    np.testing.assert_allclose(average(data, method, keep=keep), expected, atol=1e-15)


def test_epochs_give_an_evoked():
    info = mne.create_info(["Cz", "EOG", "Pz"], 76 / 0.6, ["eeg", "eog", "eeg"])
    given_epochs = mne.EpochsArray(epochs(), info, tmin=-0.1, verbose="error")
    evoked = erpflow.average(given_epochs, "median")
    assert (evoked.ch_names, evoked.nave) == (["Cz", "Pz"], 40)
    np.testing.assert_allclose(evoked.data, given_epochs.average(method="median").data)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.zeros((0, 2, 5)), {}, "no epochs"),
        (np.zeros((4, 5)), {}, "shape"),
        (np.full((3, 1, 5), np.inf), {}, "epoch 0, channel 0 holds NaN or infinity"),
        (np.zeros((3, 1, 5), complex), {}, "real numbers"),
        (np.zeros((3, 1, 5)), {"method": "meen"}, "Did you mean 'mean'"),
        (np.zeros((3, 1, 5)), {"method": "trimmed", "proportion": 0.5}, "less than 0.5"),
        (np.zeros((3, 1, 5)), {"method": "scheme5"}, "Pass `times`"),
        (np.zeros((3, 1, 5)), {"keep": np.zeros((3, 1), bool)}, "no epochs"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        erpflow.average(data, **options)


@pytest.fixture(scope="module")
def eeg(real_data):
    return known_wave.background(real_data)


@pytest.mark.parametrize("count", [20, 130, 500])
@pytest.mark.parametrize("kind", known_wave.KINDS)
def test_robust_is_safe_on_real_eeg(eeg, kind, count):
    data = known_wave.draws(eeg, kind, count, repeats=4000 // count + 20)
    results = {
        method: known_wave.error_and_gain(erpflow.average(data, method, times=known_wave.TIMES))
        for method in AVERAGES.members
    }
    error, gain = results.pop("robust")
    assert error <= 1.15 * min(results.values())[0]
    if kind == "clean":
        assert error <= 1.05 * results["mean"][0]
        # The mean's gain is 1 but for sampling noise, which the two share.
        assert gain == pytest.approx(results["mean"][1], abs=0.02)


def test_robust_drops_inverted_epochs_where_they_stand_out(eeg):
    data = known_wave.draws(eeg, "inverted", 130, 20, quiet=True)
    assert known_wave.error_and_gain(erpflow.average(data, "robust"))[1] == pytest.approx(
        1, abs=0.03
    )


@pytest.mark.parametrize("sizes", skew.SIZES)
@pytest.mark.parametrize(("count", "noise"), [(40, 3), (150, 8)])
def test_robust_gives_the_mean_of_skewed_amplitudes(sizes, count, noise):
    rng = np.random.default_rng(count)
    data = skew.trials(rng, skew.SIZES[sizes](rng, (count, 60)), noise)
    robust, mean, median = (
        skew.scores(data, method).mean() for method in ("robust", "mean", "median")
    )
    assert abs(robust - mean) < min(0.2, abs(median - mean) / 2)
