"""The tests of `compare_features`, for many columns and permutations at once.

Each holds a row or a block for each subject, with NaN where a value is missing. Sums
under permutations are matrix products, which SciPy's tests would take one at a time.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import stats

from .._utils._numbers import nan_mean
from .._utils._typing import Array
from ._effect_sizes import Effects, of_correlation, of_f, of_mean, of_t

_FLOOR = 1e-12  # of a sum of squares, as a share of the total; below it is rounding


class Test(ABC):
    name: str
    effect_name: str
    identity: Array  # the arrangement that was observed

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Return random arrangements."""

    @abstractmethod
    def statistics(self, arrangements: Array) -> Array:
        """Return (n_arrangements, n_columns)."""

    @abstractmethod
    def effects(self, statistic: Array) -> Effects: ...

    def observed(self) -> Array:
        return self.statistics(self.identity[None])[0]


class _Filled:
    """Values with 0 for NaN, so that sums skip it."""

    def __init__(self, values: Array) -> None:
        known = ~np.isnan(values)
        self.values = np.where(known, values, 0)
        self.squares = self.values**2
        # Where nothing is missing, one column of counts serves all.
        self.known = (known[..., :1] if known.all() else known).astype(np.float64)
        self.count = self.known.sum(axis=0)
        self.total_squares = self.squares.sum(axis=0)


class _Between(Test):
    def __init__(self, values: Array, labels: Array) -> None:
        self.data, self.identity = _Filled(values - nan_mean(values, 0)), labels

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.permuted(np.tile(self.identity, (count, 1)), axis=1)


class WelchT(_Between):
    name, effect_name = "Welch's t", "Cohen's d"

    def _moments(self, arrangements: Array) -> list[tuple[Array, Array, Array]]:
        """Return each condition's count, mean and sum of squared deviations."""
        data, moments = self.data, []
        parts = data.known, data.values, data.squares
        second = [arrangements.astype(np.float64) @ part for part in parts]
        first = [part.sum(0) - sums for part, sums in zip(parts, second, strict=True)]
        for count, total, squares in (first, second):
            mean = total / count
            squares -= total * mean
            moments.append(
                (count, mean, np.maximum(squares, _FLOOR * data.total_squares))
            )
        return moments

    def statistics(self, arrangements: Array) -> Array:
        (n0, mean0, squares0), (n1, mean1, squares1) = self._moments(arrangements)
        variance = squares0 / (n0 * (n0 - 1)) + squares1 / (n1 * (n1 - 1))
        return (mean1 - mean0) / np.sqrt(variance)

    def effects(self, statistic: Array) -> Effects:
        (n0, mean0, squares0), (n1, mean1, squares1) = self._moments(
            self.identity[None]
        )
        pooled = np.sqrt((squares0 + squares1) / (n0 + n1 - 2))
        return of_t(
            ((mean1 - mean0) / pooled)[0], (n0 * n1 / (n0 + n1))[0], self.data.count - 2
        )


class OneWayF(_Between):
    name, effect_name = "one-way F", "eta squared"

    @property
    def _freedom(self) -> tuple[int, Array]:
        n_conditions = int(self.identity.max()) + 1
        return n_conditions - 1, self.data.count - n_conditions

    def statistics(self, arrangements: Array) -> Array:
        explained = np.zeros((len(arrangements), self.data.values.shape[1]))
        for label in range(self.identity.max() + 1):
            chosen = (arrangements == label).astype(np.float64)
            explained += (chosen @ self.data.values) ** 2 / (chosen @ self.data.known)
        return _f(explained, self.data.total_squares, *self._freedom)

    def effects(self, statistic: Array) -> Effects:
        return of_f(statistic, *self._freedom)


class Spearman(_Between):
    name = effect_name = "Spearman's correlation"

    def __init__(self, values: Array, numbers: Array) -> None:
        self.ranks, self.identity = unit_ranks(values), unit_ranks(numbers)

    def statistics(self, arrangements: Array) -> Array:
        return arrangements @ self.ranks

    def effects(self, statistic: Array) -> Effects:
        return of_correlation(statistic, len(self.ranks))


def unit_ranks(x: Array) -> Array:
    """Return centred ranks of length 1 along the first axis; NaN spoils its column."""
    ranks = stats.rankdata(x, axis=0) - (len(x) + 1) / 2
    return ranks / np.linalg.norm(ranks, axis=0)


class PairedT(Test):
    name, effect_name = "paired t", "Cohen's d of the differences"

    def __init__(self, differences: Array) -> None:
        self.data, self.identity = _Filled(differences), np.ones(len(differences))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.choice([-1.0, 1.0], (count, self.identity.size))

    def statistics(self, arrangements: Array) -> Array:
        count, total_squares = self.data.count, self.data.total_squares
        # As a share of the root of the squares, which no change of sign moves.
        shares = arrangements @ (self.data.values / np.sqrt(count * total_squares))
        left = np.maximum(1 - shares**2, _FLOOR)
        shares *= np.sqrt((count - 1) / left)
        return shares

    def effects(self, statistic: Array) -> Effects:
        count = self.data.count
        return of_t(statistic / np.sqrt(count), count, count - 1)


class MeanSpearman(PairedT):
    name = "t of the subjects' Spearman correlations"
    effect_name = "their mean"

    def effects(self, statistic: Array) -> Effects:
        mean = self.data.values.sum(axis=0) / self.data.count
        variance = (self.data.total_squares / self.data.count - mean**2).clip(0)
        return of_mean(mean, variance, self.data.count)


class RepeatedF(Test):
    name, effect_name = "repeated-measures F", "partial eta squared"

    def __init__(self, values: Array) -> None:
        """`values` is (n_subjects, n_conditions, n_columns)."""
        n_subjects, n_conditions, n_columns = values.shape
        # A subject's NaN spreads to all its conditions here, which leaves it out.
        self.data = _Filled(values - values.mean(axis=1, keepdims=True))
        self.rows = self.data.values.reshape(-1, n_columns)
        self.count = self.data.count[0]
        self.identity = np.tile(np.arange(n_conditions), (n_subjects, 1))
        self._freedom = n_conditions - 1, (n_conditions - 1) * (self.count - 1)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.permuted(np.tile(self.identity, (count, 1, 1)), axis=2)

    def statistics(self, arrangements: Array) -> Array:
        labels = arrangements.reshape(len(arrangements), -1)
        explained = np.zeros((len(labels), self.rows.shape[1]))
        for label in range(self.identity.shape[1]):
            explained += ((labels == label).astype(np.float64) @ self.rows) ** 2
        total = self.data.total_squares.sum(axis=0)
        return _f(explained / self.count, total, *self._freedom)

    def effects(self, statistic: Array) -> Effects:
        return of_f(statistic, *self._freedom)


def _f(explained: Array, total: Array, n_above: int, n_below: Array) -> Array:
    left = np.maximum(total - explained, _FLOOR * total)
    return explained / left * (n_below / n_above)
