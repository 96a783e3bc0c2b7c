"""
Seizure classification
======================

Cross-validate two seizure classifiers: a search over the order and the delay of pattern
frequencies, and the default ``OrdinalPatternClassifier``. Both tune themselves inside
each training fold, so the scores are out-of-fold.

With no argument the EEG is simulated and split by patient. ``--bonn`` uses the real
Bonn EEG of Andrzejak et al. (2001), which has no patient ids to split by.
"""

import argparse
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import (
    ConfusionMatrixDisplay,
    confusion_matrix,
    roc_auc_score,
    roc_curve,
)
from sklearn.model_selection import GroupKFold, StratifiedKFold, cross_validate
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from tqdm import tqdm

from sklearn_ordinal import (
    FeatureSearchCV,
    OrdinalPatternClassifier,
    OrdinalPatternCounter,
)
from sklearn_ordinal.datasets import fetch_bonn, make_seizure_eeg
from sklearn_ordinal.plotting import plot_grid_search

ORDERS = [3, 4, 5]
DELAYS = [1, 4, (1, 2, 4), (1, 2, 4, 8, 16, 32), (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)]
MODEL = Pipeline(
    [
        ("patterns", OrdinalPatternCounter(scaling="sqrt", pool_channels=True)),
        ("scale", StandardScaler()),
        ("classify", SVC(C=10)),
    ]
)


def splitters(groups):
    if groups is None:
        return [StratifiedKFold(n, shuffle=True, random_state=0) for n in (10, 5)]
    return GroupKFold(5), GroupKFold(4)


def default_classifier(X, y, groups, sfreq):
    """Print the out-of-fold result of the default classifier, and what it relies on."""
    folds = cross_validate(
        OrdinalPatternClassifier(sfreq=sfreq),
        X,
        y,
        groups=groups,
        cv=splitters(groups)[0],
        params={"groups": groups},
        return_estimator=True,
    )
    print(f"  OrdinalPatternClassifier gets {folds['test_score'].mean():.3f} right")
    for block in folds["estimator"][0].block_importances_:
        share = np.mean([one.block_importances_[block] for one in folds["estimator"]])
        print(f"    {share:4.0%} from its {block} block")


def nested_cross_validation(title, X, y, groups):
    """Return out-of-fold predictions and scores, and the search of each fold."""
    outer, inner = splitters(groups)
    grid = {"patterns__order": ORDERS, "patterns__delay": DELAYS}
    predicted, scores = np.empty_like(y), np.empty((len(y), y.max() + 1))
    searches = []
    for train, test in tqdm(list(outer.split(X, y, groups)), title, unit="fold"):
        search = FeatureSearchCV(MODEL, grid, cv=inner)
        search.fit(X[train], y[train], groups=None if groups is None else groups[train])
        predicted[test] = search.predict(X[test])
        margins = search.decision_function(X[test])
        scores[test] = margins if margins.ndim == 2 else np.c_[-margins, margins]
        searches.append(search)
    return predicted, scores, searches


def scored_classes(names):
    """The seizure class of a binary task; otherwise each class against the rest."""
    return [1] if len(names) == 2 else list(range(len(names)))


def report(title, y, names, predicted, scores, searches):
    classes = scored_classes(names)
    table = confusion_matrix(y, predicted)
    sensitivity = [table[k, k] / table[k].sum() for k in classes]
    specificity = [np.mean(predicted[y != k] != k) for k in classes]
    auc = [roc_auc_score(y == k, scores[:, k]) for k in classes]
    print(f"\n{title}" + (" (means over the classes)" if len(classes) > 1 else ""))
    print(f"  accuracy     {np.mean(predicted == y):.3f}")
    print(f"  sensitivity  {np.mean(sensitivity):.3f}")
    print(f"  specificity  {np.mean(specificity):.3f}")
    print(f"  AUC          {np.mean(auc):.3f}")
    chosen = Counter(
        (search.best_params_["patterns__order"], search.best_params_["patterns__delay"])
        for search in searches
    )
    for (order, delay), count in chosen.most_common():
        print(f"  chosen in {count} of {len(searches)} folds: {order=}, {delay=}")


def brief(delays):
    if np.size(delays) <= 3:
        return str(delays)
    return f"{len(delays)} from {delays[0]} to {delays[-1]}"


def draw(figure, y, names, predicted, scores, searches):
    heat, roc, confusion = figure.subplots(1, 3, width_ratios=[1.1, 1, 1])

    inner = np.mean([search.cv_results_["mean_test_score"] for search in searches], 0)
    settings = [
        {"order": p["patterns__order"], "delays (samples)": brief(p["patterns__delay"])}
        for p in searches[0].cv_results_["params"]
    ]
    plot_grid_search({"params": settings, "mean_test_score": inner}, "order", ax=heat)
    heat.set_title("Inner accuracy")

    for k in scored_classes(names):
        label = f"{names[k]}, AUC {roc_auc_score(y == k, scores[:, k]):.3f}"
        roc.plot(*roc_curve(y == k, scores[:, k])[:2], label=label)
    roc.plot([0, 1], [0, 1], ":", color="grey")
    roc.set(xlabel="1 − specificity", ylabel="sensitivity", title="Out-of-fold ROC")
    roc.legend(loc="lower right")

    ConfusionMatrixDisplay.from_predictions(
        y, predicted, display_labels=names, ax=confusion, colorbar=False, cmap="Blues"
    )
    confusion.set_title("Out-of-fold predictions")


def load_tasks(bonn):
    if not bonn:
        eeg = make_seizure_eeg(random_state=0)
        title = "Simulated EEG, split by patient"
        return eeg.sfreq, [(title, eeg.data, eeg.target, eeg.groups, eeg.target_names)]
    eeg = fetch_bonn()
    seizure = (eeg.target == 4).astype(int)
    return eeg.sfreq, [
        (
            "Bonn, seizure against the rest",
            eeg.data,
            seizure,
            None,
            ["rest", "seizure"],
        ),
        ("Bonn, five classes", eeg.data, eeg.target, None, eeg.target_names),
    ]


def main():
    parser = argparse.ArgumentParser(description="Cross-validate a seizure classifier.")
    parser.add_argument("--bonn", action="store_true", help="use the real Bonn EEG")
    parser.add_argument("--output", type=Path, default="seizure_classification.png")
    arguments = parser.parse_args()
    try:
        sfreq, tasks = load_tasks(arguments.bonn)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")

    plt.style.use("tableau-colorblind10")
    figure = plt.figure(figsize=(13, 4.2 * len(tasks)), layout="constrained")
    rows = figure.subfigures(len(tasks), squeeze=False)[:, 0]
    for row, (title, X, y, groups, names) in zip(rows, tasks, strict=True):
        results = nested_cross_validation(title, X, y, groups)
        report(title, y, names, *results)
        default_classifier(X, y, groups, sfreq)
        draw(row, y, names, *results)
        row.suptitle(title, fontweight="bold")
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(arguments.output, dpi=110)
    print(f"\nSaved {arguments.output}")


if __name__ == "__main__":
    main()
