from collections import Counter

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.cluster.hierarchy import linkage

from sklearn_ordinal import RecurrenceDomainSegmenter
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import (
    SpanningTree,
    choose_epsilon,
    markov_utility,
    recurrence_domains,
    recurrence_grammar,
    recurrence_matrix,
    spanning_tree,
)
from tests import naive
from tests.helpers import assert_equal, awkward_series, peak_bytes

METHODS = ["prim", "kd_tree"]
GRID = np.arange(1, 33) / 1000


@pytest.fixture(scope="module")
def contour():
    return make_heteroclinic().data[0]


@pytest.mark.parametrize(
    ("values", "epsilon", "labels"),
    [
        ([0, 1, 2], 1, [0, 0, 0]),
        ([0, 1, 2], 1.0001, [1, 1, 1]),
        ([0, 5, 0, 5], 1, [0, 0, 0, 0]),
        ([0, 0, 3, 6, 6, 9, 0], 1, [1, 1, 0, 2, 2, 0, 1]),
    ],
)
def test_small_cases(values, epsilon, labels):
    assert recurrence_domains(values, epsilon, min_occupancy=0).tolist() == labels


def test_markov_reference_value():
    assert markov_utility([0, 1, 1, 0, 2, 2, 0, 1, 1, 0]) == approx(0.583659, abs=5e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(25))
def test_tree_components_equal_dense_components(method, seed):
    rng = np.random.default_rng(seed)
    x = awkward_series(rng, rng.integers(1, 6), rng.integers(2, 200))
    x[:, rng.integers(x.shape[1], size=9)] = x[:, :1]  # duplicates
    tree = spanning_tree(x, method=method)
    np.testing.assert_array_equal(tree.lengths, naive.distances(x, x)[*tree.edges.T])
    on_edges = np.maximum(rng.choice(tree.lengths, 3), 1e-9)
    for epsilon in [*on_edges, *np.nextafter(on_edges, np.inf)]:
        for dwell, share in [(1, 0), (rng.integers(1, 5), rng.choice([0, 0.05, 0.3]))]:
            labels = recurrence_domains(
                tree, epsilon, min_dwell=dwell, min_occupancy=share
            )
            assert labels.tolist() == naive.recurrence_domains(x, epsilon, dwell, share)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1, 2.0**-600, 2.0**600])
def test_lengths_equal_single_linkage_at_any_scale(method, scale, rng):
    x = rng.normal(size=(3, 2000)) + 9 * rng.integers(0, 3, (3, 2000))
    lengths = spanning_tree(x * scale, method=method).lengths
    assert_equal(lengths / scale, linkage(x.T, "single")[:, 2])


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_has_edges_of_length_zero(method):
    tree = spanning_tree(np.ones((2, 500)), method=method)
    assert not tree.lengths.any()
    assert (recurrence_domains(tree, 1e-300) == 1).all()


@pytest.mark.parametrize("seed", range(6))
def test_criteria_equal_naive(seed):
    rng = np.random.default_rng(seed)
    X = [rng.normal(size=(2, n)).cumsum(axis=1) for n in (40, 70)]
    entropy = choose_epsilon(X, epsilon_grid=12, quantile=0.3)
    markov = choose_epsilon(X, "markov", epsilon_grid=12)
    rows = [[naive.recurrence_domains(x, e, 2, 0.05) for x in X] for e in entropy.grid]
    H = np.mean([[naive.shannon(naive.shares(Counter(s))) for s in r] for r in rows], 1)
    u = np.mean([[naive.markov_utility(s) for s in r] for r in rows], axis=1)
    assert_equal(entropy.criterion, H)
    assert_equal(markov.criterion, u)
    assert entropy.epsilon == entropy.grid[np.argmax(H.cumsum() >= 0.3 * H.sum())]
    assert markov.epsilon == markov.grid[u.argmax()]


@pytest.mark.parametrize("x", [np.zeros(30), np.arange(30)])
def test_nothing_to_choose_warns_and_joins_all(x):
    with pytest.warns(UserWarning, match="No epsilon"):
        assert choose_epsilon([x]).epsilon == np.nextafter(float(x[1]), 9)


def test_the_papers_contour(contour):
    assert not recurrence_domains(contour, 0.001).any()
    assert (recurrence_domains(contour, 0.032) == 1).all()
    labels = recurrence_domains(contour, 0.017)
    assert np.bincount(labels).tolist() == [276, 157, 83, 184]
    assert [contour[:, labels == k].mean(axis=1).argmax() for k in (1, 2, 3)] == [
        1,
        2,
        0,
    ]
    assert markov_utility(labels) == approx(0.96551, abs=5e-6)
    assert choose_epsilon([contour], epsilon_grid=GRID).criterion[16] == approx(
        1.30626, abs=5e-6
    )


@pytest.mark.parametrize(
    ("criterion", "grid", "expected"),
    [
        ("entropy", GRID, 0.017),
        ("markov", GRID, 0.020),
        ("entropy", 100, 0.016865),
        ("markov", 100, 0.018427),
    ],
)
def test_the_papers_epsilon(contour, criterion, grid, expected):
    segmenter = RecurrenceDomainSegmenter(criterion, epsilon_grid=grid).fit([contour])
    assert segmenter.epsilon_ == approx(expected, abs=5e-7)
    assert sorted(segmenter.domain_centers_.argmax(axis=1)) == [0, 1, 2]


@pytest.mark.parametrize("method", METHODS)
def test_no_square_array_is_made(method, rng):
    x = rng.normal(size=(3, 20_000))
    assert peak_bytes(lambda: choose_epsilon([spanning_tree(x, method=method)])) < 5e6


def test_recurrence_matrix_equals_dense(rng):
    x = rng.integers(0, 5, (2, 100)).astype(float)
    for epsilon in (0.5, 1, np.sqrt(2), 2.1):
        R = recurrence_matrix(x, epsilon)
        np.testing.assert_array_equal(R.toarray(), naive.distances(x, x) < epsilon)
    with pytest.raises(ValueError, match="recurrences.*smaller epsilon"):
        recurrence_matrix(np.zeros(10**5), 1)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_papers_grammar(form):
    R = np.eye(5, dtype=int)
    for i, j in [(1, 2), (1, 5), (2, 4), (3, 4)]:
        R[i - 1, j - 1] = R[j - 1, i - 1] = 1
    assert recurrence_grammar(form(R)).tolist() == [1, 1, 1, 1, 1]
    R[0, 1] = R[1, 0] = 0
    assert recurrence_grammar(form(R)).tolist() == [1, 2, 2, 2, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: recurrence_domains([0, 1, np.nan], 1), "NaN at sample 2"),
        (lambda: recurrence_domains([0, 1], 0), "epsilon"),
        (lambda: recurrence_domains(np.zeros((1, 2, 3)), 1), "n_channels, n_times"),
        (lambda: recurrence_domains(SpanningTree([[0, 9]], [1]), 2), "SpanningTree"),
        (lambda: spanning_tree([1]), "at least 2"),
        (lambda: choose_epsilon([[0, 1]], epsilon_grid=[2, 1]), "increasing"),
        (lambda: recurrence_grammar([[0, 0], [0.5, 0]]), "only 0 and 1"),
        (lambda: markov_utility([0, -2]), "labels"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
