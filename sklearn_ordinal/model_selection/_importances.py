"""How far a held-out score falls when a group of columns is shuffled."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy import sparse
from sklearn.base import is_regressor
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing

from .._engine._columns import POOLED, Column, Described, describe_step
from .._engine._wrapping import does_nothing
from .._utils import _limits
from .._utils._messages import warn
from .._utils._params import check_options
from .._utils._reports import Table
from .._utils._typing import Array
from ._designs import Design
from ._folds import Fold
from ._intervals import CrossValidated, resampled

KINDS = ("channel", "delay", "pattern", "measure", "view")
# Epochs trade columns within random batches of a fold, which bounds the memory.
_BATCH_SIZE = 1000
# Small studies are shuffled several times, to take the luck out of it.
_ENOUGH_SHUFFLED, _MOST_SHUFFLES = 1000, 10

Group: TypeAlias = tuple[str, Any]  # such as ("channel", "C3")
_POOLS = "channel", POOLED


class Shuffler(Protocol):
    """A fitted model with the features of some epochs."""

    columns: list[Column]
    views: list[Any]  # of each column

    def predict(self, groups: Sequence[Array], orders: Array) -> Iterator[Array]:
        """For each group of columns, predict once for each order of its rows."""


class _TableShuffler:
    """Shuffles the first table of a Pipeline whose columns say what they hold."""

    def __init__(self, steps: list[Any], X: Any, described: Described | None) -> None:
        while len(steps) > 1 and not (described and described.has_fields):
            step, *steps = steps
            X, described = step.transform(X), describe_step(step, described)
        if described is None:
            raise ValueError(
                f"importance needs to know the columns that {steps[-1]!r} gets. Use a "
                "Pipeline whose steps name their output, or a data frame as X."
            )
        self.steps, self.table, self.columns = steps, X, described.columns
        self.views: list[Any] = [None] * len(self.columns)

    def predict(self, groups: Sequence[Array], orders: Array) -> Iterator[Array]:
        size = 1
        if isinstance(self.table, np.ndarray):  # a call costs more than a few rows
            size = max(1, _limits.BLOCK_SIZE // (len(orders) * self.table.size))
        for first in range(0, len(groups), size):
            some = groups[first : first + size]
            tables = [_shuffled(self.table, places, orders) for places in some]
            rows = np.concatenate(tables) if tables[1:] else tables[0]
            for step in self.steps[:-1]:
                rows = step.transform(rows)
            yield from np.reshape(self.steps[-1].predict(rows), (-1, *orders.shape))


def _shuffled(table: Any, places: Array, orders: Array) -> Any:
    """Repeat a table for each order, with the rows of some columns in that order."""
    own, donors = np.tile(np.arange(orders.shape[1]), len(orders)), orders.ravel()
    if sparse.issparse(table):
        is_given = np.isin(np.arange(table.shape[1]), places)
        table = table.tocsr()
        return table[own].multiply(~is_given) + table[donors].multiply(is_given)
    if hasattr(table, "iloc"):
        rows = table.iloc[own].reset_index(drop=True)
        rows.isetitem(places, table.iloc[donors, places].reset_index(drop=True))
        return rows
    if hasattr(table, "columns"):
        return table[own].with_columns(table[donors, places])
    rows = table[own]
    rows[:, places] = table[:, places][donors]
    return rows


def _steps_of(fitted: Any) -> Iterator[Any]:
    """Look into searches and Pipelines, however they are nested."""
    fitted = getattr(fitted, "best_estimator_", fitted)
    if isinstance(fitted, Pipeline):
        for _, step in fitted.steps:
            yield from _steps_of(step)
    elif not does_nothing(fitted):
        yield fitted


def _shuffler(fitted: Any, X: Any, described: Described | None) -> Shuffler:
    *leading, last = _steps_of(fitted)
    if not hasattr(last, "_shuffler"):
        return _TableShuffler([*leading, last], X, described)
    for step in leading:
        X = step.transform(X)
    return last._shuffler(X)


def _groups_of(shuffler: Shuffler, kinds: Sequence[str]) -> dict[Group, Array]:
    """Return the columns of each group. A pair's belong to both of its channels."""
    places = defaultdict(list)
    for place, column in enumerate(shuffler.columns):
        for kind in kinds:
            keys = {getattr(column, kind, shuffler.views[place])}
            if kind == "channel":
                keys = {column.channel, column.second_channel}
            for key in keys - {None}:
                places[kind, key].append(place)
    # By their first columns, since a set has no order.
    ordered = sorted(places, key=lambda group: (places[group][0], str(group)))
    return {group: np.array(places[group]) for group in ordered}


