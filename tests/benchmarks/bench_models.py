"""Time and memory of the classifier, the detector and the clustering at full size."""

import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
from mne.stats import permutation_t_test
from timing import ar2, best_times

from sklearn_ordinal import (
    MultiViewClassifier,
    OrdinalPatternClassifier,
    PatternClustering,
)
from sklearn_ordinal.model_selection import compare_features


def measure(job, function):
    """Time one run while its allocations are traced, which slows it a little."""
    tracemalloc.start()
    start = time.perf_counter()
    function()
    seconds, peak = time.perf_counter() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{job}: {seconds:.1f} s, {peak / 1e6:.0f} MB", flush=True)


def classifier():
    X = np.empty((100_000, 19, 512), np.float32)
    for seed, part in enumerate(np.split(X, 50)):
        part[:] = ar2(*part.shape, seed=seed)
    y, model = np.arange(len(X)) % 2, OrdinalPatternClassifier()
    model.fit(X[:20], y[:20])
    for n in (10_000, 100_000):
        measure(f"classifier, {n:,} epochs", partial(model.fit, X[:n], y[:n]))


def multi_view():
    model = MultiViewClassifier()
    for n_channels, sizes in [(1, (10_000, 100_000)), (64, (2000,))]:
        X = ar2(max(sizes), n_channels, 512)
        y = np.arange(len(X)) % 2
        # A weak difference, so that several views get a weight and none is spared.
        X[y == 1, 0, 1:] += 0.05 * X[y == 1, 0, :-1]
        model.fit(X[:20], y[:20])
        for n in sizes:
            job = f"several views, {n:,} epochs of {n_channels} channel(s)"
            measure(job, partial(model.fit, X[:n], y[:n]))


def permutations():
    table = np.random.default_rng(0).normal(size=(200, 5000))
    y, subjects = np.arange(200) % 2, np.arange(200) // 2
    ours = partial(compare_features, None, table, y, subjects)
    differences = table[1::2] - table[::2]
    peer = partial(permutation_t_test, differences, 10_000, verbose=False)
    measure("9,999 permutations of 100 subjects x 5,000 columns", ours)
    measure("the same in MNE", peer)
    print("untraced: {:.2f} s, and MNE {:.2f} s".format(*best_times(ours, peer)))


def clustering():
    X, model = ar2(5000, 20, 512), PatternClustering(3, max_samples=2000)
    for each in (model, PatternClustering(3, 8)):
        each.fit(X[:2])
    for n in (500, 5000):
        measure(f"clustering, {20 * n:,} distributions", partial(model.fit, X[:n]))
    measure(
        "clustering, order 8", partial(PatternClustering(3, 8).fit, ar2(20, 19, 1024))
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    clustering()
    classifier()
    multi_view()
    permutations()
