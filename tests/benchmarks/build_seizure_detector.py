"""Rebuild the numbers of `load_seizure_detector` from `SKLEARN_ORDINAL_DATA`."""

import json
import warnings
from functools import cache
from pathlib import Path

import numpy as np
from seizure_data import Remembering, chbmit_runs, seizure_free
from sklearn.base import BaseEstimator, clone

from sklearn_ordinal.detection import EventDetector, _ready
from sklearn_ordinal.detection._featuriser import are_good
from sklearn_ordinal.detection._recipe import default_classifier, in_equal_numbers

N_DRAWN = 20_000  # channel-windows of each kind of background
CREDIT = (
    "Fitted on CHB-MIT (Shoeb, 2009; Guttag, 2010; PhysioNet; ODC-By), on EEG under "
    "anaesthesia (Liu, Ma, Fan, Abbod & Shieh, 2018; CC BY 4.0) and on EEG at rest "
    "(Mumtaz, 2016; CC BY 4.0). Research software, not a medical device."
)


class WithBackground(BaseEstimator):
    """A classifier that adds rows of its own to the negative class."""

    def __init__(self, classifier, rows):
        self.classifier = classifier
        self.rows = rows

    def fit(self, X, y):
        classes = in_equal_numbers([np.vstack([X[y == 0], self.rows]), X[y == 1]])
        labels = np.repeat([0, 1], len(classes[0]))
        self.fitted_ = clone(self.classifier).fit(np.vstack(classes), labels)
        return self

    def predict_proba(self, X):
        return self.fitted_.predict_proba(X)


def fit(detector, runs):
    recordings, events, _ = zip(*runs, strict=True)
    return clone(detector).fit(recordings, events)


def trainer(recipe, seed=0):
    """Return what trains the recipe on seizures and on several kinds of background."""
    # Only its features are used.
    model = Remembering(*fit(recipe, chbmit_runs()[:1])._model())

    @cache
    def judged_rows(recording):
        baseline, rows = model.settings.new_baseline(), []
        for _, values in model.batches(*model.prepare(recording)):
            relative = baseline.subtract(values, np.ones(len(values), bool)).values
            rows.append(relative[are_good(relative)])
        return np.vstack(rows)

    def train(seizures, kinds):
        rng, drawn = np.random.default_rng(seed), []
        for runs in kinds:
            rows = np.vstack([judged_rows(run.recording) for run in runs])
            drawn.append(rng.choice(rows, N_DRAWN, replace=False))
        classifier = WithBackground(default_classifier(len(seizures)), np.vstack(drawn))
        return fit(clone(recipe).set_params(classifier=classifier), seizures)

    return train


def as_complete_trees(boosted):
    """Read scikit-learn's private trees; an early leaf fills all places below it."""
    n_splits = 2**boosted.max_depth - 1
    features = np.zeros((boosted.n_iter_, n_splits), int)
    thresholds = np.zeros(features.shape)
    leaves = np.zeros((boosted.n_iter_, n_splits + 1))
    for tree, (predictor,) in enumerate(boosted._predictors):
        placed = [predictor.nodes[0]]
        for place in range(n_splits):
            node = placed[place]
            if node["is_leaf"]:
                placed += [node, node]
            else:
                features[tree, place] = node["feature_idx"]
                thresholds[tree, place] = node["num_threshold"]
                placed += [predictor.nodes[node[side]] for side in ("left", "right")]
        leaves[tree] = [node["value"] for node in placed[n_splits:]]
    return {
        "features": features.tolist(),
        "thresholds": thresholds.tolist(),
        "leaves": leaves.tolist(),
        "intercept": boosted._baseline_prediction.item(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    train, seizures, kinds = trainer(EventDetector()), chbmit_runs(), seizure_free()
    detector = train(seizures, kinds.values())
    numbers = {
        "credit": CREDIT,
        "sfreq": detector.sfreq_,
        "feature_names": detector.feature_names_,
        "background_std": detector.background_std_.tolist(),
        "trees": as_complete_trees(detector.classifier_.fitted_),
    }
    Path(_ready.NUMBERS).write_text(json.dumps(numbers) + "\n", "utf-8")
    print(f"Wrote {_ready.NUMBERS}.")
