"""Out-of-fold accuracy on seven real tasks, beside other methods on the same folds.

Every row tunes itself inside the training folds. MiniRocket needs aeon, which pins
numba, so give this an environment of its own. Scores are kept in a JSON file, so that
rows can be run one at a time.
"""

import argparse
import json
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression, RidgeClassifierCV
from sklearn.model_selection import GridSearchCV, GroupKFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from tasks import tasks
from timing import best_times

import sklearn_ordinal as so
from sklearn_ordinal.classification import _blocks, _classifier, _kernel_ridge

OCTAVES = (1, 2, 4, 8, 16, 32)
BANDS = ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45))

# A row takes a task. It returns what extracts the features, to be timed, and what
# predicts the test epochs of a fold.


def part(groups, train):
    return None if groups is None else groups[train]


def ours(task):
    def predict(train, test):
        model = so.OrdinalPatternClassifier(sfreq=task.sfreq)
        model.fit(task.X[train], task.y[train], part(task.groups, train))
        return model.predict(task.X[test])

    return partial(so.OrdinalFeatures(sfreq=task.sfreq).fit_transform, task.X), predict


def changed(task, without=None, shuffle=False, rate=True):
    """Our learner on features that are computed once, and scaled anew in each fold."""
    features = so.OrdinalFeatures(sfreq=task.sfreq if rate else None)
    Z = features.fit_transform(task.X)[:, features.blocks_ != without]
    blocks = features.blocks_[features.blocks_ != without].tolist()
    shares = np.array([_blocks.WEIGHTS[block] for block in blocks]) / [
        *map(Counter(blocks).get, blocks)
    ]
    rng = np.random.default_rng(0)

    def predict(train, test):
        rows = StandardScaler().fit(Z[train]).transform(Z) * np.sqrt(
            shares / shares.sum()
        )
        y = rng.permutation(task.y[train]) if shuffle else task.y[train]
        classes, labels = np.unique(y, return_inverse=True)
        folds, targets = (
            _classifier._folds(labels, part(task.groups, train)),
            np.eye(classes.size)[labels],
        )
        model = _kernel_ridge.tune(
            rows[train], targets, np.ones(train.size), folds
        ).model
        return classes[model.scores([rows[test]]).argmax(axis=1)]

    return None, predict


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


def with_svm(task, extract, weights):
    """Scale each block of features to its weight, and search four SVMs."""
    blocks = extract()

    def predict(train, test):
        Z = np.hstack(
            [
                StandardScaler().fit(block[train]).transform(block)
                * (weight / block.shape[1]) ** 0.5
                for block, weight in zip(blocks, weights, strict=True)
                if block.size
            ]
        )
        grid = [{"C": [1, 10]}, {"kernel": ["linear"], "C": [0.1, 1]}]
        return searched(task, SVC(), grid, Z[train], Z[test], train)

    return extract, predict


def first_release(task):
    """The pipeline that the first release recommended."""
    steps = [
        so.OrdinalPatternCounter(
            5, (1, 2, 3, 4, 6, 8, 12, 16, 24, 32), scaling="sqrt", pool_channels=True
        ),
        so.WindowedEntropyFeatures(4, OCTAVES, measures="weighted_entropy"),
        so.CouplingFeatures("order_recurrence", delay=(1, 4, 16)),
        so.WindowedSignalFeatures("line_length", OCTAVES, log=True),
    ]
    return with_svm(
        task, lambda: [step.fit_transform(task.X) for step in steps], [3, 1, 1, 1]
    )


def band_power(task):
    features = so.WindowedSignalFeatures("band_power", log=True, sfreq=task.sfreq)
    return with_svm(task, lambda: [features.fit_transform(task.X)], [1])


def minirocket(task):
    from aeon.transformations.collection.convolution_based import MiniRocket

    def predict(train, test):
        ridge = RidgeClassifierCV(np.logspace(-3, 5, 17))
        model = make_pipeline(MiniRocket(random_state=0), StandardScaler(), ridge)
        return model.fit(task.X[train], task.y[train]).predict(task.X[test])

    return partial(MiniRocket(random_state=0).fit_transform, task.X), predict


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
        return None, None
    matrices = covariances()
    return lambda: [TangentSpace().fit_transform(C) for C in covariances()], predict


ROWS = {
    "Ours": ours,
    "First release's pipeline": first_release,
    "Log band power": band_power,
    "MiniRocket": minirocket,
    "Riemann": partial(riemann, bands=()),
    "Riemann, five bands": partial(riemann, bands=BANDS),
    "Shuffled labels": partial(changed, shuffle=True),
    **{
        f"Without {block}": partial(changed, without=block) for block in _blocks.WEIGHTS
    },
    "Rate unknown": partial(changed, rate=False),
}


def report(results):
    """Print each mean, and its paired difference from ours with the standard error."""
    for row in filter(results.get, ROWS):
        cells, differences = [], []
        for task, scores in results[row].items():
            paired = np.subtract(scores, results["Ours"][task])
            error = paired.std(ddof=1) / paired.size**0.5
            cells.append(
                f"{task} {np.mean(scores):.3f} ({paired.mean():+.3f} ± {error:.3f})"
            )
            differences.append(paired.mean())
        error = np.std(differences, ddof=1) / len(differences) ** 0.5
        print(
            f"{row}: {'; '.join(cells)}; over tasks {np.mean(differences):+.4f} ± "
            f"{error:.4f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure the accuracy tables.")
    parser.add_argument("rows", nargs="*", default=list(ROWS), help="by default all")
    parser.add_argument(
        "--times", action="store_true", help="time the features instead"
    )
    parser.add_argument("--scores", type=Path, default="accuracy.json")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    results = (
        json.loads(arguments.scores.read_text()) if arguments.scores.exists() else {}
    )
    for task in tasks():
        for row in arguments.rows:
            extract, predict = ROWS[row](task)
            if arguments.times and extract:
                print(
                    f"{task.name}, {row}: {best_times(extract, budget=0)[0]:.2g} s",
                    flush=True,
                )
            elif predict and not arguments.times:
                scores = [
                    np.mean(predict(train, test) == task.y[test])
                    for train, test in task.folds()
                ]
                results.setdefault(row, {})[task.name] = scores
                arguments.scores.write_text(json.dumps(results))
    if not arguments.times and "Ours" in results:
        report(results)
