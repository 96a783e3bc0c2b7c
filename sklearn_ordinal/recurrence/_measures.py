"""Features of a sequence of domain labels. To add one, write it and list it below."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._data._samples import to_float
from .._utils._numbers import ratio, run_bounds
from .._utils._typing import Array
from ._alignment import UNMATCHED
from ._domains import MISSING


class Runs(NamedTuple):
    """The runs of equal labels in an epoch."""

    labels: Array
    lengths: Array
    n_domains: int
    places: Array  # of the labels, in the order transient, unmatched, 1, 2, ...
    starts: Array
    epoch: Array  # its labelled samples, with 0 where they are missing
    parts: Array  # the runs of one part have no gap and nothing missing between them

    @classmethod
    def of(cls, labels: Array, n_domains: int, epoch: Array, seams: Array) -> "Runs":
        """Leave out the runs of missing samples, and end a run at each gap."""
        bounds = np.union1d(run_bounds(labels), seams[seams < labels.size])
        known = labels[bounds[:-1]] != MISSING
        starts, lengths = bounds[:-1][known], np.diff(bounds)[known]
        of_runs = labels[starts]
        places = np.select([of_runs > 0, of_runs == UNMATCHED], [of_runs + 1, 1], 0)
        samples = epoch[:, : labels.size]
        if not known.all():
            samples = np.where(labels == MISSING, 0, samples)
        parts = np.cumsum(~known | np.isin(bounds[:-1], seams))[known]
        return cls(of_runs, lengths, n_domains, places, starts, samples, parts)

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
    were_seen = np.diff(runs.parts[runs.labels > 0]) == 0
    pairs = (visited[:-1] * runs.n_domains + visited[1:])[were_seen]
    return np.bincount(pairs, minlength=runs.n_domains**2) / max(pairs.size, 1)


def _amplitude(runs: Runs) -> Array:
    labelled = to_float(runs.epoch)
    sums = np.zeros((runs.n_domains + 2, len(labelled)))
    np.add.at(sums, runs.places, np.add.reduceat(labelled, runs.starts, axis=1).T)
    return ratio(sums, runs.total(runs.lengths)[:, None])[2:].T.ravel()


def _onset(runs: Runs) -> Array:
    onsets = np.full(runs.n_domains + 2, runs.epoch.shape[1])
    np.minimum.at(onsets, runs.places, runs.starts)
    return onsets[2:]


class DomainMeasure(NamedTuple):
    compute: Callable[[Runs], Array]
    variants: Callable[[list[str]], list[str]] = list  # from the domains' names
    per_channel: bool = False


MEASURES = {
    "occupancy": DomainMeasure(_occupancy, lambda ds: ["transient", "unmatched", *ds]),
    "dwell": DomainMeasure(_dwell),
    "visits": DomainMeasure(_visits),
    "transitions": DomainMeasure(
        _transitions, lambda ds: [f"{a}->{b}" for a in ds for b in ds]
    ),
    "amplitude": DomainMeasure(_amplitude, per_channel=True),
    "onset": DomainMeasure(_onset),
}
