"""The statistics of one epoch and of its surrogates."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._data._epochs import Epochs
from .._data._samples import as_numeric
from .._engine._forms import Form
from .._utils._numbers import centred, ratio
from .._utils._typing import Array
from ._methods import Recipe


def epoch_rng(seed: int, x: Array) -> np.random.Generator:
    """Seed by the samples, so that neither position nor batch matters."""
    digest = hashlib.blake2b(
        np.ascontiguousarray(x + 0.0).data, digest_size=16
    ).digest()
    return np.random.default_rng([seed, len(x), int.from_bytes(digest)])


def observed(recipe: Recipe, seed: int, x: Array) -> Array:
    """Return the epoch as its surrogates will be compared with it."""
    return recipe.prepare(x, epoch_rng(seed, x)).observed


class Sampler(NamedTuple):
    estimator: Any
    form: Form
    recipe: Recipe
    seed: int
    n_surrogates: int

    def statistics(self, epochs: Array) -> Array:
        X = self.form.present(epochs)
        if hasattr(self.estimator, "transform"):
            rows = self.estimator.transform(X)
        else:
            rows = [np.ravel(self.estimator(np.asarray(epoch))) for epoch in X]
        rows = as_numeric(rows.toarray() if sparse.issparse(rows) else rows)
        return rows.reshape(len(epochs), -1).astype(np.float64)

    def width(self, epochs: Epochs) -> int:
        """Return the number of statistics."""
        first = self.recipe.shorten(next(epochs.floats()))
        return self.statistics(first[None]).shape[1]

    def sample(self, x: Array) -> tuple[Array, Array]:
        """Return the statistics of one epoch and of its surrogates."""
        rng = epoch_rng(self.seed, x)
        null = self.recipe.prepare(x, rng)
        statistic = self.statistics(null.observed[None])[0]
        values = np.vstack(
            [self.statistics(batch) for batch in null.batches(self.n_surrogates, rng)]
        )
        kept = self._only_rounding_differs(null.observed, statistic, values)
        values[:, kept] = statistic[kept]
        return statistic, values

    def _only_rounding_differs(
        self, x: Array, statistic: Array, values: Array
    ) -> Array:
        """Find the statistics that the method keeps, such as the mean of a shuffle.

        Near 0, their size does not say how large rounding errors are. So they are held
        against the effect of nudging the samples, both up and down.
        """
        with np.errstate(invalid="ignore", over="ignore"):
            gaps = abs(values - statistic).max(axis=0)
            single = (values.astype(np.float32) == values).all(axis=0)
            kept = np.zeros(gaps.size, bool)
            varies = (gaps > 0) & np.isfinite(gaps)
            # Whole numbers, such as counts, are exact in any precision.
            has_fractions = (values % 1).any(axis=0)
            in_double, in_single = ~single & varies, single & has_fractions & varies
            for suspects, size in ((in_double, 1e-10), (in_single, 1e-5)):
                if suspects.any():
                    nudged = self.statistics(_nudged(x, size))
                    kept |= suspects & (gaps <= abs(nudged - statistic).min(axis=0))
        return kept


def _nudged(x: Array, size: float) -> Array:
    """Return two copies with a trace of another offset, gain and shape.

    The change is too small to alter ranks, and equal samples stay equal.
    """
    deviations = centred(x)
    spread = abs(deviations).mean(axis=-1, keepdims=True)
    z = ratio(deviations, spread)
    step = size * spread + 1e-14 * abs(x).mean(axis=-1, keepdims=True)
    change = step * (1 + z + np.sin(1000 * z))
    return np.array([x + change, x - change])
