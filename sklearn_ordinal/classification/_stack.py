"""A kernel ridge on each view alone, and the weights that join them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

from .._engine._summaries import summarise
from .._utils._typing import Array
from ._kernel_ridge import Extension, KernelModel, in_groups, tune

GAMMA = 0.25
_VIEW_PENALTIES = np.array([0.01, 0.1, 0.3, 1, 3, 10])
_BOUND = 3  # standard deviations; it keeps one loose electrode from ruling a view


class Scaling(NamedTuple):
    mean: Array
    std: Array  # infinite for a column that does not vary
    total: float  # the root of the summed variance after clipping

    @classmethod
    def of(cls, rows: Array) -> "Scaling":
        mean, std = summarise([rows.T], ("mean", "std")).T
        # What varies only by rounding must not be blown up.
        std = np.where(std > 1e-10 * abs(mean), std, np.inf)
        variance = cls(mean, std, 1).apply(rows).var(axis=0).sum()
        return cls(mean, std, float(np.sqrt(variance)))

    def apply(self, rows: Array) -> Array:
        scaled = rows - self.mean
        scaled /= self.std
        np.clip(scaled, -_BOUND, _BOUND, out=scaled)
        scaled[np.isnan(scaled)] = 0
        scaled /= self.total
        return scaled


class ViewModel(NamedTuple):
    scaling: Scaling
    ridge: KernelModel
    weight: float

    def stored(self) -> dict[str, Any]:
        """Return plain dicts, so that a pickle names no private class."""
        parts = {"scaling": self.scaling._asdict(), "ridge": self.ridge._asdict()}
        return self._asdict() | parts

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ViewModel":
        scaling, ridge = Scaling(**stored["scaling"]), KernelModel(**stored["ridge"])
        return cls(scaling, ridge, stored["weight"])


class Stack(NamedTuple):
    models: dict[str, ViewModel]  # of each view that varies
    scores: dict[str, float]
    held_out: Array  # the weighted sum, without the mean of the targets


def fit_stack(
    views: dict[str, Array], targets: Array, weights: Array, folds: Array
) -> Stack:
    """Fit each view, which is then taken out of `views` to free its memory."""
    roots = np.sqrt(weights)[:, None]
    prior = np.average(targets, 0, weights)
    fitted, held_out = {}, {}
    for name in list(views):
        rows = views.pop(name)
        scaling = Scaling.of(rows)
        if scaling.total > 0:
            rows = scaling.apply(rows)
            tuned = tune(rows, targets, weights, folds, (GAMMA,), _VIEW_PENALTIES)
            fitted[name] = scaling, tuned.model
            held_out[name] = tuned.held_out - prior
    if not fitted:
        return Stack({}, {}, np.zeros(targets.shape))

    wanted = np.ravel(roots * (targets - prior))
    guesses = np.column_stack([np.ravel(roots * part) for part in held_out.values()])
    size = np.linalg.norm(wanted)
    shares, explained = np.zeros((2, len(fitted)))
    if size > 1e-12 * abs(prior).max():  # or else the targets are all the same
        shares, _ = nnls(guesses / size, wanted / size)
        explained = 1 - np.sum(((guesses - wanted[:, None]) / size) ** 2, axis=0)
    models = {
        name: ViewModel(*fitted[name], share)
        for name, share in zip(fitted, shares.tolist(), strict=True)
    }
    return Stack(
        models,
        dict(zip(fitted, explained.tolist(), strict=True)),
        np.tensordot(shares, list(held_out.values()), 1),
    )


def extend_stack(
    models: Mapping[str, ViewModel],
    batches: Iterable[dict[str, Array]],
    targets: Array,
    weights: Array,
) -> dict[str, ViewModel]:
    """Fit the ridges to all epochs, in one pass over them."""
    extensions = {n: Extension(m.ridge, targets, weights) for n, m in models.items()}
    for batch in _joined_views(batches):
        for name, rows in batch.items():
            extensions[name].add(models[name].scaling.apply(rows))
    return {n: m._replace(ridge=extensions[n].model()) for n, m in models.items()}


def stacked_scores(
    models: Mapping[str, ViewModel], batches: Iterable[dict[str, Array]]
) -> Array:
    """Return the weighted sum of the views, without the mean of the targets."""
    parts = []
    for batch in _joined_views(batches):
        terms = [
            weight * ridge.deviations(scaling.apply(batch[name]))
            for name, (scaling, ridge, weight) in models.items()
        ]
        parts.append(np.sum(terms, axis=0))
    return np.vstack(parts)


def _joined_views(batches: Iterable[dict[str, Array]]) -> Iterator[dict[str, Array]]:
    def n_rows(batch: dict[str, Array]) -> int:
        return len(next(iter(batch.values())))

    for group in in_groups(batches, n_rows):
        yield {name: np.vstack([batch[name] for batch in group]) for name in group[0]}
