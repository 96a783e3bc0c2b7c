import math

import numpy as np
import ordpy
import pytest
from pytest import approx

from sklearn_ordinal import ordinal
from tests import naive
from tests.helpers import assert_equal, awkward_series

RISING = {"ties": "rising"}


def close(expected):
    return approx(expected, abs=1e-10, rel=0)


@pytest.mark.parametrize(("order", "delay"), [(3, 1), (4, 2), (5, 3)])
def test_measures_equal_ordpy(order, delay, rng):
    x = rng.normal(size=600).cumsum()
    ours, peer = (x, order, delay), {"dx": order, "taux": delay}
    assert ordinal.complexity(*ours) == close(ordpy.complexity_entropy(x, **peer)[1])
    assert ordinal.fisher_information(*ours) == close(
        ordpy.fisher_shannon(x, **peer)[1]
    )
    assert ordinal.missing_patterns(*ours) == close(
        ordpy.missing_patterns(x, **peer)[1]
    )
    weighted = ordinal.weighted_entropy(*ours, normalize=True)
    assert weighted == close(ordpy.weighted_permutation_entropy(x, **peer))
    for alpha in (0.5, 0.995, 1, 2, 7):
        renyi = ordinal.renyi_entropy(*ours, alpha=alpha, normalize=True)
        assert renyi == close(ordpy.renyi_entropy(x, alpha, **peer))
        tsallis = ordinal.tsallis_entropy(*ours, alpha=alpha, normalize=True)
        assert tsallis == close(ordpy.tsallis_entropy(x, alpha, **peer))


def test_reference_values():
    x = [4, 7, 9, 10, 6, 11, 3]
    values = [
        ordinal.complexity(x, 3),
        ordinal.fisher_information(x, 3),
        ordinal.weighted_entropy(x, 3) / math.log(2),
        ordinal.renyi_entropy(x, 3, normalize=True),
        ordinal.tsallis_entropy(x, 3, normalize=True),
        ordinal.missing_patterns(x, 3),
        ordinal.up_down_balance(x),
        ordinal.turning_rate(x),
    ]
    expected = [0.289954, 0.8, 1.413962, 0.570194, 0.768, 0.5, 0.4, 0.6]
    assert values == approx(expected, abs=5e-7)


def test_fisher_information_of_bonn(bonn):
    value = ordinal.fisher_information(bonn.data[400, 0], **RISING)
    assert value == approx(0.291972641, abs=5e-10)


@pytest.mark.parametrize("function", [ordinal.renyi_entropy, ordinal.tsallis_entropy])
def test_alpha_near_1_gives_shannon(function, rng):
    x = rng.normal(size=(50, 200))
    assert_equal(function(x, alpha=1 + 1e-13), ordinal.permutation_entropy(x))


def test_irreversibility_ignores_ties_and_peaks_on_a_ramp():
    assert ordinal.irreversibility(np.zeros(50)) == 0
    assert ordinal.irreversibility(np.tile([0, 0, 1, 1], 50)[:-2]) == 0
    assert ordinal.irreversibility(np.arange(50)) == approx(math.log(2))


def test_conditional_entropy_needs_one_more_point_and_tops_out_at_ln_order(rng):
    assert ordinal.conditional_entropy(np.arange(16), 3, 5) == 0
    with pytest.raises(ValueError, match="at least 16"):
        ordinal.conditional_entropy(np.arange(15), 3, 5)
    noise = rng.normal(size=50_000)
    assert 0.9 < ordinal.conditional_entropy(noise, normalize=True) < 1


@pytest.mark.parametrize("change", [lambda x: x + 1e8, lambda x: x * 1e-200])
def test_weights_bear_offsets_and_units(change, rng):
    x = np.round(rng.normal(size=300) * 1024) / 1024
    assert_equal(ordinal.weighted_entropy(change(x)), ordinal.weighted_entropy(x))


def test_transition_matrix(rng):
    x = awkward_series(rng, 2, 300, nan=True)
    counts = ordinal.transition_matrix(x, 3, 2, normalize=False, nan_policy="omit")
    for row, matrix in zip(x, counts, strict=True):
        nonzero = {cell: count for cell, count in np.ndenumerate(matrix) if count}
        assert nonzero == naive.transitions(row, 3, 2, "falling")
    x = rng.normal(size=500)
    _, _, weights = ordpy.ordinal_network(x, dx=3)
    counts = ordinal.transition_matrix(x, 3, normalize=False)
    assert_equal(np.sort(counts[counts > 0]) / counts.sum(), np.sort(weights))
    assert_equal(ordinal.transition_matrix(x, 3).sum(axis=1), np.ones(6))


@pytest.mark.parametrize("order", [2, 3, 4])
def test_complexity_bounds(order, rng):
    n = math.factorial(order)
    grid, lower, upper = ordinal.complexity_bounds(order, 20_001)
    for concentration in (0.05, 0.5, 5):
        for p in rng.dirichlet(np.full(n, concentration), 100):
            r = naive.shares(dict(enumerate(p)))
            h, c = naive.shannon(r) / math.log(n), naive.complexity_of(r, n)
            assert (
                np.interp(h, grid, lower) - 1e-4
                <= c
                <= np.interp(h, grid, upper) + 1e-4
            )
    for ours, peer in (
        (lower, ordpy.minimum_complexity_entropy(order)),
        (upper, ordpy.maximum_complexity_entropy(order, m=5)),
    ):
        np.testing.assert_allclose(
            np.interp(peer[:, 0], grid, ours), peer[:, 1], atol=1e-4
        )