class Shuffling(NamedTuple):
    """What `importance=` asks of each fold."""

    kinds: tuple[str, ...]
    described: Described | None  # the input of the folds, if it is a table
    seed: int

    def harms(
        self, fitted: Any, X: Any, labels: Array, task: tuple[int, Fold]
    ) -> dict[Group, Array]:
        """Return by how much each group's shuffling raises each test epoch's error."""
        number, (_, test) = task
        rng = np.random.default_rng([self.seed, number])
        n_shuffles = int(np.clip(_ENOUGH_SHUFFLED // len(labels), 1, _MOST_SHUFFLES))
        n_batches = math.ceil(test.size / _BATCH_SIZE)
        harms: dict[Group, Array] = defaultdict(lambda: np.zeros(test.size))
        for batch in np.array_split(rng.permutation(test.size), n_batches):
            rows = _safe_indexing(X, test[batch])
            shuffler, y = _shuffler(fitted, rows, self.described), labels[test[batch]]
            in_order = np.tile(np.arange(batch.size), (n_shuffles, 1))
            orders = rng.permuted(in_order, axis=1)
            groups = _groups_of(shuffler, self.kinds)
            no_column = np.array([], int)
            each = shuffler.predict([no_column, *groups.values()], orders)
            usual, *others = (_errors(fitted, predicted, y) for predicted in each)
            for group, errors in zip(groups, others, strict=True):
                harms[group][batch] = np.mean(errors - usual, axis=0)
        if not hasattr(fitted, "best_estimator_"):  # so no other fold has more
            _refuse_absent(self.kinds, harms)
        return dict(harms)


def _errors(fitted: Any, predictions: Array, y: Array) -> Array:
    return (predictions - y) ** 2 if is_regressor(fitted) else 1.0 * (predictions != y)


def _refuse_absent(kinds: Sequence[str], groups: Any) -> None:
    present = {group[0] for group in groups if group != _POOLS}
    if absent := [kind for kind in kinds if kind not in present]:
        raise ValueError(
            f"importance={absent[0]!r} finds no column of the features that belongs to "
            f"one {absent[0]}. describe_features shows what they hold."
        )


def check_importance(importance: Any, design: Design, folds: list[Fold]) -> tuple:
    if importance is None:
        return ()
    n_alike = sum(test.size for _, test in folds if np.ptp(design.y[test]) == 0)
    if n_alike > design.y.size / 2:
        raise ValueError(
            "importance shuffles within each test fold, but most hold only one label. "
            "Ask for fewer folds with cv=."
        )
    return check_options(importance, "importance", KINDS)


def importances(
    kinds: Sequence[str],
    of_folds: list[dict[Group, Array]],
    folds: list[Fold],
    design: Design,
    rng: np.random.Generator,
) -> dict[str, Table]:
    """Sum up the folds. A group that a fold's search did not choose does no harm."""
    groups = list(dict.fromkeys(group for harms in of_folds for group in harms))
    _refuse_absent(kinds, groups)
    harms = np.zeros((design.y.size, len(groups)))
    for of_fold, (_, test) in zip(of_folds, folds, strict=True):
        for place, group in enumerate(groups):
            harms[test, place] = of_fold.get(group, 0)

    n_subjects = design.groups.size
    weights = np.vstack([np.ones(n_subjects), *resampled(n_subjects, rng)])
    falls_of = _falls_of_r2 if design.is_numeric else _falls_of_accuracy
    # Rounded, so that nothing prints as 1e-19.
    falls = falls_of(harms, design, weights).round(12)
    study = CrossValidated(design.counts, n_subjects)
    ends = [study.of_fall(fall[0], fall[1:], design.is_numeric) for fall in falls.T]
    low, high = np.transpose(ends)
    ranking = np.argsort(-falls[0], kind="stable").tolist()
    if _POOLS in groups:
        pools = groups.index(_POOLS)
        leading = next(place for place in ranking if groups[place][0] == "channel")
        if leading == pools and low[pools] > 0:
            _warn_of_pools(falls[0, pools])
        ranking.remove(pools)
    tables = {}
    for kind in kinds:
        own = [place for place in ranking if groups[place][0] == kind]
        names = {kind: np.array([groups[place][1] for place in own])}
        tables[kind] = Table(
            names, importance=falls[0, own], low=low[own], high=high[own]
        )
    return tables


def _warn_of_pools(fall: float) -> None:
    warn(
        f"The importances of the channels leave out the pooled columns, on which the "
        f"score rests more than on any channel: {fall:.2g}. To see where the effect "
        "lies, use compare_features, or a model without pools, such as "
        'MultiViewClassifier(["spectrum", "channels"]).'
    )


def _sums(values: Array, design: Design, weights: Array) -> Array:
    """Add up the epochs' rows, for each row of the subjects' `weights`."""
    return weights @ np.array([values[own].sum(0) for own in design.groups.members])


def _falls_of_accuracy(harms: Array, design: Design, weights: Array) -> Array:
    falls = []
    for label in range(design.y.max() + 1):
        is_of_class = (design.y == label)[:, None]
        counts = _sums(is_of_class, design, weights)
        lost = _sums(harms * is_of_class, design, weights)
        falls.append(lost / np.where(counts > 0, counts, np.nan))
    return np.mean(falls, axis=0)


def _falls_of_r2(harms: Array, design: Design, weights: Array) -> Array:
    """The variance is that of all subjects, since a draw's own can be next to 0."""
    counts = _sums(np.ones((design.y.size, 1)), design, weights)
    return _sums(harms, design, weights) / counts / design.y.var()
