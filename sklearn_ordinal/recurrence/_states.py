"""The state space in which domains are sought, and templates of time-locked states."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.utils.extmath import svd_flip

from .._data._epochs import Epochs
from .._data._samples import to_float
from .._utils._jit import frozen, jit
from .._utils._limits import check_size
from .._utils._numbers import run_bounds, unit_scale
from .._utils._typing import Array
from ._domains import MISSING

_SHRINKAGE = 0.1  # of the mean variance, added to each


class StateSpace(NamedTuple):
    dimension: int
    delay: int
    mean: Array | None = None
    components: Array | None = None
    omit_nan: bool = False

    def check(self, epochs: Epochs) -> None:
        settings = f"dimension={self.dimension} with delay={self.delay}"
        epochs.check_length((self.dimension - 1) * self.delay + 2, settings)
        size = self.dimension * epochs.n_channels * int(epochs.lengths.max())
        check_size(32 * size, "The states of one epoch", "Use a lower dimension")
        epochs.check_samples(allow_nan=self.omit_nan)
        for index, epoch in enumerate(epochs.data if self.omit_nan else ()):
            if self.known(epoch).sum() < 2:
                raise ValueError(
                    f"Epoch {index} has fewer than two states without NaN. Drop it, or "
                    "the channels that are NaN throughout."
                )

    def known(self, epoch: Array) -> Array:
        """Say which states hold no NaN."""
        missing = np.isnan(to_float(epoch)).sum(axis=0, keepdims=True)
        return self._embedded(missing).sum(axis=0) == 0

    def in_place(self, labels: Array, epoch: Array) -> Array:
        """Spread the labels of `states` over the epoch, marking what was left out."""
        if not self.omit_nan:
            return labels
        known = self.known(epoch)
        out = np.full(known.size, MISSING, labels.dtype)
        out[known] = labels
        return out

    def across_gaps(self, epochs: Epochs) -> tuple["StateSpace", Epochs]:
        """Fill gaps with NaN that no state can step over, and omit what they touch."""
        if not epochs.seams:
            return self, epochs
        bridged = epochs.bridged(self.delay, allow_nan=self.omit_nan)
        return self._replace(omit_nan=True), bridged

    def without_bridges(self, labels: Array, seams: Array) -> Array:
        """Take the NaN of `across_gaps` out of an epoch's labels again."""
        reach = (self.dimension - 1) * self.delay
        filled = np.repeat(seams, self.delay) + np.arange(seams.size * self.delay)
        whole = np.pad(labels, (0, reach), constant_values=MISSING)
        return np.delete(whole, filled)[: labels.size - filled.size]

    def states(self, epoch: Array) -> Array:
        """Project the channels if there is a PCA, then embed; time stays last."""
        x = to_float(epoch)
        if self.mean is not None and self.components is not None:
            x = self.components @ (x - self.mean[:, None])
        states = self._embedded(x)
        return states.compress(self.known(epoch), axis=1) if self.omit_nan else states

    def _embedded(self, x: Array) -> Array:
        if self.dimension == 1:
            return x
        n_vectors = x.shape[1] - (self.dimension - 1) * self.delay
        lagged = sliding_window_view(x, n_vectors, axis=1)[:, :: self.delay]
        return lagged.reshape(-1, n_vectors)


def without_stimuli(epochs: Epochs) -> Epochs:
    """Zero the stimulus channels, which then add nothing to any distance."""
    if not (stimuli := epochs.description.stimuli):
        return epochs
    is_stimulus = np.isin(range(epochs.n_channels), stimuli)[:, None]
    data = [np.where(is_stimulus, 0, epoch) for epoch in epochs.floats()]
    return replace(epochs, data=data)


def spatial_pca(epochs: Epochs, n_components: int) -> tuple[Array, Array]:
    """Return the channels' mean and principal axes, reading one epoch at a time."""

    def complete() -> Iterator[Array]:
        return (x.compress(~np.isnan(x).any(axis=0), axis=1) for x in epochs.floats())

    n_samples = sum(x.shape[1] for x in complete())
    mean = np.sum([x.sum(axis=1) for x in complete()], axis=0) / n_samples
    scale = max(unit_scale(x).item() for x in complete())
    centred = ((x - mean[:, None]) / scale for x in complete())
    scatter = sum(x @ x.T for x in centred)
    axes = np.linalg.eigh(scatter)[1].T[::-1][:n_components].copy()
    return mean, svd_flip(np.zeros((1, n_components)), axes, u_based_decision=False)[1]


def visit_means(average: Array, labels: Array, min_dwell: int, most: int) -> Array:
    """Return the mean state of the `most` longest visits to domains, in time order."""
    bounds = run_bounds(labels)
    starts, lengths = bounds[:-1], np.diff(bounds)
    visits = np.flatnonzero((labels[starts] > 0) & (lengths >= min_dwell))
    kept = np.sort(visits[np.argsort(-lengths[visits], kind="stable")[:most]])
    return (np.add.reduceat(average, starts, axis=1) / lengths).T[kept]


def residual_whitener(epochs: Iterable[Array], average: Array) -> Array:
    """Return W, for which |W r|² is the squared Mahalanobis length of a residual r.

    It is that up to a factor, which keeps W near 1 whatever the unit.
    """
    scale = unit_scale(average).item()
    scatter = np.zeros((len(average),) * 2)
    for x in epochs:
        residuals = (x - average) / scale
        scatter += residuals @ residuals.T
    mean_variance = np.trace(scatter) / len(scatter)
    if mean_variance < 1e-24:  # one epoch, or equal ones
        return np.eye(len(scatter))
    shrunk = scatter / mean_variance + _SHRINKAGE * np.eye(len(scatter))
    return np.linalg.inv(np.linalg.cholesky(shrunk))


@jit
def cheapest_path(costs: Array) -> Array:
    """Visit each column of (n_times, n_templates) in order; label them from 1."""
    n_times, n_templates = costs.shape
    totals = np.full(n_templates, np.inf)
    entered = np.zeros(costs.shape, np.bool_)
    totals[0] = costs[0, 0]
    for t in range(1, n_times):
        for k in range(n_templates - 1, -1, -1):
            entered[t, k] = k > 0 and totals[k - 1] < totals[k]
            totals[k] = totals[k - entered[t, k]] + costs[t, k]
    labels = np.empty(n_times, np.int64)
    k = n_templates - 1
    for t in range(n_times - 1, -1, -1):
        labels[t] = k + 1
        k -= entered[t, k]
    return labels


class Templates(NamedTuple):
    means: Array  # (n_templates, n_dimensions)
    whitener: Array

    def label(self, x: Array) -> Array:
        """Return the path of least squared Mahalanobis distance."""
        if not len(self.means):
            return np.zeros(x.shape[1], np.int64)
        origin = self.means.mean(axis=0)
        scale = unit_scale(self.means).item()
        means = (self.means - origin) / scale @ self.whitener.T
        states = (x.T - origin) / scale @ self.whitener.T
        # A state's own squared length is the same on every path.
        return cheapest_path(frozen((means**2).sum(axis=1) - 2 * states @ means.T))
