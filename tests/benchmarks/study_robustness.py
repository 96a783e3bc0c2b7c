"""Accuracy when a model learns from clean EEG, and is tested on spoilt EEG.

A third of each task's people is held out. MiniRocket needs aeon, as in
`study_accuracy.py`.
"""

import warnings

import numpy as np
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from study_accuracy import make_minirocket
from tasks import tasks

import sklearn_ordinal as so


def spoilt(X, sfreq, rng):
    """Yield each version of the test epochs; amplitudes follow each series' spread."""
    spread, middle = X.std(-1, keepdims=True), X.mean(-1, keepdims=True)
    yield "clean", X
    yield "gains", X * 4 ** rng.uniform(-1, 1, spread.shape)
    yield "clipped", X.clip(middle - 1.5 * spread, middle + 1.5 * spread)
    spikes = (rng.random(X.shape) < 0.5 / sfreq) * rng.choice([-10, 10], X.shape)
    yield "spikes", X + spikes * spread
    phases = 50 * np.arange(X.shape[-1]) / sfreq + rng.random((len(X), 1, 1))
    yield "hum", X + 0.5 * spread * np.sin(2 * np.pi * phases)


def fitted_models(X, y, groups, sfreq):
    for name, views in {"default": None, "ordinal": "ordinal"}.items():
        yield name, so.MultiViewClassifier(views, sfreq=sfreq).fit(X, y, groups)
    power = so.WindowedSignalFeatures("band_power", log=True, sfreq=sfreq)
    ridge = RidgeClassifierCV(np.logspace(-3, 5, 17))
    yield "band power", make_pipeline(power, StandardScaler(), ridge).fit(X, y)
    yield "MiniRocket", make_minirocket().fit(X, y)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    scores = {}
    for name, X, y, groups, sfreq in tasks():
        people = np.arange(len(y)) if groups is None else groups
        splitter = StratifiedGroupKFold(3, shuffle=True, random_state=0)
        train, test = next(splitter.split(X, y, people))
        X = X.reshape(len(X), -1, X.shape[-1]).astype(float)
        for method, model in fitted_models(X[train], y[train], people[train], sfreq):
            versions = spoilt(X[test], sfreq, np.random.default_rng(0))
            row = {kind: model.score(version, y[test]) for kind, version in versions}
            scores.setdefault(method, []).append(list(row.values()))
            print(name, method, np.round(scores[method][-1], 3), flush=True)
    print(*row)
    for method, rows in scores.items():
        print(method, np.mean(rows, axis=0).round(3))
