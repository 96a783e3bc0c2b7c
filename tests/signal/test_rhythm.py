import numpy as np
import pytest
from scipy import stats

from sklearn_ordinal import signal
from tests import naive
from tests.helpers import assert_equal


@pytest.mark.parametrize("seed", range(20))
def test_equal_naive(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rng.integers(30, 300)).cumsum().round(seed % 3)  # with ties
    sfreq = int(rng.choice([5, 50, 500]))
    assert_equal(signal.rank_rhythm(x, sfreq), naive.rank_rhythm(x, sfreq))
    expected = [naive.line_length_range(x, delay) for delay in (2, 8)]
    assert_equal(signal.line_length_range(x, (2, 8)), expected)
    assert_equal(
        signal.pearson_kurtosis(x, log=True), np.log(stats.kurtosis(x, fisher=False))
    )


def test_a_rhythm_differs_from_a_blink(rng):
    t, noise = np.arange(400) / 100, 0.05 * rng.normal(size=400)
    rhythm = np.sin(2 * np.pi * 3 * t) + noise
    blink = 9 * np.exp(-(((t - 2) / 0.1) ** 2)) + noise
    assert (
        signal.rank_rhythm(rhythm, 100)[1] > 0.8 > 4 * signal.rank_rhythm(blink, 100)[1]
    )
    assert signal.line_length_range(rhythm, 8)[1] < 1.2
    assert signal.line_length_range(blink, 8)[1] > 3
