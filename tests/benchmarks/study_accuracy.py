"""Out-of-fold accuracy on four real tasks, beside other feature extractors.

Every row uses the same folds and picks its classifier inside the training folds.
MiniRocket needs aeon, which pins numba: give it an environment of its own. Siena is
`<SKLEARN_ORDINAL_DATA>/siena/clips.npz`, described in docs/datasets.md.
"""

import argparse
import os
import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import parallel_config
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    LeaveOneGroupOut,
    StratifiedKFold,
)
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from timing import best_times

from sklearn_ordinal import WindowedEntropyFeatures, signal
from sklearn_ordinal.datasets import fetch_bonn, fetch_eyes

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.snippets import run_snippets

recommended_pipeline = run_snippets("docs/accuracy.md", 1)["recommended_pipeline"]
RIDGE = RidgeClassifierCV(np.logspace(-3, 5, 17))


def tasks():
    """Yield name, X, y, groups, sfreq and the outer folds."""
    bonn, folds = fetch_bonn(), StratifiedKFold(10, shuffle=True, random_state=0)
    yield "Bonn, five classes", bonn.data, bonn.target, None, bonn.sfreq, folds
    yield "Bonn, seizure", bonn.data, bonn.target == 4, None, bonn.sfreq, folds
    siena = np.load(Path(os.environ["SKLEARN_ORDINAL_DATA"], "siena", "clips.npz"))
    X = siena["data"] * siena["gain"][:, None, None]
    yield "Siena", X, siena["ictal"], siena["patient"], 250, LeaveOneGroupOut()
    eyes = fetch_eyes()
    yield "Eyes", eyes.data, eyes.target, eyes.groups, eyes.sfreq, GroupKFold(5)


# Each row returns a function that learns nothing, and the model that follows it.


def ours(*dropped):
    def row(n_channels, sfreq, cv):
        model = recommended_pipeline(n_channels, cv)
        return None, model.set_params(
            **{f"features__{name}": "drop" for name in dropped}
        )

    return row


def any_classifier(extract):
    def row(n_channels, sfreq, cv):
        trees = ExtraTreesClassifier(200, random_state=0)
        grid = {"classify": [RIDGE, SVC(C=1), SVC(C=10), trees]}
        search = GridSearchCV(Pipeline([("classify", SVC())]), grid, cv=cv)
        model = Pipeline([("scale", StandardScaler()), ("search", search)])
        return lambda X: extract(X, sfreq).reshape(len(X), -1), model

    return row


def catch24(X, sfreq):
    from pycatch22 import catch22_all

    rows = X.reshape(-1, X.shape[-1])
    return np.nan_to_num(
        [catch22_all(x.tolist(), catch24=True)["values"] for x in rows]
    )


def minirocket(n_channels, sfreq, cv):
    from aeon.transformations.collection.convolution_based import MiniRocket

    features = make_pipeline(MiniRocket(random_state=0), StandardScaler())
    return None, Pipeline([("features", features), ("ridge", RIDGE)])


ENTROPY = WindowedEntropyFeatures(measures="entropy")
ROWS = {
    "Recommended pipeline": ours(),
    "The same without amplitude": ours("amplitude"),
    "Pattern frequencies alone": ours("amplitude", "coupling", "entropies"),
    "One entropy a channel": any_classifier(lambda X, _: ENTROPY.fit_transform(X)),
    "Log band power": any_classifier(lambda X, f: signal.band_power(X, f, log=True)),
    "catch22 with mean and sd": any_classifier(catch24),
    "MiniRocket": minirocket,
}


def with_random_gains(X, groups):
    """Give each channel of each patient a gain from 0.25 to 4, uniform in its log."""
    patients = np.unique(groups, return_inverse=True)[1]
    exponents = np.random.default_rng(0).uniform(
        -2, 2, (patients.max() + 1, X.shape[1], 1)
    )
    return X * 2 ** exponents[patients]


def evaluate(row, timed, task, X, y, groups, sfreq, outer):
    shuffled = StratifiedKFold(5, shuffle=True, random_state=0)
    extract, model = row(
        X.shape[1], sfreq, shuffled if groups is None else GroupKFold(5)
    )
    if timed:
        extract = extract or model["features"].fit_transform
        return f"{best_times(lambda: extract(X), budget=0)[0]:.2g} s"

    versions = [extract(X) if extract else X]
    if task == "Siena":
        changed = with_random_gains(X, groups)
        versions.append(extract(changed) if extract else changed)
    correct = np.zeros(len(versions))
    for train, test in outer.split(X, y, groups):
        searches = groups is not None and "search" in model.named_steps
        options = {"search__groups": groups[train]} if searches else {}
        with parallel_config(backend="threading", n_jobs=-1):
            model.fit(versions[0][train], y[train], **options)
        correct += [np.sum(model.predict(Z[test]) == y[test]) for Z in versions]
    return " -> with gains ".join(f"{count / len(y):.3f}" for count in correct)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure the accuracy table.")
    parser.add_argument("rows", nargs="*", default=list(ROWS), help="by default all")
    parser.add_argument(
        "--times", action="store_true", help="time the features instead"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for task in tasks():
        for name in arguments.rows:
            result = evaluate(ROWS[name], arguments.times, *task)
            print(f"{task[0]}, {name}: {result}", flush=True)
