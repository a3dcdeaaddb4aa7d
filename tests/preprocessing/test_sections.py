import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, detrend, sosfiltfilt

from erpflow.errors import UserError
from erpflow.preprocessing import filtering
from erpflow.preprocessing.filtering import band_pass
from erpflow.preprocessing.timeline import Timeline


@given(
    st.integers(1, 20),
    st.integers(2, 3000),
    st.integers(1, 8),
    st.sampled_from([0.1, 2]),
    st.sampled_from(["mirror", "scipy"]),
    st.sampled_from("CF"),
)
def test_the_compiled_filter_is_scipys(channels, length, order, low, padding, layout):
    data = np.random.default_rng(length).normal(5, 1, (channels, length)).copy(layout)
    sections = butter(order, (low, 30), "bandpass", fs=100, output="sos")
    kind, pad = ("even", round(300 / low)) if padding == "mirror" else ("odd", 6 * order + 3)
    expected = sosfiltfilt(sections, detrend(data), padtype=kind, padlen=min(pad, length - 1))
    band_pass(data, Timeline(100, [0, length], []), (low, 30), order, padding)
    np.testing.assert_allclose(data, expected, atol=1e-9)


def test_a_misbuilt_filter_is_refused(monkeypatch):
    monkeypatch.setattr(filtering, "filter_both_ways", lambda *_: None)
    filtering._require_sound_build.cache_clear()
    with pytest.raises(UserError, match="built it wrongly"):
        band_pass(np.ones((1, 100)), Timeline(100, [0, 100], []), (1, 30), 3)
