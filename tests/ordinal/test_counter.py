import math

import numpy as np
import ordpy
import pytest
from sklearn.svm import LinearSVC

from sklearn_ordinal import OrdinalPatternCounter
from sklearn_ordinal.ordinal import decode, encode, pattern_counts
from tests import naive
from tests.helpers import assert_equal, awkward_series


def naive_row(epoch, order, delays, ties, scaling, pool_channels):
    row = []
    for channels in [epoch] if pool_channels else epoch[:, None]:
        for delay in delays:
            if scaling == "count":
                tables = [naive.counts(x, order, delay, ties) for x in channels]
                row += [sum(t[j] for t in tables) for j in range(math.factorial(order))]
                continue
            rows = naive.distributions(channels, order, delay, ties)
            mean, unseen = naive.mean_distribution(rows), 0 if rows else np.nan
            row += [mean.get(j, unseen) for j in range(math.factorial(order))]
    return np.sqrt(row) if scaling == "sqrt" else row


@pytest.mark.parametrize("pool_channels", [False, True])
@pytest.mark.parametrize("scaling", ["frequency", "count", "sqrt"])
@pytest.mark.parametrize("order", [2, 4, 6])
def test_counter_equals_naive(order, scaling, pool_channels, rng, tiny_blocks):
    ties = rng.choice(["falling", "rising"])
    X = [awkward_series(rng, 2, n, nan=n > 60) for n in (30, 30, 61, 400, 25)]
    X[1][0] = X[4][:] = np.nan
    options = {"ties": ties, "scaling": scaling, "pool_channels": pool_channels}
    counter = OrdinalPatternCounter(order, (3, 1), nan_policy="omit", **options)
    expected = [naive_row(epoch, order, (3, 1), **options) for epoch in X]
    assert_equal(counter.fit_transform(X), expected)
    assert_equal(
        counter.set_params(sparse_output=True).transform(X).toarray(), expected
    )
    assert len(counter.get_feature_names_out()) == len(expected[0])


@pytest.mark.parametrize("order", [8, 9, 10])
def test_sparse_counts_at_high_orders(order, rng):
    X = awkward_series(rng, 4, 2, 200, nan=True)
    counts = OrdinalPatternCounter(
        order, scaling="count", sparse_output=True, nan_policy="omit"
    ).fit_transform(X)
    assert counts.dtype == np.float64
    assert counts.has_canonical_format
    for epoch, row in zip(X, counts, strict=True):
        assert dict(zip(row.indices, row.data, strict=True)) == {
            channel * math.factorial(order) + code: count
            for channel, x in enumerate(epoch)
            for code, count in naive.counts(x, order, 1, "falling").items()
        }
    dense = pattern_counts(X[0], order, nan_policy="omit")
    assert np.array_equal(dense.ravel(), counts[0].toarray().ravel())


def test_sparse_output_suits_an_svm(rng):
    X, y = rng.normal(size=(20, 100)), np.arange(20) % 2
    table = OrdinalPatternCounter(8, scaling="sqrt", sparse_output=True).fit_transform(
        X
    )
    assert LinearSVC().fit(table, y).score(table, y) == 1


@pytest.mark.parametrize("order", [3, 4, 5])
def test_frequencies_equal_ordpy(order, rng):
    x = rng.normal(size=500).cumsum()
    patterns, expected = ordpy.ordinal_distribution(x, dx=order, taux=2)
    labels = decode(range(math.factorial(order)), order, notation="argsort").tolist()
    row = OrdinalPatternCounter(order, 2, ties="rising").fit_transform([x])[0]
    assert_equal(row[[labels.index(p) for p in patterns.tolist()]], expected)


def test_pattern_counts(rng):
    assert pattern_counts([4, 7, 9, 10, 6, 11, 3], 3).tolist() == [2, 0, 1, 2, 0, 0]
    x = rng.normal(size=(2, 3, 4, 50))
    counts = pattern_counts(x, 3, [1, 5])
    assert (counts.shape, counts.dtype) == ((2, 3, 4, 2, 6), np.int64)
    expected = np.bincount(encode(x[1, 2, 3], 3, 5), minlength=6)
    np.testing.assert_array_equal(counts[1, 2, 3, 1], expected)


def test_names_say_what_columns_hold():
    counter = OrdinalPatternCounter(3, (1, 2), channel_names=["C3", "C4"])
    X = np.array([[[1, 2, 3, 4, 5], [20, 0, 30, 0, 10]]])
    frame = counter.set_output(transform="pandas").fit_transform(X)
    assert frame.columns[0] == "frequency__C3__delay1__012"
    assert frame.loc[0, "frequency__C4__delay2__120"] == 1
    counter.set_params(pool_channels=True, scaling="count")
    assert counter.fit_transform(X).loc[0, "count__pooled__delay2__120"] == 1


def test_a_huge_dense_output_is_refused_before_any_work():
    X = np.broadcast_to(np.nan, (1000, 19, 10**7))
    with pytest.raises(ValueError, match=r"513\.7 GiB.*16 GiB.*sparse_output=True"):
        OrdinalPatternCounter(10).fit_transform(X)


def test_the_user_sets_the_limit(monkeypatch, rng):
    X = rng.normal(size=(100, 50))
    monkeypatch.setenv("SKLEARN_ORDINAL_MAX_GIB", "0.001")
    with pytest.raises(ValueError, match="SKLEARN_ORDINAL_MAX_GIB"):
        OrdinalPatternCounter(7).fit_transform(X)
    monkeypatch.setenv("SKLEARN_ORDINAL_MAX_GIB", "0.01")
    assert OrdinalPatternCounter(7).fit_transform(X).shape == (100, 5040)
    monkeypatch.setenv("SKLEARN_ORDINAL_MAX_GIB", "lots")
    with pytest.raises(ValueError, match="positive number, got 'lots'"):
        OrdinalPatternCounter(7).fit_transform(X)


def test_order_11_points_to_the_entropies(rng):
    with pytest.raises(ValueError, match="from 2 to 10.*entropy"):
        OrdinalPatternCounter(11).fit(rng.normal(size=(2, 50)))
