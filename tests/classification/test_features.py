import numpy as np
import pytest
from scipy.linalg import logm

from sklearn_ordinal import OrdinalFeatures
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray, Recording
from tests import naive
from tests.helpers import assert_equal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def X(rng):
    return rng.normal(size=(12, 3, 400)).cumsum(axis=-1).round(1)


def unscaled(features, X):
    rows = features.transform(X) * features.scale_ + features.mean_
    return dict(zip(features.get_feature_names_out(), rows.T, strict=True))


def test_each_block_equals_naive(X):
    named = EpochArray(X, channel_names=["C3", "Cz", "{0}"])
    found, x = unscaled(OrdinalFeatures().fit(named), X), X[0]
    pooled = naive.mean_distribution(naive.distributions(x, 5, 3, "falling"))
    matrix = naive.sign_covariance(x, 2)
    logarithm = logm(matrix + (1e-3 * np.diag(matrix).mean() + 1e-12) * np.eye(3))
    expected = {
        "sqrt__pooled__delay3__01234": pooled[0] ** 0.5,
        "weighted_entropy__Cz__delay4": naive.weighted_entropy(x, 4, 4, "falling")[1],
        "log_sign_covariance__C3--{0}__delay2": logarithm[0, 2],
        "log_sign_covariance__Cz--Cz__delay2": logarithm[1, 1],
        "log_line_length__C3__delay8": np.log(abs(x[0, 8:] - x[0, :-8]).mean()),
    }
    for name, value in expected.items():
        assert_equal(found[name][0], value)


def test_the_blocks_share_a_variance_of_one(X):
    features = OrdinalFeatures()
    rows = features.fit_transform(X)
    assert_equal(rows, features.fit(X).transform(X))
    assert abs(rows.mean(axis=0)).max() < 1e-12
    shares = [
        rows[:, features.blocks_ == block].var(axis=0).sum()
        for block in ("entropy", "coupling", "amplitude")
    ]
    assert_equal(shares, [1 / 8, 3 / 8, 1 / 8])


@pytest.mark.parametrize(
    ("sfreq", "n_times", "longest"),
    [(128, 512, 32), (512, 2048, 128), (None, 2048, 64), (512, 96, 16), (1, 900, 16)],
)
def test_delays_follow_the_rate_and_fit(sfreq, n_times, longest, rng):
    features = OrdinalFeatures(sfreq=sfreq).fit(rng.normal(size=(3, n_times)))
    assert max(features.delays_) == longest


@pytest.mark.parametrize(
    "shape", [(1, 12), (2, 47), (2, 48), (1, 239), (3, 240), (130, 100)]
)
def test_any_number_of_channels_and_samples(shape, rng):
    features = OrdinalFeatures()
    rows = features.fit_transform(rng.normal(size=(4, *shape)))
    assert np.isfinite(rows).all()
    assert len(set(features.get_feature_names_out())) == rows.shape[1]
    assert np.sum(features.blocks_ == "coupling") <= 33 * 7 * shape[0] * (shape[0] > 1)


def test_without_amplitude_gains_and_units_do_not_matter(X):
    free, X = OrdinalFeatures(amplitude=False), np.round(10 * X)
    expected = free.fit_transform(EpochArray(X, units="uV"))
    assert_equal(
        free.transform(EpochArray(X * [[1e-3], [7], [1]], units="mV")), expected
    )
    with pytest.raises(ValueError, match="unit mV"):
        OrdinalFeatures().fit(EpochArray(X, units="uV")).transform(
            EpochArray(X, units="mV")
        )


@pytest.mark.parametrize("value", [0, 3.3, np.nan])
def test_a_dead_channel_gets_the_mean_and_spares_the_rest(X, value):
    features = OrdinalFeatures().fit(X)
    expected, names = features.transform(X), features.get_feature_names_out()
    X[0, 1] = value
    rows = features.transform(X)
    own = np.array(["ch1" in name for name in names])
    assert not rows[0, own].any()
    alone = ~own & np.isin(features.blocks_, ["entropy", "amplitude"])
    assert_equal(rows[0, alone], expected[0, alone])
    assert_equal(rows[1:], expected[1:])
    X[:, 1] = value
    assert not OrdinalFeatures().fit_transform(X)[:, own].any()


def test_padding_gaps_and_short_epochs(X):
    features = OrdinalFeatures().fit(X)
    padded = np.pad(X, [(0, 0), (0, 0), (0, 50)], constant_values=np.nan)
    assert_equal(features.transform(padded), features.transform(X))
    twice = Recording(np.tile(X[0], 2), stretches=[(0, 400, 0), (400, 800, 9)])
    assert_equal(features.transform([twice]), features.transform(X[:1]))
    with pytest.warns(DataWarning, match="100 samples is too short"):
        assert np.isfinite(features.transform([X[0, :, :100], X[1]])).all()


def test_a_column_that_varies_only_by_rounding_is_not_blown_up(rng):
    X = rng.normal(size=(1, 1, 300)) * rng.uniform(1, 9, size=(12, 1, 1))
    rows = OrdinalFeatures(amplitude=False).fit_transform(X)
    assert abs(rows).max() < 1e-9
