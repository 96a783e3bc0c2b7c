import numpy as np
import pytest
from pyunicorn.timeseries import RecurrencePlot

from sklearn_ordinal import RecurrenceFeatures
from sklearn_ordinal._utils import _limits
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.recurrence import _lines, recurrence_matrix
from tests import naive
from tests.helpers import assert_equal, awkward_series, peak_bytes


@pytest.mark.filterwarnings("ignore:The input is flat")
@pytest.mark.parametrize("metric", ["chebyshev", "euclidean", "order"])
@pytest.mark.parametrize("seed", range(24))
def test_equals_naive(metric, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    if seed % 2:
        monkeypatch.setattr(_limits, "STEPS_AT_ONCE", 3000)
    dimension, delay = (
        rng.integers(1 + (metric == "order"), 5),
        rng.choice([1, 2, 7, 70]),
    )
    n_states = rng.choice([1, 2, 30, 63, 64, 65, 128, 150])
    x = awkward_series(rng, 2, n_states + (dimension - 1) * delay)
    radius = [
        {"epsilon": 2, "absolute": True},
        {"epsilon": 0.7, "absolute": False},
        {"recurrence_rate": rng.random()},
    ][seed % 3]
    options = {"dimension": dimension, "delay": delay, "metric": metric}
    options |= {} if metric == "order" else radius
    lines = {"theiler": rng.choice([0, 1, 5]), "min_length": rng.integers(1, 4)}

    def plot(x):
        epsilon = 2 if radius.get("absolute") else 0.7 * x.std()
        return naive.recurrence_plot(
            x, dimension, delay, metric, epsilon, radius.get("recurrence_rate")
        )

    expected = [
        [*naive.recurrence_measures(plot(c[None]), **lines).values()] for c in x
    ]
    found = RecurrenceFeatures(**options, **lines).fit_transform(x[None])
    assert_equal(found[0], np.ravel(expected, "F"))
    assert_equal(recurrence_matrix(x[0], **options).toarray(), plot(x[:1]))
    if radius.get("absolute", True):  # several channels are joined into one state
        assert_equal(recurrence_matrix(x, **options).toarray(), plot(x))


@pytest.mark.parametrize(
    ("metric", "norm"), [("chebyshev", "supremum"), ("euclidean",) * 2]
)
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {"threshold_std": 0.5}),
        ({"epsilon": 1.5, "absolute": True}, {"threshold": 1.5}),
        ({"recurrence_rate": 0.05}, {"recurrence_rate": 0.05}),
    ],
)
def test_equals_pyunicorn(metric, norm, ours, theirs, rng):
    x = rng.normal(size=400).cumsum().astype(np.float32)  # pyunicorn's own dtype
    peer = RecurrencePlot(x, norm, dim=3, tau=2, silence_level=2, **theirs)
    names = "recurrence_rate determinism laminarity average_diaglength max_diaglength"
    expected = [
        getattr(peer, name)()
        for name in [*names.split(), "diag_entropy", "trapping_time"]
    ]
    found = RecurrenceFeatures(3, 2, metric=metric, **ours).fit_transform([x])
    np.testing.assert_allclose(found[0], expected, rtol=1e-7)


def test_a_long_window_needs_no_square_array(rng):
    X = rng.normal(size=(1, 50_000))
    assert peak_bytes(lambda: RecurrenceFeatures().fit_transform(X)) < 10e6
    with pytest.raises(ValueError, match="at most 250,000"):
        RecurrenceFeatures().fit(np.zeros((1, 10**6)))


@pytest.mark.parametrize(
    "options", [{}, {"metric": "euclidean"}, {"recurrence_rate": 0.1}]
)
def test_gains_do_not_matter(options, rng):
    X = rng.normal(size=(3, 100))
    features = RecurrenceFeatures(**options).fit(X)
    for gain in (2.0**-900, 2.0**900):
        assert_equal(features.transform(X * gain), features.transform(X))


def test_only_an_absolute_radius_minds_the_unit(rng):
    X, other = (EpochArray(rng.normal(size=(2, 1, 50)), units=u) for u in ("uV", "V"))
    assert RecurrenceFeatures().fit(X).transform(other).shape == (2, 7)
    with pytest.raises(ValueError, match="uV"):
        RecurrenceFeatures(epsilon=1, absolute=True).fit(X).transform(other)


def test_dead_and_flat_channels(rng):
    X = rng.normal(size=(1, 3, 60))
    X[0, 0, 5], X[0, 1] = np.nan, 0.1
    features = RecurrenceFeatures(measures="recurrence_rate", nan_policy="omit")
    with pytest.warns(DataWarning, match="flat"):
        found = features.fit_transform(X)[0]
    assert_equal(found, [np.nan, 1, features.fit_transform(X[:, 2])[0, 0]])
    assert np.isnan(features.set_params(metric="order").fit_transform(X[:, 0])).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"epsilon": 1, "recurrence_rate": 0.1}, "not both"),
        ({"metric": "order", "recurrence_rate": 0.1}, "no radius"),
        ({"metric": "order", "dimension": 1}, "from 2 to 18"),
        ({"absolute": True}, "Give epsilon"),
        ({"recurrence_rate": 5}, r"\(0, 1\)"),
        ({"delay": 30}, "at least 61 samples"),
    ],
)
def test_refusals(options, message, rng):
    with pytest.raises(ValueError, match=message):
        RecurrenceFeatures(**options).fit(rng.normal(size=(2, 50)))


def test_the_matrix_can_leave_out_a_band(rng):
    R = recurrence_matrix(rng.normal(size=9), 100, theiler=3).toarray()
    assert_equal(R, abs(np.arange(9) - np.arange(9)[:, None]) >= 3)


@pytest.mark.parametrize("metric", ["chebyshev", "euclidean"])
def test_a_fixed_rate_survives_a_bad_first_guess(metric, rng, monkeypatch):
    X, features = (
        rng.normal(size=(3, 90)),
        RecurrenceFeatures(recurrence_rate=0.3, metric=metric),
    )
    expected = features.fit_transform(X)
    monkeypatch.setattr(_lines, "_PROBES", np.zeros((2, 9)))
    assert_equal(features.transform(X), expected)
