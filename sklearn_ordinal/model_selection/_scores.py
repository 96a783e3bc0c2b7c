"""The scores of held-out predictions, for any weights of the subjects."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils._numbers import ratio
from .._utils._typing import Array
from ._designs import Design
from ._folds import Fold, Groups
from ._predictions import Predicted

Scorer = Callable[[Array], dict[str, float]]


def _share(part: Any, whole: Any) -> float:
    return float(part / whole) if whole > 0 else np.nan


def _class_scorer(
    y: Array, predicted: Predicted, evidence: Array, positive: int
) -> Scorer:
    n_classes = evidence.shape[1]
    is_right = predicted.values == y
    scored = [1] if n_classes == 2 else range(n_classes)
    aucs = [_auc(y == k, evidence[:, k], predicted.folds) for k in scored]

    def scores(weights: Array) -> dict[str, float]:
        totals = np.bincount(y, weights, n_classes)
        hits = np.bincount(y, weights * is_right, n_classes)
        recalls = list(map(_share, hits, totals))
        of_all = {
            "accuracy": _share(hits.sum(), totals.sum()),
            "balanced_accuracy": float(np.mean(recalls)),
            "auc": float(np.mean([auc(weights) for auc in aucs])),
        }
        if n_classes > 2:
            return of_all
        return of_all | {name: recalls[k] for name, k in recalled(positive).items()}

    return scores


def recalled(positive: int) -> dict[str, int]:
    """Return the class that each of the two scores of a single class is about."""
    return {"sensitivity": positive, "specificity": 1 - positive}


def _auc(is_positive: Array, evidence: Array, folds: Array) -> Callable[[Array], float]:
    """Count only pairs of one fold: each fold's model has an offset of its own."""
    ranks = np.unique(evidence, return_inverse=True)[1]
    keys, cells = np.unique(folds * evidence.size + ranks, return_inverse=True)
    fold_of = keys // evidence.size  # of each cell, which is one value in one fold

    def auc(weights: Array) -> float:
        positive = np.bincount(cells, weights * is_positive)
        negative = np.bincount(cells, weights * ~is_positive)
        of_folds = np.bincount(fold_of, negative)
        in_earlier_folds = (np.cumsum(of_folds) - of_folds)[fold_of]
        # Ties count half.
        beaten = np.cumsum(negative) - in_earlier_folds - negative / 2
        return _share(positive @ beaten, positive @ of_folds[fold_of])

    return auc


def _number_scorer(y: Array, predicted: Predicted) -> Scorer:
    errors = predicted.values - y
    everywhere = np.zeros(y.size, np.int64)

    def scores(weights: Array) -> dict[str, float]:
        shares = weights / weights.sum()
        variance = shares @ _centred(y, shares, everywhere) ** 2
        # Each fold's predictions carry its training mean, which runs against its own.
        true = _centred(y, shares, predicted.folds)
        guessed = _centred(predicted.values, shares, predicted.folds)
        spreads = np.sqrt(shares @ true**2) * np.sqrt(shares @ guessed**2)
        return {
            "r2": 1 - _share(shares @ errors**2, variance),
            "mean_absolute_error": float(shares @ abs(errors)),
            "correlation": _share(shares @ (true * guessed), spreads),
        }

    return scores


def _centred(values: Array, weights: Array, folds: Array) -> Array:
    """Subtract each fold's weighted mean; equal values give exact zeros."""
    drawn = np.zeros(folds.max() + 1)
    drawn[folds[weights > 0]] = values[weights > 0]
    shifted = values - drawn[folds]
    means = ratio(np.bincount(folds, weights * shifted), np.bincount(folds, weights))
    return shifted - means[folds]


def group_means(values: Array, groups: Groups) -> Array:
    """Equal values give exactly that value, so that rounding breaks no tie."""
    each = (values[members].astype(np.float64) for members in groups.members)
    return np.array([own[0] + (own - own[0]).mean(axis=0) for own in each])


def by_subject(groups: Groups, predicted: Predicted) -> Predicted:
    """Give each subject its mean number, or the class that most of its epochs got."""
    folds = predicted.folds[[members[0] for members in groups.members]]
    if predicted.evidence is None:
        return Predicted(folds, group_means(predicted.values, groups))
    evidence = group_means(predicted.evidence, groups)
    votes = group_means(np.eye(evidence.shape[1])[predicted.values], groups)
    leads = votes == votes.max(axis=1, keepdims=True)
    return Predicted(folds, np.where(leads, evidence, -np.inf).argmax(axis=1), evidence)


def _scorer(y: Array, predicted: Predicted, positive: int = 1) -> Scorer:
    if predicted.evidence is None:
        return _number_scorer(y, predicted)
    return _class_scorer(y, predicted, predicted.evidence, positive)


def _has_subject_scores(design: Design) -> bool:
    return design.is_between and design.groups.were_given


def scorer_of_groups(design: Design, predicted: Predicted) -> Scorer:
    """Return what gives all scores from a weight for each group."""
    of_epochs = _scorer(design.y, predicted, design.positive)
    if not _has_subject_scores(design):
        return lambda weights: of_epochs(weights[design.groups.codes])
    votes = by_subject(design.groups, predicted)
    of_subjects = _scorer(design.of_groups, votes, design.positive)

    def scores(weights: Array) -> dict[str, float]:
        return of_epochs(weights[design.groups.codes]) | _prefixed(of_subjects(weights))

    return scores


def _prefixed(scores: dict[str, float]) -> dict[str, float]:
    return {f"subject_{name}": value for name, value in scores.items()}


def chance_levels(design: Design, folds: list[Fold]) -> dict[str, float]:
    """Score guessing the training mean, or the commonest class, in the same folds."""
    parts = []
    for number, (train, test) in enumerate(folds):
        known, numbers = design.y[train], np.full(test.size, number)
        if design.is_numeric:
            parts.append(Predicted(numbers, np.full(test.size, known.mean())))
        else:
            prior = np.bincount(known, minlength=design.y.max() + 1) / known.size
            evidence = np.tile(prior, (test.size, 1))
            parts.append(Predicted(numbers, evidence.argmax(axis=1), evidence))
    guessed = Predicted.joined(parts, [test for _, test in folds])
    levels = scorer_of_groups(design, guessed)(np.ones(design.groups.size))
    if not design.is_numeric:
        # Where folds tip the balance, the commonest class does worse than a die.
        by_die = 1 / (int(design.y.max()) + 1)
        levels = {name: max(level, by_die) for name, level in levels.items()}
    # A constant has no ranks, and a sensitivity of 0 or 1, so these are a coin's.
    fixed = {"auc": 0.5, "correlation": 0.0} | dict.fromkeys(recalled(1), 0.5)
    return levels | fixed | _prefixed(fixed)


def permutation_statistic(design: Design, predicted: Predicted) -> float:
    """Return the balanced accuracy or R², with equal weight on each subject's class."""
    cells = design.groups.codes
    if not design.is_numeric:
        cells = cells * (design.y.max() + 1) + design.y
    scores = _scorer(design.y, predicted)(1 / np.bincount(cells)[cells])
    return scores["r2" if design.is_numeric else "balanced_accuracy"]
