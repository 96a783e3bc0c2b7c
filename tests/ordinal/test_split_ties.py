import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from sklearn_ordinal import (
    CouplingFeatures,
    OrdinalPatternCounter,
    PatternClustering,
    WindowedEntropyFeatures,
    ordinal,
)
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.ordinal._measures import MEASURES
from tests import naive
from tests.helpers import assert_equal

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn_ordinal.exceptions.UndersamplingWarning"
)
OF_DISTRIBUTIONS = [name for name in MEASURES if name != "conditional_entropy"]


def seen(counts):
    return Counter({code: count for code, count in enumerate(counts) if count})


def tied(rng, *shape):
    return np.round(1.5 * rng.normal(size=shape))


@pytest.mark.parametrize("order", range(2, 7))
def test_counts_equal_naive(order, rng):
    x = tied(rng, 2, 45)
    x[1, 20] = np.nan
    found = ordinal.pattern_counts(x, order, (1, 3), ties="split", nan_policy="omit")
    assert_equal(found, [[naive.split_counts(r, order, d) for d in (1, 3)] for r in x])


def corrected_entropy(epoch, order, delay, ties):
    tables = [seen(naive.split_counts(x, order, delay)) for x in epoch]
    biases = [(len(table) - 1) / (2 * table.total()) for table in tables]
    return np.add(naive.entropy(epoch, order, delay, ties), biases)


def fisher_information(epoch, order, delay, ties):
    listed = [naive.code(tuple(np.argsort(p))) for p in permutations(range(order))]
    tables = np.array([naive.split_counts(x, order, delay)[listed] for x in epoch])
    roots = np.sqrt(tables / tables.sum(axis=1, keepdims=True))
    return np.sum(np.diff(roots) ** 2, axis=1) / 2


# The usual twins of these two start from a sequence of codes.
TWINS = {twin.__name__: twin for twin in (corrected_entropy, fisher_information)}


@pytest.mark.parametrize("name", OF_DISTRIBUTIONS)
def test_measures_equal_naive(name, rng, monkeypatch):
    def counts(x, order, delay, ties):
        return seen(naive.split_counts(x, order, delay))

    def entropy_of_weights(x, order, delay, ties, weigh):
        return naive.shannon(
            naive.shares(seen(naive.split_counts(x, order, delay, weigh)))
        )

    monkeypatch.setattr(naive, "counts", counts)
    monkeypatch.setattr(naive, "entropy_of_weights", entropy_of_weights)
    x = tied(rng, 3, 90)
    x[0, 33] = np.nan
    features = WindowedEntropyFeatures(
        4, 2, ties="split", measures=name, window=50, step=20, nan_policy="omit"
    )
    twin = TWINS.get(name) or getattr(naive, name)
    expected = [np.ravel(twin(w, 4, 2, "split")) for w in naive.windows(x, 50, 20)]
    assert_equal(features.time_course(x).values, expected)
    pieces = features.stream(np.array_split(x, 7, axis=1))
    assert_equal(np.vstack([piece.values for piece in pieces]), expected)


def test_untied_data_give_the_usual_result(rng):
    X = rng.normal(size=(4, 3, 300))
    features = WindowedEntropyFeatures(delay=(1, 2), measures=OF_DISTRIBUTIONS)
    usual = features.fit_transform(X)
    split = features.set_params(ties="split")
    np.testing.assert_array_equal(split.fit_transform(X), usual)
    X[0] = np.round(X[0])  # which takes the whole block another way
    assert_equal(split.fit_transform(X)[1:], usual[1:])


@pytest.mark.parametrize("pool", [False, True])
@pytest.mark.parametrize("scaling", ["count", "frequency", "sqrt"])
def test_the_counter_in_every_form(scaling, pool, rng):
    x = tied(rng, 2, 80)
    table = np.array([naive.split_counts(row, 3, 1) for row in x])
    if scaling != "count":
        table /= 78 * (2 if pool else 1)
    expected = (table.sum(axis=0) if pool else table.ravel())[None]
    expected **= 0.5 if scaling == "sqrt" else 1
    counter = OrdinalPatternCounter(
        3, ties="split", scaling=scaling, pool_channels=pool
    )
    assert_equal(counter.fit_transform([x]), expected)
    assert_equal(counter.time_course(x, window=80).values, expected)
    counter.set_params(sparse_output=True)
    assert_equal(counter.fit_transform([x]).toarray(), expected)


def test_rounded_noise_is_uniform(rng):
    x = np.round(rng.normal(size=200_000))
    shares = ordinal.pattern_counts(x, ties="split") / (x.size - 3)
    assert abs(24 * shares - 1).max() < 0.03
    assert abs(24 * ordinal.pattern_counts(x) / (x.size - 3) - 1).max() > 1


def test_a_constant_has_the_largest_entropy():
    with pytest.warns(DataWarning, match="flat.*largest entropy"):
        found = ordinal.permutation_entropy(np.ones(10**5), 7, ties="split")
    assert_equal(found, math.log(5040))
    with pytest.warns(DataWarning, match="flat.*largest entropy"):
        OrdinalPatternCounter(ties="split").fit_transform(np.ones((1, 1, 99)))
    with pytest.raises(ValueError, match="order up to 7, got 12"):
        ordinal.permutation_entropy(np.ones(10**5), 12, ties="split")


def test_clustering_and_coordinates_take_it(rng):
    noise = rng.normal(size=(4, 2000))
    walks = rng.normal(size=(2, 2000)).cumsum(axis=1)
    x = np.vstack([noise[:2], np.round(noise[2:]), walks])
    (labels,) = PatternClustering(2, order=3, ties="split").fit([x]).labels_
    assert labels.tolist() == [1, 1, 1, 1, 0, 0]
    course = ordinal.channel_correspondence(x, 3, window=2000, ties="split")
    (sides,) = np.sign(course["coordinate"])
    assert abs(sides @ [1, 1, 1, 1, -1, -1]) == 6


@pytest.mark.parametrize(
    "call",
    [
        ordinal.encode,
        ordinal.transition_matrix,
        ordinal.conditional_entropy,
        lambda x, ties: CouplingFeatures("wsmi", ties=ties).fit([x]),
    ],
)
def test_sequences_of_codes_refuse_it(call, rng):
    with pytest.raises(ValueError, match="one pattern at each time"):
        call(tied(rng, 2, 100), ties="split")
