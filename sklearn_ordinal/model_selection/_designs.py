"""How the labels of a study lie on its subjects."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._utils._messages import warn
from .._utils._numbers import run_bounds
from .._utils._typing import Array
from ._folds import Groups


class Design(NamedTuple):
    groups: Groups
    y: Array  # numbers, or the places of classes
    is_numeric: bool
    positive: int = 1  # of two classes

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

    @property
    def counts(self) -> Array:
        """The subjects of each class of a between design, or else of all."""
        if self.is_between and not self.is_numeric:
            return np.bincount(self.of_groups)
        return np.array([self.groups.size])

    def n_owners(self, label: int) -> int:
        """Count the subjects who have epochs of a class."""
        return np.unique(self.groups.codes[self.y == label]).size

    def n_pairs(self, folds: Array) -> int:
        """Count the independent comparisons that an AUC within folds rests on."""
        if self.is_numeric or not self.is_between:
            return self.groups.size
        of_groups = np.empty(self.groups.size, np.int64)
        of_groups[self.groups.codes] = folds
        table = np.zeros((folds.max() + 1, self.y.max() + 1), np.int64)
        np.add.at(table, (of_groups, self.of_groups), 1)
        others = table.sum(axis=1, keepdims=True) - table
        return int(np.minimum(table, others).sum(axis=0).min())

    @property
    def least_pvalue(self) -> float:
        """The share of all permutations that tie with even a perfect result."""
        if not self.is_between:
            n_labels = 2 if self.is_numeric else np.unique(self.y).size
            return math.exp((1 - self.varies.sum()) * math.lgamma(n_labels + 1))
        sizes = np.unique(self.of_groups, return_counts=True)[1]
        # Equally large classes may swap names, and numbers may be reversed.
        n_ties = gammaln(np.bincount(sizes) + 1).sum()
        if self.is_numeric:
            n_ties = math.log(2) * np.array_equal(sizes, sizes[::-1])
        return math.exp(n_ties + gammaln(sizes + 1).sum() - gammaln(sizes.sum() + 1))

    def warn_if_too_small(self) -> None:
        if self.least_pvalue > 0.05:
            warn(
                f"These {self.groups.size} subjects allow too few permutations: even a "
                f"perfect result has a p of {self.least_pvalue:.3g}, and cannot reach "
                f"0.05."
            )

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
        return f"Each of the {n_groups} epochs counts as a subject of its own."
    if n_groups == 1:
        return "One subject, so the result says nothing of others."
    if name == "between":
        return f"Between design: each of the {n_groups} subjects has one label."
    return f"Within design: the label varies within the {n_groups} subjects."
