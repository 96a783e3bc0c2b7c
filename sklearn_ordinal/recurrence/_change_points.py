"""Change points of a time course, by circular binary segmentation."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from .._data._epoch_array import EpochArray
from .._data._missing import masked_as_nan
from .._data._recording import Recording
from .._data._sources import is_mne
from .._engine._course import TimeCourse
from .._utils._numbers import ceil_divide, unit_scale
from .._utils._params import check_int, check_real, check_rng
from .._utils._typing import Array, Seed
from ._change_search import Search, best_splits, strengths, without_outliers
from ._domains import MISSING


class ChangePointSegmenter(BaseEstimator):
    """Find where a time course changes, with a test of each change.

    It looks for the stretch of rows whose mean differs most from the rest, cuts there
    if the rows make steps, and repeats in each part (circular binary segmentation;
    Olshen et al., 2004). So it finds an episode, such as a seizure, as well as a
    lasting change. The steps face two tests: against shuffled rows, and against
    stationary series with the same spectrum, which drift but make no steps.

    Columns count by their variance. Roots of pooled pattern frequencies need no
    scaling and are blind to gain; standardise columns that differ in kind.

    Parameters
    ----------
    alpha : float, default=0.05
        The level of each test, which holds for rows that depend on each other too. With
        1, nothing is rejected, and `max_changes` gives the strongest cuts.
    min_size : int, default=3
        The fewest rows in a segment.
    max_changes : int, default=None
        Stop after so many changes, taking the strongest findings first.
    n_permutations : int, default=99
        The draws of each test. The smallest p-value is `1 / (n_permutations + 1)`.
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
        The larger p-value of the two tests that made each cut.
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
        raw = table[known] / scale

        rows = without_outliers(raw, search.min_size * stride)
        found: dict[int, float] = {}
        for cuts in search.cuts(raw[::stride], rows[::stride]):
            found |= cuts
            if len(found) >= most:
                break
        tested = np.array(sorted(found), np.int64)
        if len(found) > most:  # the last finding had two ends
            tested = np.delete(tested, strengths(rows[::stride], tested).argmin())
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
        alpha = check_real(self.alpha, "alpha", 0, 1, closed=True)
        n_permutations = check_int(self.n_permutations, "n_permutations")
        if not alpha:
            raise ValueError("alpha must be above 0.")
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
