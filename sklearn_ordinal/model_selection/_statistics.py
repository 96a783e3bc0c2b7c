"""The tests of `compare_features`: their effect sizes, statistics and choice."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._utils._messages import listing, warn
from .._utils._numbers import nan_mean
from .._utils._params import check_option
from .._utils._typing import Array
from ._designs import Design
from ._folds import Groups, check_labels

_TAILS = (0.975, 0.025)
_LARGEST = 1e3  # of a t statistic; beyond it SciPy's distributions crawl

_FLOOR = 1e-12  # of a sum of squares, as a share of the total; below it is rounding

_FEWEST_RANKS = 4
_MOST_CODES = 10  # so many whole numbers may well stand for conditions
_ROUNDING = 1e-12  # as a share of a column's largest value


class Effects(NamedTuple):
    size: Array
    low: Array
    high: Array


def _solve(
    cdf: Callable[[Array], Array], level: float, low: Array, high: Array
) -> Array:
    """Bisect for the noncentrality at which a falling `cdf` has some level."""
    for _ in range(24):
        middle = (low + high) / 2
        is_above = cdf(middle) > level
        low = np.where(is_above, middle, low)
        high = np.where(is_above, high, middle)
    return (low + high) / 2


def of_t(d: Array, size: Any, freedom: Any) -> Effects:
    """Bound a standardised difference, whose t is d times the root of `size`."""
    t = np.where(abs(d) * np.sqrt(size) < _LARGEST, d * np.sqrt(size), np.nan)
    reach = 4 * np.sqrt(1 + t**2 / (2 * freedom))
    low, high = (
        _solve(
            lambda shift: stats.nct.cdf(t, freedom, shift), level, t - reach, t + reach
        )
        for level in _TAILS
    )
    return Effects(d, low / np.sqrt(size), high / np.sqrt(size))


def of_f(f: Array, n_above: int, n_below: Any) -> Effects:
    known = np.where(f < _LARGEST**2, f, np.nan)
    most = (np.sqrt(n_above * known * (1 + 8 / np.sqrt(n_below))) + 4) ** 2
    low, high = (
        _solve(
            lambda shift: stats.ncf.cdf(known, n_above, n_below, shift),
            level,
            0 * most,
            most,
        )
        for level in _TAILS
    )
    size = n_above + n_below + 1
    explained = f * n_above / (f * n_above + n_below)
    return Effects(explained, low / (low + size), high / (high + size))


def of_correlation(rho: Array, n_subjects: Array) -> Effects:
    """Use Fisher's z, with the variance for ranks of Bonett & Wright (2000)."""
    z = np.arctanh(rho.clip(-1, 1))
    reach = stats.norm.ppf(0.975) * np.sqrt((1 + rho**2 / 2) / (n_subjects - 3))
    return Effects(rho, np.tanh(z - reach), np.tanh(z + reach))


def of_mean(mean: Array, variance: Array, count: Array) -> Effects:
    reach = stats.t.ppf(0.975, count - 1) * np.sqrt(variance / (count - 1))
    return Effects(mean, (mean - reach).clip(-1, 1), (mean + reach).clip(-1, 1))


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
        self.identity = unit_ranks(numbers)
        is_known = ~np.isnan(values)
        self.count = is_known.sum(axis=0)
        # Columns that lack the same subjects share the ranks of the others' numbers.
        columns: dict[bytes, list[int]] = defaultdict(list)
        for column in np.flatnonzero(self.count >= _FEWEST_RANKS).tolist():
            columns[is_known[:, column].tobytes()].append(column)
        self.parts = []
        for alike in columns.values():
            known = is_known[:, alike[0]]
            self.parts.append((alike, known, unit_ranks(values[known][:, alike])))

    def statistics(self, arrangements: Array) -> Array:
        out = np.full((len(arrangements), self.count.size), np.nan)
        for columns, known, ranks in self.parts:
            own = arrangements if known.all() else unit_ranks(arrangements.T[known]).T
            out[:, columns] = own @ ranks
        return out

    def effects(self, statistic: Array) -> Effects:
        return of_correlation(statistic, self.count)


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


def check_design(y: Any, groups: Groups, kind: Any) -> tuple[Design, Array | None]:
    """Return the design, and its conditions unless `y` is a number."""
    labels = check_labels(y, groups.codes.size, "y", "epochs")
    values, places = np.unique(labels, return_inverse=True)
    if values.size < 2:
        raise ValueError(f"y holds only one value, {values.tolist()[0]!r}.")
    if groups.size == 1:
        raise ValueError(
            "All epochs are of one subject, and subjects are the unit of the test. If "
            'the epochs are independent trials, pass groups="independent".'
        )
    kind = _kind_of(values) if kind is None else kind
    if check_option(kind, "kind", ("conditions", "number")) == "conditions":
        return Design(groups, places, is_numeric=False), values
    if not _are_numbers(values):
        raise TypeError(
            f'kind="number" needs numbers in y, got {listing(values.tolist())}.'
        )
    return Design(groups, labels.astype(np.float64), is_numeric=True), None


