"""Recurrence quantification against pyunicorn, and ε against dense matrices."""

from functools import partial

import numpy as np
from pyunicorn.timeseries import RecurrencePlot
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from timing import ar2, best_times, compare, peak_megabytes

from sklearn_ordinal import RecurrenceFeatures
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import choose_epsilon, recurrence_domains


def contour(n_times):
    return make_heteroclinic(1, n_times, noise=0.02, random_state=0).data


def quantification(job, ours, theirs):
    X = ar2(20, 1024).astype(np.float32).astype(float)  # pyunicorn rounds to float32
    features = RecurrenceFeatures(**ours).fit(X)
    names = "recurrence_rate determinism laminarity average_diaglength max_diaglength"
    names = [*names.split(), "diag_entropy", "trapping_time"]

    def peer():
        plots = (RecurrencePlot(x, dim=3, tau=1, silence_level=2, **theirs) for x in X)
        return [[getattr(plot, name)() for name in names] for plot in plots]

    np.testing.assert_allclose(features.transform(X), peer(), rtol=1e-4)
    compare(f"{job} / pyunicorn", lambda: features.transform(X), peer, len(X), "window")


if __name__ == "__main__":
    quantification("recurrence measures", {}, {"threshold_std": 0.5})
    quantification("at a fixed rate", *[{"recurrence_rate": 0.05}] * 2)
    euclidean = {"metric": "euclidean"}
    quantification("Euclidean", euclidean, euclidean | {"threshold_std": 0.5})
    run = partial(RecurrenceFeatures().fit_transform, ar2(1, 50_000))
    print(f"50,000 samples: {best_times(run)[0]:.2f} s, {peak_megabytes(run):.0f} MB")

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
