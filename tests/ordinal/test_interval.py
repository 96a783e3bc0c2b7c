import math
import pickle

import numpy as np
import pytest

from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.ordinal import entropy_interval
from tests import naive
from tests.helpers import assert_equal
from tests.ordinal.processes import PROCESSES, coverage


@pytest.mark.parametrize(("order", "delay"), [(2, 1), (3, 2), (4, 1), (5, 3)])
def test_it_equals_naive(order, delay, rng, tiny_blocks):
    x = rng.integers(50, size=(2, 3, 307))
    found = entropy_interval(x, order, delay, normalize=True)
    for place in np.ndindex(2, 3):
        expected = naive.entropy_interval(x[place], order, delay)
        assert_equal((found.estimate[place], found.standard_error[place]), expected)
    in_nats = pickle.loads(pickle.dumps(entropy_interval(x, order, delay)))
    assert_equal(in_nats, math.log(math.factorial(order)) * np.array(found))


@pytest.mark.filterwarnings("ignore:.*intervals are withheld")
@pytest.mark.parametrize(("order", "n_times"), [(3, 1024), (5, 300)])
@pytest.mark.parametrize("name", list(PROCESSES)[:4])
def test_it_covers(name, order, n_times):
    holds, withheld = coverage(name, order, 1, n_times, 400)
    assert holds >= 0.9
    assert withheld < 0.2


def test_a_narrow_rhythm_gets_no_interval(rng):
    x = np.sin(0.3 * np.arange(500)) + 0.01 * rng.normal(size=500)
    with pytest.warns(DataWarning, match="1 of 2 series.*withheld"):
        found = entropy_interval([x, rng.normal(size=500)])
    assert np.isnan(found).T.tolist() == [[False, True, True, True], [False] * 4]


def test_a_duration_and_a_confidence(rng):
    X = EpochArray(rng.normal(size=(2, 1, 500)).cumsum(axis=-1), sfreq=100)
    usual, narrow = (
        entropy_interval(X, 3, "20ms"),
        entropy_interval(X, 3, 2, confidence=0.5),
    )
    assert_equal(usual.estimate, narrow.estimate)
    assert ((usual.low < narrow.low) & (narrow.high < usual.high)).all()


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.arange(200.0), {"order": 5}, "at least 244 samples"),
        (np.r_[np.nan, np.arange(200)], {}, "NaN"),
        (np.arange(200.0), {"confidence": 95}, "confidence"),
    ],
)
def test_bad_input(x, options, message):
    with pytest.raises(ValueError, match=message):
        entropy_interval(x, **options)


def test_the_estimate_lies_within_its_interval(rng):
    found = entropy_interval(rng.normal(size=(200, 256)), normalize=True)
    assert np.all((found.low <= found.estimate) & (found.estimate <= found.high))
    assert found.estimate.max() == 1


def test_series_of_different_lengths_are_refused_by_name(rng):
    x = rng.normal(size=900)
    for several in [x, x[:500]], [x.tolist(), x[:500].tolist()]:
        with pytest.raises(ValueError, match=r"\(500,\) and \(900,\)\. Call"):
            entropy_interval(several)
