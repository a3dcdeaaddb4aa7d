"""The compiled passes over a block whose channels alternate in memory."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from erpflow.preprocessing.glitches import FOLD, bridge_glitches
from erpflow.preprocessing.resampling import Resampler

precisions = st.sampled_from([np.float32, np.float64])


@given(st.integers(1, 70), st.integers(2, 20), st.integers(300, 20_000), precisions)
def test_decimation_equals_scipys(channels, factor, length, kind):
    data = np.random.default_rng(length).normal(20_000, 20, (channels, length)).astype(kind)
    blocks = Resampler(1, factor).blocks(lambda a, b: np.asfortranarray(data[:, a:b]), length)
    expected = resample_poly(data.astype(float), 1, factor, 1, ("kaiser", 7), padtype="reflect")
    np.testing.assert_allclose(np.hstack(list(blocks)), expected, rtol=0, atol=2e-3)


@given(
    st.integers(2, 70), st.integers(0, 10**6), st.sampled_from([np.nan, np.inf, -0.1]), precisions
)
def test_one_glitch_is_found_anywhere(channels, place, value, kind):
    block = np.random.default_rng(0).normal(0, 1e-5, (3 * FOLD, channels)).astype(kind).T
    channel, sample = np.unravel_index(place % block.size, block.shape)
    block[channel, sample] = value
    found = bridge_glitches(block)
    assert list(found) == [channel]
    assert found[channel][sample]
    assert np.abs(block).max() < 1e-4
