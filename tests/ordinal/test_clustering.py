import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

from sklearn_ordinal import PatternClustering
from sklearn_ordinal.ordinal import pattern_counts, permutation_entropy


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
