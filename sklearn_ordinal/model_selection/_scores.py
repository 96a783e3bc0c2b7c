"""Scores with intervals, from drawing the groups with replacement."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._utils._reports import Table
from .._utils._typing import Array
from ._designs import Design
from ._folds import Groups
from ._predictions import Predicted

_N_DRAWS = 2000

Scorer = Callable[[Array], dict[str, float]]


class Score(NamedTuple):
    """A score with its 95% interval, from drawing the groups with replacement.

    Attributes
    ----------
    value : float
        The score.
    low, high : float
        The ends of the interval; NaN if there is only one group.
    chance : float
        What guessing would give, or NaN where that has no meaning.

    See Also
    --------
    evaluate : Gives such scores.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import Score
    >>> float(Score(0.8, 0.7, 0.9, 0.5))
    0.8
    """

    value: float
    low: float
    high: float
    chance: float = float("nan")

    def __float__(self) -> float:
        return self.value


class Scores(dict):
    """`Score` objects by name, which print as a table.

    See Also
    --------
    Score : One of them.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import Score, Scores
    >>> Scores(auc=Score(0.8, 0.7, 0.9, 0.5))
    score  value  low  high  chance
    auc      0.8  0.7   0.9     0.5
    """

    def _table(self) -> Table:
        table = Table(score=list(self))
        for field in Score._fields:
            table[field] = [getattr(score, field) for score in self.values()]
        if np.isnan(table["chance"]).all():
            del table["chance"]
        return table

    def to_frame(self) -> Any:
        """Return them as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each score, under its name.
        """
        return self._table().to_frame().set_index("score")

    def __repr__(self) -> str:
        return repr(self._table())


def bootstrap_counts(n_groups: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield, for each draw, how often it holds each group."""
    for _ in range(_N_DRAWS):
        yield np.bincount(rng.integers(n_groups, size=n_groups), minlength=n_groups)


def with_interval(
    value: float, replicates: Array, n_groups: int, chance: float = np.nan
) -> Score:
    """Take the expanded percentile interval of the draws in which a score exists.

    The plain one is too narrow for few groups (Hesterberg, 2015).
    """
    known = replicates[~np.isnan(replicates)]
    if n_groups < 2 or not known.size:
        return Score(float(value), np.nan, np.nan, float(chance))
    width = stats.t.ppf(0.975, n_groups - 1) * np.sqrt(n_groups / (n_groups - 1))
    low, high = np.quantile(known, stats.norm.cdf([-width, width]))
    return Score(float(value), float(low), float(high), float(chance))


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
