"""Features of a sequence of domain labels. To add one, write it and list it below."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._utils._typing import Array
from ._alignment import UNMATCHED


class Runs(NamedTuple):
    """The runs of equal labels in an epoch."""

    labels: Array
    lengths: Array
    n_domains: int
    places: Array  # of the labels, in the order transient, unmatched, 1, 2, ...

    @classmethod
    def of(cls, labels: Array, n_domains: int) -> "Runs":
        changes = np.flatnonzero(labels[1:] != labels[:-1]) + 1
        bounds = np.concatenate([[0], changes, [labels.size]])
        own = labels[bounds[:-1]]
        places = np.where(own == UNMATCHED, 1, own + (own > 0))
        return cls(own, bounds[1:] - bounds[:-1], n_domains, places)

    def total(self, weights: Array | None = None) -> Array:
        """Add up by label, in the order of `places`."""
        return np.bincount(self.places, weights, minlength=self.n_domains + 2)


def _occupancy(runs: Runs) -> Array:
    return runs.total(runs.lengths) / runs.lengths.sum()


def _dwell(runs: Runs) -> Array:
    return (runs.total(runs.lengths) / np.maximum(runs.total(), 1))[2:]


def _visits(runs: Runs) -> Array:
    return runs.total()[2:] / runs.lengths.sum()


def _transitions(runs: Runs) -> Array:
    visited = runs.labels[runs.labels > 0] - 1
    pairs = visited[:-1] * runs.n_domains + visited[1:]
    return np.bincount(pairs, minlength=runs.n_domains**2) / max(pairs.size, 1)


class Measure(NamedTuple):
    compute: Callable[[Runs], Array]
    columns: Callable[[list[str]], list[str]]  # from the names of the domains


MEASURES = {
    "occupancy": Measure(_occupancy, lambda names: ["transient", "unmatched", *names]),
    "dwell": Measure(_dwell, list),
    "visits": Measure(_visits, list),
    "transitions": Measure(
        _transitions, lambda ns: [f"{a}->{b}" for a in ns for b in ns]
    ),
}
