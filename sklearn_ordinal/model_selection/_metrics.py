"""Scores under weights, which are how often a bootstrap draw holds each sample.

They equal scikit-learn's, whose checks would take most of the time of 2,000 draws.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._engine._groups import Groups
from .._utils._typing import Array
from ._designs import Design
from ._fitting import Predicted

Scorer = Callable[[Array], dict[str, float]]


def _share(part: Any, whole: Any) -> float:
    return float(part / whole) if whole > 0 else np.nan


def _class_scorer(y: Array, predicted: Array, evidence: Array) -> Scorer:
    n_classes = evidence.shape[1]
    is_right = predicted == y
    scored = [1] if n_classes == 2 else range(n_classes)
    ranks = {k: np.unique(evidence[:, k], return_inverse=True)[1] for k in scored}

    def auc(label: int, weights: Array) -> float:
        positive = np.bincount(ranks[label], weights * (y == label))
        negative = np.bincount(ranks[label], weights * (y != label))
        beaten = np.cumsum(negative) - negative / 2  # a tie counts half
        return _share(positive @ beaten, positive.sum() * negative.sum())

    def scores(weights: Array) -> dict[str, float]:
        totals = np.bincount(y, weights, n_classes)
        hits = np.bincount(y, weights * is_right, n_classes)
        return {
            "accuracy": _share(hits.sum(), totals.sum()),
            "balanced_accuracy": float(np.mean(list(map(_share, hits, totals)))),
            "auc": float(np.mean([auc(label, weights) for label in scored])),
        }

    return scores


def _number_scorer(y: Array, predicted: Array) -> Scorer:
    errors = predicted - y

    def scores(weights: Array) -> dict[str, float]:
        shares = weights / weights.sum()
        # From a drawn value, so that equal ones give exact zeros.
        true, guessed = (x - x[weights.argmax()] for x in (y, predicted))
        true, guessed = true - shares @ true, guessed - shares @ guessed
        spreads = np.sqrt(shares @ true**2) * np.sqrt(shares @ guessed**2)
        return {
            "r2": 1 - _share(shares @ errors**2, shares @ true**2),
            "mean_absolute_error": float(shares @ abs(errors)),
            "correlation": _share(shares @ (true * guessed), spreads),
        }

    return scores


def group_means(values: Array, groups: Groups) -> Array:
    return np.array([values[members].mean(axis=0) for members in groups.members])


def _by_subject(design: Design, predicted: Predicted) -> Predicted:
    if predicted.evidence is None:
        return Predicted(group_means(predicted.values, design.groups))
    evidence = group_means(predicted.evidence, design.groups)
    return Predicted(evidence.argmax(axis=1), evidence)


def _scorer(y: Array, predicted: Predicted) -> Scorer:
    if predicted.evidence is None:
        return _number_scorer(y, predicted.values)
    return _class_scorer(y, predicted.values, predicted.evidence)


def _has_subject_scores(design: Design) -> bool:
    return design.is_between and design.groups.were_given


def scorer_of_groups(design: Design, predicted: Predicted) -> Scorer:
    """Return what gives all scores from a weight for each group."""
    of_epochs = _scorer(design.y, predicted)
    if not _has_subject_scores(design):
        return lambda weights: of_epochs(weights[design.groups.codes])
    of_subjects = _scorer(design.of_groups, _by_subject(design, predicted))

    def scores(weights: Array) -> dict[str, float]:
        return of_epochs(weights[design.groups.codes]) | _prefixed(of_subjects(weights))

    return scores


def _prefixed(scores: dict[str, float]) -> dict[str, float]:
    return {f"subject_{name}": value for name, value in scores.items()}


def chance_levels(design: Design) -> dict[str, float]:
    """Return the scores of the best constant prediction."""

    def levels(y: Array) -> dict[str, float]:
        if design.is_numeric:
            error = float(np.mean(abs(y - np.median(y))))
            return {"r2": 0, "mean_absolute_error": error, "correlation": 0}
        counts = np.bincount(y)
        return {
            "accuracy": counts.max() / y.size,
            "balanced_accuracy": 1 / counts.size,
            "auc": 0.5,
        }

    return levels(design.y) | _prefixed(levels(design.of_groups))


def permutation_statistic(design: Design, predicted: Predicted) -> float:
    """Return the balanced accuracy or R², with equal weight on each subject's class."""
    cells = design.groups.codes
    if not design.is_numeric:
        cells = cells * (design.y.max() + 1) + design.y
    scores = _scorer(design.y, predicted)(1 / np.bincount(cells)[cells])
    return scores["r2" if design.is_numeric else "balanced_accuracy"]
