"""Scores with their 95% intervals, from drawing the subjects with replacement."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._utils._reports import Table
from .._utils._typing import Array

_WITHHELD = float("nan"), float("nan")
_N_DRAWS = 500  # only their deviation is used


class Score(NamedTuple):
    """A score with its 95% interval.

    Attributes
    ----------
    value : float
        The score.
    low, high : float
        The ends of the interval; NaN if the subjects are too few to tell.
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


def bootstrap_counts(
    n_groups: int, n_draws: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield, for each draw, how often it holds each group."""
    for _ in range(n_draws):
        yield np.bincount(rng.integers(n_groups, size=n_groups), minlength=n_groups)


def resampled(n_groups: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield the draws that the intervals of `CrossValidated` need."""
    return bootstrap_counts(n_groups, _N_DRAWS, rng)


def _student(freedom: float) -> float:
    return float(stats.t.ppf(0.975, freedom))


def _edge(n_trials: float) -> float:
    """Return the low end of the exact interval of a perfect score."""
    return float(0.025 ** (1 / n_trials))


def percentile_interval(draws: Array, n_groups: int) -> tuple[float, float]:
    """Take the expanded percentile interval of the draws in which a score exists.

    The plain one is too narrow for few groups (Hesterberg, 2015).
    """
    known = draws[~np.isnan(draws)]
    if n_groups < 2 or not known.size:
        return _WITHHELD
    width = _student(n_groups - 1) * np.sqrt(n_groups / (n_groups - 1))
    low, high = np.quantile(known, stats.norm.cdf([-width, width]))
    return float(low), float(high)


class _Scale(NamedTuple):
    """On which a score of numbers varies evenly."""

    to: Callable[[Any], Any]
    back: Callable[[Any], Any]
    inflation: float  # of the variance; calibrated on simulated studies


_SCALES = {
    "mean_absolute_error": _Scale(np.log, np.exp, 2),
    "r2": _Scale(lambda v: -np.log(1 - v), lambda z: 1 - np.exp(-z), 3),
    "correlation": _Scale(
        lambda v: np.arctanh(np.clip(v, -0.9999, 0.9999)), np.tanh, 3
    ),
}


class CrossValidated(NamedTuple):
    """Intervals for scores whose subjects were both tested and trained on.

    That about doubles the variance which drawing the subjects shows.
    """

    counts: Array  # the subjects of each class of a between design, or else of all
    n_pairs: int  # of subjects, without one twice, that an AUC compares

    def of_score(self, name: str, value: float, draws: Array) -> tuple[float, float]:
        draws = draws[~np.isnan(draws)]
        if self.counts.min() < 2 or np.isnan(value) or not draws.size:
            return _WITHHELD
        if scale := _SCALES.get(name.removeprefix("subject_")):
            return self._of_number(scale, value, draws)
        n_trials = self._n_trials(name)
        # A model that gave all these subjects one answer may give the next another.
        reach = self._reach(draws, 2) if np.ptp(draws) > 1e-9 else 1 / n_trials
        return self._of_share(value, reach, n_trials)

    def of_difference(
        self, name: str, value: float, draws: Array, pair: tuple[float, float] | None
    ) -> tuple[float, float]:
        """`value` is the first score of `pair` minus the second."""
        draws = draws[~np.isnan(draws)]
        if self.counts.min() < 2 or np.isnan(value) or not draws.size:
            return _WITHHELD
        if scale := _SCALES.get(name.removeprefix("subject_")):
            reach = self._reach(draws, scale.inflation)
            return value - reach, value + reach
        # Two models that agree on all these subjects may differ on the next.
        reach = max(self._reach(draws, 2), 1 / self._n_trials(name))
        down = up = reach
        if pair:  # a score near a limit is as doubtful here as in its own interval
            edge, (first, second) = _edge(self._n_trials(name)), pair
            down = max(reach, first - edge, 1 - edge - second)
            up = max(reach, second - edge, 1 - edge - first)
        return max(-1.0, value - down), min(1.0, value + up)

    def of_fall(
        self, value: float, draws: Array, is_numeric: bool
    ) -> tuple[float, float]:
        """Bound by how much shuffling lowers R², or else the balanced accuracy."""
        name = "r2" if is_numeric else "balanced_accuracy"
        # Both scores are of one model, so neither's nearness to a limit adds doubt.
        return self.of_difference(name, value, draws, pair=None)

    @property
    def _freedom(self) -> float:
        """Welch's degrees of freedom, for classes that vary alike."""
        n = self.counts
        return float(np.sum(1 / n) ** 2 / np.sum(1 / (n**2 * (n - 1))))

    def _n_trials(self, name: str) -> float:
        """Return how many independent outcomes a perfect score stands for."""
        n_subjects = self._freedom + 1
        return min(n_subjects, self.n_pairs) if name.endswith("auc") else n_subjects

    def _reach(self, draws: Array, inflation: float) -> float:
        unbiased = np.sum(1 / (self.counts - 1)) / np.sum(1 / self.counts)
        deviation = np.sqrt(inflation * unbiased) * draws.std()
        return float(_student(self._freedom) * deviation)

    def _of_share(
        self, value: float, reach: float, n_trials: float
    ) -> tuple[float, float]:
        """Take Wilson's interval, and at least the exact one of a perfect score."""
        variance = max(0, value * (1 - value))
        k = reach**2 / variance if variance > 1e-12 else 0
        half = np.sqrt(k * variance + k**2 / 4)
        low, high = (value + k / 2 + np.array([-half, half])) / (1 + k)
        edge = _edge(n_trials)
        return float(np.clip(low, 0, edge)), float(np.clip(high, 1 - edge, 1))

    def _of_number(
        self, scale: _Scale, value: float, draws: Array
    ) -> tuple[float, float]:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            middle, mapped = scale.to(value), scale.to(draws)
            mapped = mapped[np.isfinite(mapped)]
            # Without any error, the draws say nothing of how large the next may be.
            if not (np.isfinite(middle) and mapped.size and np.ptp(mapped) > 1e-9):
                return _WITHHELD
            reach = self._reach(mapped, scale.inflation)
            low, high = scale.back(middle - reach), scale.back(middle + reach)
        return float(min(low, value)), float(max(high, value))
