"""Speed and memory of the ordinal estimators, against antropy and ordpy."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from timeit import timeit

import antropy
import numpy as np
import ordpy
from sklearn.base import clone
from timing import best_times, compare, peak_megabytes, standard_batch

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.ordinal import decode


def entropy(X, order):
    rows = X.reshape(-1, X.shape[-1])
    ours = WindowedEntropyFeatures(order, ties="rising", measures="entropy").fit(X)

    def peer():
        if order <= 4:
            return antropy.perm_entropy(rows, order)
        return [antropy.perm_entropy(row, order) for row in rows]

    np.testing.assert_allclose(ours.transform(X).ravel() / np.log(2), peer())
    compare(
        f"entropy, order {order} / antropy", lambda: ours.transform(X), peer, X.size
    )
    if order == 4:
        compare("entropy, order 4 / X.sum()", lambda: ours.transform(X), X.sum, X.size)
        default = WindowedEntropyFeatures().fit(X)
        compare(
            "default measures / antropy", lambda: default.transform(X), peer, X.size
        )


def described(X):
    """What looking for dropouts costs."""
    names = [f"E{index}" for index in range(X.shape[1])]
    for samples in (X, np.round(X * 20).astype(np.int16)):
        eeg = EpochArray(samples, sfreq=256, channel_names=names, units="uV")
        ours, bare = (WindowedEntropyFeatures().fit(data) for data in (eeg, samples))
        job = f"entropy, described / bare, {samples.dtype}"
        compare(
            job, partial(ours.transform, eeg), partial(bare.transform, samples), X.size
        )


def counts(X):
    ours = OrdinalPatternCounter(ties="rising").fit(X)
    rows = X[:20].reshape(-1, X.shape[-1])

    def peer():
        return [ordpy.ordinal_distribution(row, dx=4) for row in rows]

    labels = decode(range(24), notation="argsort").tolist()
    for own, (patterns, shares) in zip(
        ours.transform(X[:20]).reshape(-1, 24), peer(), strict=True
    ):
        np.testing.assert_allclose(own[[*map(labels.index, patterns.tolist())]], shares)
    compare(
        "counts, order 4 / ordpy",
        lambda: ours.transform(X),
        peer,
        X.size,
        peer_units=rows.size,
    )


def measures_together(X):
    names = ["entropy", "renyi_entropy", "tsallis_entropy", "complexity"]
    names += ["fisher_information", "missing_patterns"]
    sets = names[:1], names, [*names, "turning_rate", "up_down_balance"]
    fitted = [WindowedEntropyFeatures(measures=measures).fit(X) for measures in sets]
    one, six, eight = best_times(*(partial(each.transform, X) for each in fitted))
    print(f"six measures of one distribution cost {six / one:.2f}x entropy alone")
    print(f"with turning rate and balance, {eight / one:.2f}x")


def split_ties(X):
    usual, split = (
        WindowedEntropyFeatures(ties=t).fit(X) for t in ("falling", "split")
    )
    rounded = np.round(3 * X / X.std())
    base, untied, tied = best_times(
        partial(usual.transform, X),
        partial(split.transform, X),
        partial(split.transform, rounded),
    )
    print(
        f"split ties cost {untied / base:.1f}x if none, and {tied / base:.1f}x if many"
    )


def threads(X):
    """Bare threads on half of `X` each show what the machine allows at the time."""
    X = np.tile(X, (100, 1, 1))
    for estimator in (WindowedEntropyFeatures(), OrdinalPatternCounter()):
        parallel = clone(estimator).set_params(n_jobs=2).fit(X[:1])
        estimator.fit_transform(X[:1])
        runs = [partial(each.transform, X) for each in (estimator, parallel)]
        runs.append(partial(in_two_threads, estimator, X))
        times = np.array([[timeit(run, number=1) for run in runs] for _ in range(60)])
        for name, ratios in zip(
            ("n_jobs=2", "bare threads"), (times[:, :1] / times[:, 1:]).T, strict=True
        ):
            low, median, high = np.percentile(ratios, [10, 50, 90])
            print(f"{type(estimator).__name__}, {name}: {median:.2f}x", end=" ")
            print(f"({low:.2f} to {high:.2f})")


def in_two_threads(estimator, X):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(estimator.transform, np.split(X, 2)))


def memory(X):
    X = np.tile(X, (40, 1, 1))
    for estimator in (WindowedEntropyFeatures(), OrdinalPatternCounter()):
        for data in (X, (X * 100).astype(np.int16)):
            peak = peak_megabytes(partial(estimator.fit_transform, data))
            extra = peak - estimator.transform(data).nbytes / 1e6
            print(f"{type(estimator).__name__}, {data.dtype}: output + {extra:.0f} MB")


FIRST_CALL = """
import time, numpy as np
from numba.core import event
from sklearn_ordinal import WindowedEntropyFeatures
X = np.random.default_rng(0).normal(size=(10, 19, 512))
with event.install_recorder("numba:compile") as recorder:
    start = time.perf_counter()
    WindowedEntropyFeatures().fit(X).transform(X)
print(f"{time.perf_counter() - start:.2f} s, {len(recorder.buffer) // 2} compilations")
"""


def start_up():
    with tempfile.TemporaryDirectory() as cache:
        for state in ("cold", "warm"):
            print(f"first transform, {state} cache: ", end="", flush=True)
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", FIRST_CALL], env=environment)


if __name__ == "__main__":
    batch = standard_batch()
    for order in (4, 5, 6):
        entropy(batch, order)
    described(batch)
    counts(batch)
    measures_together(batch)
    split_ties(batch)
    threads(batch)
    memory(batch)
    start_up()
