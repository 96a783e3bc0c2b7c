"""Speed against an earlier release, whose checkout is the first argument.

Both are loaded into one process, take turns, and must give the same numbers. Further
arguments choose the jobs whose names hold them.
"""

import importlib.util
import os
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import Pipeline
from timing import ar2, best_times, standard_batch

import sklearn_ordinal

OCTAVES = (1, 2, 4, 8, 16, 32)
TEN = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
ENTROPY = {"measures": "entropy"}
# The estimator, its parameters and the dtype of the standard batch.
JOBS = {
    "entropy, order 4": ("WindowedEntropyFeatures", ENTROPY, "f8"),
    "entropy, octaves": ("WindowedEntropyFeatures", ENTROPY | {"delay": OCTAVES}, "f8"),
    "entropy, float32": ("WindowedEntropyFeatures", ENTROPY, "f4"),
    "entropy, int16": ("WindowedEntropyFeatures", ENTROPY, "i2"),
    "entropy, order 5": ("WindowedEntropyFeatures", ENTROPY | {"order": 5}, "f8"),
    "entropy, order 6": ("WindowedEntropyFeatures", ENTROPY | {"order": 6}, "f8"),
    "default measures": ("WindowedEntropyFeatures", {}, "f8"),
    "counter": ("OrdinalPatternCounter", {}, "f8"),
    "counter, order 5, ten delays, pooled": (
        "OrdinalPatternCounter",
        {"order": 5, "delay": TEN, "pool_channels": True},
        "f8",
    ),
    "weighted entropy, octaves": (
        "WindowedEntropyFeatures",
        {"measures": "weighted_entropy", "delay": OCTAVES},
        "f8",
    ),
    "line length, octaves": (
        "WindowedSignalFeatures",
        {"measures": "line_length", "delay": OCTAVES},
        "f8",
    ),
    "default signal measures": ("WindowedSignalFeatures", {}, "f8"),
    **{
        f"{name}, three delays": (
            "CouplingFeatures",
            {"measures": name, "delay": (1, 4, 16)},
            "f8",
        )
        for name in ("order_recurrence", "wsmi", "ordinal_mutual_information")
    },
    "default coupling": ("CouplingFeatures", {}, "f8"),
}


def load(folder):
    path = Path(folder, "sklearn_ordinal", "__init__.py")
    spec = importlib.util.spec_from_file_location("released", path)
    sys.modules["released"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def report(job, ours, theirs, budget=4.0):
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9, atol=1e-12)
    own, other = best_times(ours, theirs, budget=budget)
    print(
        f"{job:44}{own * 1e3:10.1f} vs {other * 1e3:10.1f} ms{other / own:8.2f}x",
        flush=True,
    )


def search_scores(search, features, grid, X, y, groups):
    model = Pipeline([("features", features), ("ridge", RidgeClassifier())])
    return (
        search(model, grid, cv=GroupKFold(5))
        .fit(X, y, groups=groups)
        .cv_results_["mean_test_score"]
    )


def searches():
    siena = np.load(Path(os.environ["SKLEARN_ORDINAL_DATA"], "siena", "clips.npz"))
    grid = {
        "features__order": [3, 4, 5],
        "features__delay": OCTAVES,
        "ridge__alpha": [0.1, 1, 10],
    }
    data = (
        siena["data"] * siena["gain"][:, None, None],
        siena["ictal"],
        siena["patient"],
    )
    yield "search: counter on Siena", "OrdinalPatternCounter", grid, data
    grid = grid | {"features__pool_channels": [True]}
    yield "search: pooled counter on Siena", "OrdinalPatternCounter", grid, data
    grid = {"features__epsilon": np.linspace(2, 6.5, 10)}
    data = ar2(50, 8, 1024), np.arange(50) % 2, np.arange(50) // 10
    yield "search: segmenter", "RecurrenceDomainSegmenter", grid, data


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    released, batch, only = load(sys.argv[1]), standard_batch(), sys.argv[2:]
    for job, (name, parameters, dtype) in JOBS.items():
        if only and not any(word in job for word in only):
            continue
        X = batch if dtype == "f8" else (100 * batch).astype(dtype)
        fitted = (
            getattr(p, name)(**parameters).fit(X) for p in (sklearn_ordinal, released)
        )
        report(job, *(partial(each.transform, X) for each in fitted), budget=2)
    if not only or "surrogates" in only:
        tests = (
            p.SurrogateTest(p.WindowedEntropyFeatures(), random_state=0)
            for p in (sklearn_ordinal, released)
        )
        report(
            "surrogates", *(partial(test.fit_transform, batch[:5]) for test in tests)
        )
    for job, name, grid, data in searches():
        if only and not any(word in job for word in only):
            continue
        ours = sklearn_ordinal.FeatureSearchCV, getattr(sklearn_ordinal, name)()
        theirs = GridSearchCV, getattr(released, name)()
        report(
            job,
            *(partial(search_scores, *side, grid, *data) for side in (ours, theirs)),
            budget=0,
        )
