"""Choosing ε among 100, against dense matrices with cached distances."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from timing import best_times, compare, peak_megabytes

from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import choose_epsilon, recurrence_domains


def contour(n_times):
    return make_heteroclinic(1, n_times, noise=0.02, random_state=0).data


if __name__ == "__main__":
    X = contour(5000)
    grid, distances = choose_epsilon(X).grid, cdist(X[0].T, X[0].T)

    def dense():  # spared the distances, the labelling and the scoring
        return [connected_components(csr_array(distances < e), False)[1] for e in grid]

    for epsilon, expected in zip(grid, dense(), strict=True):
        labels = recurrence_domains(X[0], epsilon, min_dwell=1, min_occupancy=0)
        np.testing.assert_array_equal(labels - 1, expected)
    compare(
        "choose epsilon, 5,000 x 3 / dense", lambda: choose_epsilon(X), dense, 1, "call"
    )

    small, large = contour(10_000), contour(100_000)
    one, ten = best_times(lambda: choose_epsilon(small), lambda: choose_epsilon(large))
    peak = peak_megabytes(lambda: choose_epsilon(large))
    print(
        f"100,000 x 3: {ten:.2f} s, {ten / one:.1f}x the time of 10,000; {peak:.0f} MB"
    )
