"""Change points of a time course, by circular binary segmentation."""

import heapq
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numba import uint64
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from .._data._epoch_array import EpochArray
from .._data._missing import masked_as_nan
from .._data._recording import Recording
from .._data._sources import is_mne
from .._engine._course import TimeCourse
from .._utils._jit import frozen, jit, summing_jit
from .._utils._messages import warn
from .._utils._numbers import ceil_divide, unit_scale
from .._utils._params import check_int, check_real, check_rng
from .._utils._typing import Array, Seed
from ._domains import MISSING

_MOST_ROWS_IN_FULL = 100  # above, the scan takes steps and then refines its best

# Rows depend on each other if their correlation exceeds both of these.
_LEAST_CORRELATION, _LEAST_ERRORS = 0.03, 2


@summing_jit
def _contrast(sums: Array, start: int, stop: int, min_size: int) -> float:
    """Say how much a stretch differs from the rest, or -1 if a part is too short."""
    n, length = len(sums) - 1, stop - start
    inside = start >= 0 and stop <= n and min_size <= length < n
    if not inside or 0 < start < min_size or 0 < n - stop < min_size:
        return -1.0
    before, after, total = sums[start], sums[stop], 0.0
    for column in range(uint64(before.size)):
        total += (after[column] - before[column]) ** 2
    return total * n / (length * (n - length))


@jit
def _running_sums(rows: Array, order: Array) -> Array:
    sums = np.empty((len(rows) + 1, rows.shape[1]))
    sums[0] = 0
    for place in range(len(rows)):
        row, before, after = rows[order[place]], sums[place], sums[place + 1]
        for column in range(uint64(row.size)):
            after[column] = before[column] + row[column]
    return sums


