"""Speed and memory of the ordinal estimators, against antropy and ordpy."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import antropy
import numpy as np
import ordpy
from sklearn.base import clone
from timing import ar2, best_times, compare, peak_megabytes, standard_batch

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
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


def threads_and_memory():
    X = ar2(20_000, 19, 512)
    for estimator in (WindowedEntropyFeatures(), OrdinalPatternCounter()):
        name = type(estimator).__name__
        estimator.fit(X[:1])
        parallel = clone(estimator).set_params(n_jobs=2).fit(X[:1])
        one, two = best_times(
            partial(estimator.transform, X), partial(parallel.transform, X), budget=10
        )
        print(f"{name}: two threads {one / two:.2f}x on {X.nbytes / 1e6:.0f} MB")
        for data in (X, (X * 100).astype(np.int16)):
            peak = peak_megabytes(partial(estimator.transform, data))
            output = estimator.transform(data).nbytes / 1e6
            print(f"{name}: {peak - output:.1f} MB beyond the output, {data.dtype}")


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
    counts(batch)
    measures_together(batch)
    threads_and_memory()
    start_up()
