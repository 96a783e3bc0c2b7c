import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

from sklearn_ordinal import PatternClustering
from sklearn_ordinal.ordinal import _clustering, pattern_counts, permutation_entropy
from tests.helpers import assert_equal, peak_bytes


@pytest.mark.parametrize("method", ["complete", "average", "single"])
@pytest.mark.parametrize("n_clusters", [1, 2, 5])
def test_equals_scipy_and_numbers_by_entropy(method, n_clusters, rng):
    X = rng.normal(size=(15, 4, 3000))
    X += rng.random((15, 4, 1)) * 3 * X.cumsum(axis=-1)
    rows = pattern_counts(X).reshape(60, 24) / 2997
    tree = linkage(pdist(rows, "cityblock") / 2, method)
    labels = PatternClustering(n_clusters, linkage=method).fit_predict(X)
    assert labels.shape == (15, 4)
    assert (
        adjusted_rand_score(fcluster(tree, n_clusters, "maxclust"), labels.ravel()) == 1
    )
    means = [permutation_entropy(X)[labels == k].mean() for k in range(n_clusters)]
    assert means == sorted(means)


def test_predict_finds_the_nearest_cluster_and_marks_empty_channels(rng):
    noise = rng.normal(size=(10, 500))
    X = np.vstack(
        [noise, noise.cumsum(axis=1).cumsum(axis=1), np.full((1, 500), np.nan)]
    )
    clustering = PatternClustering(nan_policy="omit").fit(X[::2])
    assert clustering.labels_.tolist() == [1] * 5 + [0] * 5 + [-1]
    assert clustering.predict(X).tolist() == [1] * 10 + [0] * 10 + [-1]
    assert clustering.predict(X[-1:]).tolist() == [-1]


def test_too_few_or_too_many_distributions():
    with pytest.warns(ConvergenceWarning, match="Only 1 distinct"):
        PatternClustering().fit(np.zeros((3, 50)))
    with pytest.raises(ValueError, match="n_clusters=4"):
        PatternClustering(4).fit(np.zeros((3, 50)))
    with pytest.raises(ValueError, match="950,000 distributions.*GiB.*predict"):
        PatternClustering().fit(np.broadcast_to(0.0, (50_000, 19, 512)))


def two_states(rng, n_epochs):
    X, states = rng.normal(size=(n_epochs, 4, 200)), rng.integers(2, size=(n_epochs, 4))
    X[states == 0] = X[states == 0].cumsum(axis=-1).cumsum(axis=-1)
    return X, states


@pytest.mark.parametrize("order", [3, 7])
def test_linking_a_sample(order, rng, tiny_blocks):
    X, states = two_states(rng, 60)
    X[7, 2], states[7, 2] = np.nan, -1
    options = {"linkage": "average", "nan_policy": "omit"}
    whole = PatternClustering(2, order, **options).fit(X)
    same = PatternClustering(2, order, max_samples=240, **options).fit(X)
    np.testing.assert_array_equal(same.labels_, whole.labels_)
    if order == 3:
        sampled = PatternClustering(2, order, max_samples=30, **options).fit(X)
        np.testing.assert_array_equal(sampled.labels_, states)


def test_sparse_distributions_give_the_same(rng, monkeypatch):
    X, _ = two_states(rng, 12)
    X[3, 1] = np.nan
    clustering = PatternClustering(
        3, 4, delay=(1, 2), linkage="average", nan_policy="omit", max_samples=40
    )
    dense = clone(clustering).fit(X)
    expected = dense.predict(X)
    monkeypatch.setattr(_clustering, "_MAX_DENSE_ORDER", 0)
    assert_equal(clustering.fit(X).cluster_centers_, dense.cluster_centers_)
    assert_equal(clustering.labels_, dense.labels_)
    assert_equal(clustering.predict(X), expected)


def test_many_distributions_and_high_orders_in_little_memory(rng):
    many = rng.integers(-99, 99, (5000, 20, 64), dtype=np.int8)
    assert peak_bytes(lambda: PatternClustering(max_samples=1000).fit(many)) < 1e8
    X = rng.normal(size=(20, 19, 1024))
    assert peak_bytes(lambda: PatternClustering(order=8).fit(X)) < 1e8