def _are_numbers(values: Array) -> bool:
    return np.array(values.tolist()).dtype.kind in "iuf"


def _kind_of(values: Array) -> str:
    if values.size == 2 or not _are_numbers(values):
        return "conditions"
    if values.size > _MOST_CODES or (values % 1).any():
        return "number"
    are_codes = values[0] in (0, 1) and (np.diff(values) == 1).all()
    if not are_codes:
        warn(
            f"y holds {listing(values.tolist())}, which are taken for conditions. "
            'Settle that with kind="conditions" or kind="number".'
        )
    return "conditions"


def choose_test(table: Array, design: Design, conditions: Array | None) -> Test:
    if conditions is None and not design.is_between:
        return _within_for_a_number(_at_most_one(table), design)
    means = means_of(table, rows_to_average(design, conditions))
    if design.is_between:
        return _between(means[:, 0], design.of_groups, conditions)
    return (
        PairedT(means[:, 1] - means[:, 0]) if means.shape[1] == 2 else RepeatedF(means)
    )


def _at_most_one(table: Array) -> Array:
    """Scale each column, so that no square overflows."""
    largest = np.fmax.reduce(abs(table), axis=0)
    return table / np.where(largest > 0, largest, 1)


def _without_constant(values: Array, spread: Array) -> Array:
    """Blank the columns in which all that differs is rounding."""
    return np.where(spread > _ROUNDING, values, np.nan)


def _range(values: Array, axis: int = 0) -> Array:
    return np.fmax.reduce(values, axis=axis) - np.fmin.reduce(values, axis=axis)


def rows_to_average(design: Design, conditions: Array | None) -> list[list[Array]]:
    """Return each usable subject's epochs, parted by condition if it has several."""
    members = design.groups.members
    if design.is_between:
        _refuse_too_few(design, conditions)
        return [[rows] for rows in members]
    labels = np.unique(design.y)
    is_complete = [np.unique(design.y[rows]).size == labels.size for rows in members]
    kept = _keep(design, np.array(is_complete), "lack a condition")
    return [[rows[design.y[rows] == label] for label in labels] for rows in kept]


def _refuse_too_few(design: Design, conditions: Array | None) -> None:
    if conditions is None:
        if (n_subjects := design.groups.size) < _FEWEST_RANKS:
            raise ValueError(f"A correlation needs four subjects, got {n_subjects}.")
        return
    for label, name in enumerate(conditions.tolist()):
        if (members := np.flatnonzero(design.of_groups == label)).size < 2:
            raise ValueError(
                f"The condition {name!r} has only one subject, "
                f"{design.groups.names[members[0]]!r}, so it cannot be told from that "
                "person. Leave it out, or merge it with another."
            )


def means_of(table: Array, cells: list[list[Array]]) -> Array:
    """Return (n_subjects, n_conditions, n_columns), with one condition if between."""
    table = _at_most_one(table)
    means = np.array([[nan_mean(table[rows], 0) for rows in own] for own in cells])
    if means.shape[1] == 1:
        return _without_constant(means, _range(means))
    return _without_constant(means, np.fmax.reduce(np.ptp(means, axis=1), axis=0))


def _between(means: Array, labels: Array, conditions: Array | None) -> Test:
    if conditions is None:
        return Spearman(means, labels)
    for label in range(conditions.size):
        means[:, np.sum(~np.isnan(means[labels == label]), axis=0) < 2] = np.nan
    return WelchT(means, labels) if conditions.size == 2 else OneWayF(means, labels)


def _within_for_a_number(table: Array, design: Design) -> Test:
    correlations = []
    for rows in _keep(design, design.varies, "have one value of y"):
        values, numbers = table[rows], design.y[rows]
        values = _without_constant(values, _range(values))
        of_subject = unit_ranks(numbers) @ unit_ranks(values)
        # A column with some NaN needs the ranks of its other epochs.
        is_known = ~np.isnan(values)
        for column in np.flatnonzero(is_known.any(axis=0) & ~is_known.all(axis=0)):
            known = is_known[:, column]
            of_subject[column] = unit_ranks(numbers[known]) @ unit_ranks(
                values[known, column]
            )
        correlations.append(of_subject)
    return MeanSpearman(np.array(correlations))


def _keep(design: Design, is_usable: Array, fault: str) -> list[Array]:
    """Return the epochs of each usable subject, and name the others."""
    others = listing([design.groups.names[k] for k in np.flatnonzero(~is_usable)])
    if is_usable.sum() < 2:
        whose = f", since {others} {fault}" if others else ""
        raise ValueError(
            "The label varies within a subject, so subjects are compared with "
            f"themselves, but only {is_usable.sum()} can be{whose}. To compare groups "
            "of people, give each subject one label."
        )
    if others:
        warn(
            f"The design is mixed or incomplete: the subject(s) {others} {fault}, and "
            f"are left out. The other {is_usable.sum()} are compared with themselves."
        )
    pairs = zip(design.groups.members, is_usable, strict=True)
    return [rows for rows, usable in pairs if usable]
