"""Out-of-fold accuracy on nine real tasks, beside other methods on the same folds.

Every row tunes itself inside the training folds. MiniRocket needs aeon, which pins
numba, so give this an environment of its own. Scores are kept in a JSON file, so that
rows can be run one at a time.
"""

import argparse
import json
import warnings
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression, RidgeClassifierCV, RidgeCV
from sklearn.metrics import r2_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    StratifiedKFold,
    cross_val_predict,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from tasks import anaesthesia_index, tasks, untouched_tasks

import sklearn_ordinal as so

BANDS = ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45))

# A row takes a task. It returns what predicts the test epochs of a fold, if it applies.


def part(groups, train):
    return None if groups is None else groups[train]


def with_model(task, model, shuffle=False):
    rng, X = np.random.default_rng(0), task.X
    if isinstance(model, so.MultiViewClassifier):  # as `evaluate` does, to save time
        X = model._shared_input(X, None, repeats=False)

    def predict(train, test):
        y = rng.permutation(task.y[train]) if shuffle else task.y[train]
        model.fit(X[train], y, part(task.groups, train))
        return model.predict(X[test])

    return predict


def multi_view(task, views=None, shuffle=False):
    model = so.MultiViewClassifier(views, sfreq=task.sfreq)
    return with_model(task, model, shuffle)


def ordinal(task):
    return with_model(task, so.OrdinalPatternClassifier(sfreq=task.sfreq))


def searched(task, model, grid, known, new, train):
    cv = (
        StratifiedKFold(5, shuffle=True, random_state=0)
        if task.groups is None
        else GroupKFold(5)
    )
    search = GridSearchCV(model, grid, cv=cv)
    return search.fit(known, task.y[train], groups=part(task.groups, train)).predict(
        new
    )


def log_band_power(task):
    features = so.WindowedSignalFeatures("band_power", log=True, sfreq=task.sfreq)
    return features.fit_transform(task.X)


def band_power(task):
    power = log_band_power(task)

    def predict(train, test):
        Z = StandardScaler().fit(power[train]).transform(power) / power.shape[1] ** 0.5
        grid = [{"C": [1, 10]}, {"kernel": ["linear"], "C": [0.1, 1]}]
        return searched(task, SVC(), grid, Z[train], Z[test], train)

    return predict


def make_minirocket():
    from aeon.transformations.collection.convolution_based import MiniRocket

    ridge = RidgeClassifierCV(np.logspace(-3, 5, 17))
    return make_pipeline(MiniRocket(random_state=0), StandardScaler(), ridge)


def minirocket(task):
    def predict(train, test):
        model = make_minirocket()
        return model.fit(task.X[train], task.y[train]).predict(task.X[test])

    return predict


def riemann(task, bands):
    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace

    def covariances():
        filters = (
            butter(4, band, "bandpass", fs=task.sfreq, output="sos") for band in bands
        )
        versions = (sosfiltfilt(sos, task.X) for sos in filters) if bands else [task.X]
        return [Covariances("oas").transform(X) for X in versions]

    def predict(train, test):
        Z = np.hstack([TangentSpace().fit(C[train]).transform(C) for C in matrices])
        model, grid = LogisticRegression(max_iter=1000), {"C": [0.01, 0.1, 1]}
        return searched(task, model, grid, Z[train], Z[test], train)

    if task.X.shape[1] == 1:
        return None
    matrices = covariances()
    return predict


ROWS = {
    "MultiView": multi_view,
    "Ordinal views": partial(multi_view, views="ordinal"),
    "No ordinal views": partial(
        multi_view, views=["spectrum", "covariance", "shape", "waveform"]
    ),
    "OrdinalPattern": ordinal,
    "Band power": band_power,
    "MiniRocket": minirocket,
    "Riemann": partial(riemann, bands=()),
    "Riemann, five bands": partial(riemann, bands=BANDS),
    "Shuffled labels": partial(multi_view, shuffle=True),
    "Ordinal views, shuffled": partial(multi_view, views="ordinal", shuffle=True),
}


def standard_error(values):
    return np.std(values, ddof=1) / len(values) ** 0.5


def report(results):
    """Print each mean, and its paired difference from the first row."""
    for row in filter(results.get, ROWS):
        print(row)
        means, differences = [], []
        for task, scores in results[row].items():
            paired = np.subtract(scores, results["MultiView"][task])
            error = standard_error(paired)
            print(
                f"  {task} {np.mean(scores):.3f} ({paired.mean():+.3f} ± {error:.3f})"
            )
            means.append(np.mean(scores))
            differences.append(paired.mean())
        difference = f"{np.mean(differences):+.3f} ± {standard_error(differences):.3f}"
        print(f"  over tasks {np.mean(means):.3f} ({difference})")


def regression():
    """Print the R² of the out-of-fold predictions of the anaesthesia index."""
    task = anaesthesia_index()
    split = {"groups": task.groups, "cv": GroupKFold(8)}
    ours = so.MultiViewRegressor(sfreq=task.sfreq)
    ridge = make_pipeline(StandardScaler(), RidgeCV(np.logspace(-2, 3, 11)))
    shuffled = np.random.default_rng(0).permutation(task.y)
    for name, model, X, y, params in [
        ("MultiViewRegressor", ours, task.X, task.y, {"groups": task.groups}),
        ("Shuffled targets", ours, task.X, shuffled, {"groups": task.groups}),
        ("Ridge on band power", ridge, log_band_power(task), task.y, {}),
    ]:
        predicted = cross_val_predict(model, X, y, params=params, **split)
        error = abs(predicted - y).mean()
        print(
            f"{name}: R² {r2_score(y, predicted):.3f}, off by {error:.1f}", flush=True
        )
    print(f"{len(task.y):,} epochs")


def classification(rows, path):
    results = json.loads(path.read_text()) if path.exists() else {}
    for task in chain(tasks(), untouched_tasks()):
        for row in rows:
            if predict := ROWS[row](task):
                results.setdefault(row, {})[task.name] = [
                    np.mean(predict(train, test) == task.y[test])
                    for train, test in task.folds()
                ]
                path.write_text(json.dumps(results))
    if "MultiView" in results:
        report(results)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure the accuracy table.")
    parser.add_argument("rows", nargs="*", default=list(ROWS), help="by default all")
    parser.add_argument(
        "--regression", action="store_true", help="measure that instead"
    )
    parser.add_argument("--scores", type=Path, default="accuracy.json")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    if arguments.regression:
        regression()
    else:
        classification(arguments.rows, arguments.scores)
