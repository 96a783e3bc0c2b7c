"""What a dropout is, and the right values around one."""

import numpy as np
import pytest

import sklearn_ordinal as so
from sklearn_ordinal import coupling, ordinal
from sklearn_ordinal._data._description import Description
from sklearn_ordinal._data._missing import (
    series_with_runs,
    stream_without_dropouts,
    without_dropouts,
)
from sklearn_ordinal.io import EpochArray, Recording
from tests import naive
from tests.helpers import assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")


def with_runs(rng, n_channels, length):
    """Series of runs whose lengths lie around `length`, or far below."""
    longest = rng.choice([3, length + 2], n_channels)
    rows = [
        np.repeat(rng.integers(9, size=200), rng.integers(1, n, 200)) for n in longest
    ]
    return np.array([row[: 6 * length] for row in rows], float)


@pytest.mark.parametrize("seed", range(40))
def test_against_the_twin(seed):
    rng = np.random.default_rng(seed)
    length = int(rng.integers(8, 30))
    x = with_runs(rng, 6, length)
    x[rng.random(x.shape) < 0.005] = np.nan
    expected = np.array([naive.in_constant_run(row, length) for row in x])
    np.testing.assert_array_equal(series_with_runs(x, length), expected.any(axis=1))
    description = Description(6, 2 * length, units=("uV",) * 6)
    blanked = np.where(expected, np.nan, x)
    assert_equal(without_dropouts(x, description), blanked)
    chunks = np.split(x, np.sort(rng.integers(x.shape[1], size=20)), axis=1)
    assert_equal(np.hstack([*stream_without_dropouts(chunks, description)]), blanked)


@pytest.mark.parametrize("dtype", [np.int16, np.float16, np.float32, ">f8"])
def test_half_a_second_of_one_voltage(dtype, rng):
    x = rng.permutation(1000).astype(dtype)[None, None]
    x[..., 300:349] = 2000
    entropy = so.WindowedEntropyFeatures(3)
    bare = entropy.fit_transform(x)
    assert_equal(entropy.fit_transform(EpochArray(x, sfreq=100, units="mV")), bare)
    x[..., 349] = 2000
    with pytest.raises(ValueError, match="dropout.* epoch 0, channel 0, sample 300"):
        entropy.fit_transform(EpochArray(x, sfreq=100, units="mV"))
    for no_voltage in ({"sfreq": 100}, {"units": "mV"}, {"sfreq": 100, "units": "K"}):
        found = entropy.fit_transform(EpochArray(x, **no_voltage))
        assert_equal(found, entropy.fit_transform(x))


def test_a_bare_constant_keeps_the_entropy_0():
    assert ordinal.permutation_entropy(np.zeros(1000)) == 0


def test_the_entropy_is_that_of_the_rest(rng):
    x = rng.normal(size=6000).cumsum()
    rest = np.r_[x[:2000], np.nan, x[3000:]]
    x[2000:3000] = 0
    described = Recording(x, sfreq=100, units="uV")
    expected = ordinal.permutation_entropy(rest, nan_policy="omit")
    assert_equal(ordinal.permutation_entropy(described, nan_policy="omit"), [expected])
    with pytest.raises(ValueError, match='dropout.*nan_policy="omit"'):
        ordinal.permutation_entropy(described)


def test_a_shared_dropout_is_no_coupling(rng):
    x = rng.normal(size=(2, 6000))
    expected = coupling.mutual_information(np.delete(x, np.s_[2000:3000], axis=1))
    x[:, 2000:3000] = 0
    features = so.CouplingFeatures("mutual_information", nan_policy="omit")
    found = features.fit_transform([Recording(x, sfreq=100, units="uV")])
    assert found[0, 0] == pytest.approx(expected[0, 1], abs=0.002)
    assert features.fit_transform(x[None])[0, 0] > 5 * found[0, 0]  # bare zeros count


def test_a_dead_channel_is_not_pooled(rng):
    x = rng.normal(size=(19, 2000))
    x[4] = 0
    pooled = so.WindowedEntropyFeatures(measures=("contingency", "pooled_entropy"))
    expected = pooled.fit_transform(np.delete(x, 4, axis=0)[None])
    pooled.set_params(nan_policy="omit")
    assert_equal(pooled.fit_transform([Recording(x, sfreq=100, units="uV")]), expected)
