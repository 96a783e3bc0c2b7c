"""A permutation test of whether conditions differ in their domains."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils.multiclass import type_of_target

from .._data._missing import refuse_missing_labels
from .._utils import _limits
from .._utils._messages import warn
from .._utils._numbers import indices
from .._utils._params import check_int, check_rng
from .._utils._typing import Array, Seed
from ..model_selection._folds import check_groups
from ._domains import check_labels


class DomainComparison(NamedTuple):
    """What `compare_domains` finds at each time.

    Attributes
    ----------
    statistic : ndarray of shape (n_times,)
        Pearson's χ² of the table of conditions against labels.
    pvalues : ndarray of shape (n_times,)
        Corrected for the number of times. Reject where p <= α.
    null_distribution : ndarray of shape (n_permutations,)
        The largest χ² over time in each permutation.

    See Also
    --------
    compare_domains : Returns it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import compare_domains
    >>> compare_domains([[1], [1], [2], [2]], [0, 0, 1, 1], "independent").statistic
    array([4.])
    """

    statistic: Array
    pvalues: Array
    null_distribution: Array


def compare_domains(
    labels: Any,
    y: Any,
    groups: Any = None,
    *,
    n_permutations: int = 999,
    random_state: Seed = None,
) -> DomainComparison:
    """Test at each time whether conditions are in different domains.

    The χ² at each time is held against the largest over all times under shuffled
    conditions, so the chance of any false discovery is at most α. The labels must come
    from one segmenter for all conditions.

    Parameters
    ----------
    labels : array-like of shape (n_epochs, n_times)
        Aligned domains, such as a segmenter's `labels_`.
    y : array-like of shape (n_epochs,)
        The condition of each epoch.
    groups : array-like of shape (n_epochs,) or "independent"
        The subject of each epoch, which must be given. Conditions are shuffled within
        each subject, or between whole subjects if none has more than one.
        "independent" says that each epoch is of another subject.
    n_permutations : int, default=999
        How often to shuffle, up to a million.
    random_state : int, Generator or RandomState, default=None
        Pass an int for results that repeat.

    Returns
    -------
    result : DomainComparison
        The `statistic` and `pvalues` at each time, and the `null_distribution`.

    See Also
    --------
    RecurrenceDomainSegmenter : Gives the labels.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import compare_domains
    >>> labels = [[1, 1, 2]] * 8 + [[1, 2, 2]] * 8  # the second half switches earlier
    >>> y = [0] * 8 + [1] * 8
    >>> compare_domains(labels, y, "independent", random_state=0).pvalues <= 0.05
    array([False,  True, False])
    """
    count = check_int(n_permutations, "n_permutations", high=10**6)
    rows = [check_labels(row, unmatched=True) for row in labels]
    if len({row.size for row in rows}) != 1:
        raise ValueError(
            "labels must hold equally long epochs, whose times correspond."
        )
    conditions = _codes(y, "y", len(rows))
    if conditions.max() == 0 or type_of_target(y) == "continuous":
        raise ValueError("y must name two or more conditions.")
    subjects = check_groups(groups, len(rows), "epochs").codes
    table = _Cells(np.array(rows))
    statistic = table.chi_square(conditions[None])[:, 0]
    shuffles = _shuffles(conditions, subjects, count, check_rng(random_state))
    size = max(1, _limits.BLOCK_SIZE // max(table.members.shape))
    batches = (np.array([*islice(shuffles, size)]) for _ in range(0, count, size))
    null = np.concatenate([table.chi_square(batch).max(axis=0) for batch in batches])
    below = np.searchsorted(np.sort(null), statistic - 1e-9 * len(rows))  # keeps ties
    return DomainComparison(statistic, (1 + count - below) / (1 + count), null)


def _codes(values: Any, name: str, n_epochs: int) -> Array:
    if np.shape(values) != (n_epochs,):
        raise ValueError(
            f"{name} must hold one value for each of the {n_epochs} epochs, got shape "
            f"{np.shape(values)}."
        )
    refuse_missing_labels(values, name, "epochs")
    return np.unique(values, return_inverse=True)[1]


class _Cells:
    """Which epochs fall into each cell, a cell being one label at one time."""

    def __init__(self, labels: Array) -> None:
        n_epochs, n_times = labels.shape
        kinds = np.unique(labels, return_inverse=True)[1].reshape(labels.shape)
        keys, cells = np.unique(
            indices(n_times) * (kinds.max() + 1) + kinds, return_inverse=True
        )
        epochs = np.arange(n_epochs).repeat(n_times)
        self.members = sparse.csr_array((np.ones(labels.size), (cells.ravel(), epochs)))
        self.totals = np.diff(self.members.indptr)
        self.firsts = np.searchsorted(keys // (kinds.max() + 1), np.arange(n_times))

    def chi_square(self, conditions: Array) -> Array:
        """Return (n_times, n_rows) values, for rows of each epoch's condition."""
        statistics = np.zeros((self.totals.size, len(conditions)))
        for condition in range(conditions.max() + 1):
            indicators = np.equal(conditions.T, condition).astype(float, order="C")
            expected = np.outer(self.totals, indicators.mean(axis=0))
            statistics += (self.members @ indicators - expected) ** 2 / expected
        return np.add.reduceat(statistics, self.firsts)


def _shuffles(
    conditions: Array, subjects: Array, count: int, rng: np.random.Generator
) -> Iterator[Array]:
    n_conditions = conditions.max() + 1
    owners, of_owners = np.divmod(
        np.unique(subjects * n_conditions + conditions), n_conditions
    )
    n_mixed = np.sum(np.bincount(owners) > 1)
    places = np.argsort(subjects)
    if 0 < 2 * n_mixed < subjects.max() + 1:
        warn(
            f"Only {n_mixed} groups hold several conditions, and only they are "
            "shuffled."
        )
    for _ in range(count):
        if n_mixed:
            shuffled = np.empty_like(conditions)
            shuffled[places] = conditions[
                np.lexsort((rng.random(places.size), subjects))
            ]
            yield shuffled
        else:
            yield rng.permutation(of_owners)[subjects]
