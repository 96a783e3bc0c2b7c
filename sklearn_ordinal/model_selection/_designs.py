"""How labels lie on subjects, and permutations that keep the subject as the unit."""

from typing import NamedTuple

import numpy as np

from .._engine._groups import Groups
from .._utils._numbers import run_bounds
from .._utils._typing import Array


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