@jit
def _stride(length: int, n: int) -> int:
    return 1 if n <= _MOST_ROWS_IN_FULL else max(1, min(length, n - length) // 4)


@jit
def _refined(sums: Array, start: int, stop: int, min_size: int) -> tuple:
    """Move either end for as long as that helps, in ever smaller steps."""
    best = _contrast(sums, start, stop, min_size)
    step = _stride(stop - start, len(sums) - 1)
    while step:
        from_start, from_stop = start, stop
        for a in range(from_start - step, from_start + step + 1, step):
            for b in range(from_stop - step, from_stop + step + 1, step):
                value = _contrast(sums, a, b, min_size)
                if value > best:
                    best, start, stop = value, a, b
        if start == from_start and stop == from_stop:
            step //= 2
    return best, start, stop


@jit
def strongest_stretch(rows: Array, order: Array, min_size: int) -> tuple:
    """Return the contrast, start and stop of the stretch that differs most.

    The rows are centred, and taken in the given order.
    """
    sums, n = _running_sums(rows, order), len(rows)
    best, best_start, best_stop = -1.0, 0, min_size
    length = min_size
    while length <= n - min_size:
        step = _stride(length, n)
        for start in range(0, n - length, step):
            value = _contrast(sums, start, start + length, min_size)
            if value > best:
                best, best_start, best_stop = value, start, start + length
        length += step
    return _refined(sums, best_start, best_stop, min_size)


class Finding(NamedTuple):
    """Sorts with the strongest first."""

    weakness: float
    bounds: tuple[int, ...]  # of the tested part, with the new cuts between them
    pvalue: float


class Search(NamedTuple):
    alpha: float
    min_size: int
    n_permutations: int
    rng: np.random.Generator

    def cuts(self, rows: Array) -> Iterator[dict[int, float]]:
        """Yield the one or two cuts of each finding, with their p-value."""
        waiting: list[Finding] = []
        bounds: tuple[int, ...] = 0, len(rows)
        while True:
            for first, stop in pairwise(bounds):
                if finding := self._test(rows[first:stop], first):
                    heapq.heappush(waiting, finding)
            if not waiting:
                return
            _, bounds, pvalue = heapq.heappop(waiting)
            yield dict.fromkeys(bounds[1:-1], pvalue)

    def _shuffled(self, n: int) -> Array:
        """Shuffle pairs of rows, which keeps some of what neighbours have in common.

        A segment of two rows or one would survive that, so those get single rows.
        """
        size = 2 if self.min_size > 2 else 1
        firsts = size * self.rng.permutation(ceil_divide(n, size))
        order = np.add.outer(firsts, np.arange(size)).ravel()
        return order[order < n]

    def _test(self, part: Array, first: int) -> Finding | None:
        n = len(part)
        if n < 2 * self.min_size:
            return None
        shifted = part - part[0]  # so that a constant leaves exact zeros
        rows = frozen(shifted - shifted.mean(axis=0))
        contrast, *ends = strongest_stretch(rows, np.arange(n), self.min_size)
        n_as_strong = 1  # the observed order is one of them
        for _ in range(self.n_permutations):
            by_chance = strongest_stretch(rows, self._shuffled(n), self.min_size)
            n_as_strong += by_chance[0] >= contrast * (1 - 1e-9)
            if n_as_strong / (self.n_permutations + 1) > self.alpha:
                return None
        bounds = tuple(first + bound for bound in sorted({0, *ends, n}))
        return Finding(-contrast, bounds, n_as_strong / (self.n_permutations + 1))


def best_splits(rows: Array, cuts: Array, reach: int) -> Array:
    """Move each cut back by up to `reach` rows, to where its two sides differ most."""
    bounds = np.r_[0, cuts, len(rows)]
    for index in range(1, len(bounds) - 1):
        first, cut, stop = bounds[index - 1 : index + 2]
        part = rows[first:stop]
        sums = _running_sums(frozen(part - part.mean(axis=0)), np.arange(len(part)))
        places = range(max(first + 1, cut - reach), cut + 1)
        bounds[index] = max(places, key=lambda at: _contrast(sums, 0, at - first, 1))
    return bounds[1:-1]


def _segment_means(rows: Array, cuts: Array) -> tuple[Array, Array]:
    sizes = np.diff(np.r_[0, cuts, len(rows)])
    return np.add.reduceat(rows, np.r_[0, cuts]) / sizes[:, None], sizes


def strengths(rows: Array, cuts: Array) -> Array:
    """Return the sum of squares that each cut explains between its two segments."""
    means, sizes = _segment_means(rows, cuts)
    weights = sizes[1:] * sizes[:-1] / (sizes[1:] + sizes[:-1])
    return weights * np.sum(np.diff(means, axis=0) ** 2, axis=1)


def dependence(rows: Array, cuts: Array) -> tuple[float, float]:
    """Return the correlation of neighbours within the segments, and its error."""
    means, sizes = _segment_means(rows, cuts)
    residuals = rows - np.repeat(means, sizes, axis=0)
    total = np.sum(residuals**2)
    if total <= 1e-24 * np.sum(rows**2):  # only rounding
        return 0.0, 1.0
    products = np.sum(residuals[1:] * residuals[:-1], axis=1)
    # Taking out each segment's mean lowers it by about one row's share.
    correlation = products.sum() / total + len(sizes) / len(rows)
    return correlation, np.linalg.norm(products) / total


class ChangePointSegmenter(BaseEstimator):
    """Find where a time course changes, with a test of each change.

    It looks for the stretch of rows whose mean differs most from the rest, compares
    that with shuffled rows, cuts there if it is significant, and repeats in each part
    (circular binary segmentation; Olshen et al., 2004). So it finds an episode, such as
    a seizure, as well as a lasting change.

    Columns count by their variance. Roots of pooled pattern frequencies need no
    scaling and are blind to gain; standardise columns that differ in kind.

    Parameters
    ----------
    alpha : float, default=0.05
        The level of each test. It holds if the rows of a segment are independent, and
        `fit` warns if they are not. Of overlapping windows, only every k-th is tested.
    min_size : int, default=3
        The fewest rows in a segment.
    max_changes : int, default=None
        Stop after so many changes, taking the strongest findings first.
    n_permutations : int, default=99
        The shuffles of each test. The smallest p-value is `1 / (n_permutations + 1)`.
    %(random_state)s

    Attributes
    ----------
    change_points_ : ndarray of shape (n_changes,)
        The first row of each new segment, in the order of time.
    change_times_ : ndarray of shape (n_changes,) or None
        The same on the time axis of a `TimeCourse`; None for a plain table.
    strengths_ : ndarray of shape (n_changes,)
        The sum of squares that each change explains between its two segments. Real EEG
        changes all the time, so rank the changes by this.
    pvalues_ : ndarray of shape (n_changes,)
        The p-value of the test that made each cut.
    labels_ : ndarray of shape (n_rows,)
        The segment of each row, from 1. A row with NaN is skipped, and gets -2.
    n_features_in_ : int
        Number of columns seen in `fit`.
    feature_names_in_ : ndarray of str
        The columns, if the input was a data frame with named columns.

    See Also
    --------
    RecurrenceDomainSegmenter : Finds the states that come back.
    sklearn_ordinal.recurrence.domain_events : Turns `labels_` into events.

    References
    ----------
    %(olshen2004)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import ChangePointSegmenter
    >>> rows = np.random.default_rng(0).normal(size=(60, 4))
    >>> rows[20:35] += 3
    >>> ChangePointSegmenter(random_state=0).fit(rows).change_points_.tolist()
    [20, 35]
    """

    def __init__(
        self,
        alpha: float = 0.05,
        min_size: int = 3,
        *,
        max_changes: int | None = None,
        n_permutations: int = 99,
        random_state: Seed = None,
    ) -> None:
        self.alpha = alpha
        self.min_size = min_size
        self.max_changes = max_changes
        self.n_permutations = n_permutations
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the changes.

        Parameters
        ----------
        X : TimeCourse or array-like of shape (n_rows, n_columns)
            A row for each window, in the order of time. The windows of a plain table
            must not overlap. A gap in a recording is not a change by itself.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        _refuse_other_series(X)
        course = X if isinstance(X, TimeCourse) else None
        stride = 1 if course is None else ceil_divide(course.window, course._step)
        search, most = self._search(stride), self._max_changes()
        values = masked_as_nan(X) if course is None else course.values
        table = validate_data(self, values, dtype=float, ensure_all_finite="allow-nan")
        known = _complete_rows(table, self.min_size)
        scale = unit_scale(table[known]).item()
        rows = table[known] / scale

        found: dict[int, float] = {}
        for cuts in search.cuts(rows[::stride]):
            found |= cuts
            if len(found) >= most:
                break
        tested = np.array(sorted(found), np.int64)
        if len(found) > most:  # the last finding had two ends
            tested = np.delete(tested, strengths(rows[::stride], tested).argmin())
        if 0 < len(found) < most:
            _warn_if_dependent(rows[::stride], tested)
        places = best_splits(rows, stride * tested, stride - 1)

        self.change_points_ = known[places]
        self.change_times_ = None if course is None else _times(course, known[places])
        self.strengths_ = strengths(rows, places) * scale * scale
        self.pvalues_ = np.array([found[cut] for cut in tested.tolist()])
        self.labels_ = np.full(len(table), MISSING)
        self.labels_[known] = 1 + np.searchsorted(self.change_points_, known, "right")
        return self

    def fit_predict(self, X: Any, y: Any = None) -> Array:
        """Find the changes, and give the segment of each row.

        Parameters
        ----------
        X : TimeCourse or array-like of shape (n_rows, n_columns)
            As in `fit`.
        y : None
            Ignored.

        Returns
        -------
        labels : ndarray of shape (n_rows,)
            The same as `labels_`.
        """
        return self.fit(X).labels_

    def _search(self, stride: int) -> Search:
        alpha = check_real(self.alpha, "alpha", 0, 1)
        n_permutations = check_int(self.n_permutations, "n_permutations")
        if 1 / (n_permutations + 1) > alpha:
            raise ValueError(
                f"With n_permutations={n_permutations}, no p-value can reach "
                f"alpha={alpha:g}. Use at least {np.ceil(1 / alpha) - 1:.0f}."
            )
        min_size = check_int(self.min_size, "min_size")
        # Each cut may move by `stride - 1` rows afterwards.
        n_tested = ceil_divide(min_size + stride - 1, stride)
        return Search(alpha, n_tested, n_permutations, check_rng(self.random_state))

    def _max_changes(self) -> float:
        if self.max_changes is None:
            return np.inf
        return check_int(self.max_changes, "max_changes")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


def _refuse_other_series(X: Any) -> None:
    """A recording has time last, so its channels would be taken for the rows."""
    if is_mne(X) or isinstance(X, Recording | EpochArray):
        raise TypeError(
            "X holds samples, not a row for each window. Pass their time course, such "
            'as OrdinalPatternCounter().time_course(X, window="2s").'
        )
    if isinstance(X, list | tuple) and any(isinstance(x, TimeCourse) for x in X):
        raise TypeError("X is a list of time courses. Fit each of them by itself.")


def _complete_rows(table: Array, min_size: int) -> Array:
    """Return the places of the rows without NaN."""
    missing = np.isnan(table)
    known = np.flatnonzero(~missing.any(axis=1))
    if known.size >= 2 * min_size:
        return known
    message = (
        f"min_size={min_size} needs {2 * min_size} rows without NaN, but X has "
        f"{known.size} (n_samples={len(table)})."
    )
    if n_empty := missing.all(axis=0).sum():
        message += f" Leave out the {n_empty} column(s) that hold nothing but NaN."
    raise ValueError(message)


def _times(course: TimeCourse, places: Array) -> Array:
    """Return where these windows begin, or the middle of an overlap with the last."""
    starts = course.times[places] - course.window / (course.sfreq or 1)
    return np.maximum(starts, (starts + course.times[places - 1]) / 2)


def _warn_if_dependent(rows: Array, cuts: Array) -> None:
    correlation, error = dependence(rows, cuts)
    if correlation > max(_LEAST_CORRELATION, _LEAST_ERRORS * error):
        warn(
            f"Neighbouring rows within the segments correlate by {correlation:.2f}, so "
            "the p-values are too small, and some changes may be chance. Use longer "
            "windows, or rank the changes by strengths_."
        )
