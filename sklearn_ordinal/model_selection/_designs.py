"""The subjects of a study, how labels lie on them, and folds that keep them apart."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import get_routing_for_object

from .._data._missing import refuse_missing_labels
from .._utils._messages import listing, warn
from .._utils._numbers import run_bounds
from .._utils._typing import Array


class Groups(NamedTuple):
    names: list[Any]
    codes: Array  # each sample's place in `names`
    were_given: bool

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def members(self) -> list[Array]:
        order = np.argsort(self.codes, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.codes))[:-1])


def check_labels(values: Any, n_samples: int, name: str, what: str) -> Array:
    """Accept one label for each sample, of which none is missing."""
    labels = np.asarray(values)
    if labels.shape == (n_samples, 1):
        labels = labels[:, 0]
    if labels.shape != (n_samples,):
        raise ValueError(
            f"{name} must hold one value for each of the {n_samples} {what}, but has "
            f"the shape {labels.shape}."
        )
    refuse_missing_labels(values, name, what)
    return labels


def check_groups(groups: Any, n_samples: int, what: str) -> Groups:
    """Without `groups`, each sample is one of its own."""
    if groups is None:
        return Groups(list(range(n_samples)), np.arange(n_samples), were_given=False)
    labels = check_labels(groups, n_samples, "groups", what)
    names, codes = np.unique(labels, return_inverse=True)
    return Groups(names.tolist(), codes, were_given=True)


def draw_folds(cv: Any, X: Any, y: Any, groups: Groups) -> list[tuple[Array, Array]]:
    """Return folds that test each sample once, and warn if they part a group."""
    places = np.arange(len(groups.codes))
    labels = np.array(groups.names)[groups.codes] if groups.were_given else places
    splitter = check_cv(cv)
    # A splitter that takes no groups would warn of them.
    takes_groups = get_routing_for_object(splitter).consumes("split", ["groups"])
    is_standard = type(splitter).__module__.startswith("sklearn.")
    splits = splitter.split(X, y, labels if takes_groups or not is_standard else None)
    folds = [(places[train], places[test]) for train, test in splits]
    folds = [(train, test) for train, test in folds if test.size]
    tested = np.concatenate([places[:0], *(test for _, test in folds)])
    if not np.array_equal(np.sort(tested), places):
        raise ValueError("cv must put each sample into exactly one test fold.")
    parted = {
        groups.names[group]
        for train, test in folds
        for group in np.intersect1d(groups.codes[train], groups.codes[test])
    }
    if parted:
        warn(
            f"cv trains and tests on the same group(s), {listing(sorted(parted))}, so "
            "the scores do not hold for unseen ones."
        )
    return folds


class Folds(NamedTuple):
    """The splits of a splitter, drawn once, so that all runs get the same."""

    splitter: Any
    splits: list

    def split(self, *args: Any, **kwargs: Any) -> Iterator:
        return iter(self.splits)

    def get_n_splits(self, *args: Any, **kwargs: Any) -> int:
        return len(self.splits)

    def get_metadata_routing(self) -> Any:
        return get_routing_for_object(self.splitter)


class Design(NamedTuple):
    groups: Groups
    y: Array  # numbers, or the places of classes
    is_numeric: bool

    @property
    def of_groups(self) -> Array:
        """One label of each group."""
        labels = np.empty(self.groups.size, self.y.dtype)
        labels[self.groups.codes] = self.y
        return labels

    @property
    def varies(self) -> Array:
        """Whether each group has several labels."""
        differs = self.y != self.of_groups[self.groups.codes]
        return np.bincount(self.groups.codes, differs) > 0

    @property
    def is_between(self) -> bool:
        return not self.varies.any()

    @property
    def name(self) -> str:
        return "between" if self.is_between else "within"

    def permuted(self, rng: np.random.Generator) -> "Design":
        if self.is_between:
            return self._replace(y=rng.permutation(self.of_groups)[self.groups.codes])
        # The epochs of one condition are alike, so they change their label together.
        y, permute = self.y.copy(), _rotated if self.is_numeric else _renamed
        for members in self.groups.members:
            y[members] = permute(y[members], rng)
        return self._replace(y=y)


def _renamed(labels: Array, rng: np.random.Generator) -> Array:
    present, places = np.unique(labels, return_inverse=True)
    return rng.permutation(present)[places]


def _rotated(values: Array, rng: np.random.Generator) -> Array:
    """Move each value on by some runs, which keeps a slow course slow."""
    bounds = run_bounds(values)
    of_runs = values[bounds[:-1]][:: rng.choice([1, -1])]
    return np.repeat(np.roll(of_runs, rng.integers(of_runs.size)), np.diff(bounds))


def describe_design(name: str, n_groups: int, has_groups: bool) -> str:
    if not has_groups:
        return (
            f"No groups were given, so each of the {n_groups} epochs counts as a "
            "subject of its own."
        )
    if name == "between":
        return f"Between design: each of the {n_groups} subjects has one label."
    return f"Within design: the label varies within the {n_groups} subjects."
