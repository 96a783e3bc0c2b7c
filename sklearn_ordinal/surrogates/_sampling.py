"""The statistics of an epoch or a window, and of its surrogates."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._data._opening import signal_of
from .._data._recording import Recording, description_of
from .._data._samples import Origin, as_numeric, check_samples, to_float
from .._engine._columns import Column
from .._engine._extractor import Extractor
from .._engine._windows import (
    WINDOW_COPIES,
    Block,
    Windows,
    check_long_enough,
    window_starts,
)
from .._engine._wrapping import Form
from .._utils._numbers import centred, ratio, spread_sample
from .._utils._typing import Array
from ._methods import Null, Recipe
from ._observation import Trust

_N_EXAMPLES = 20


def digest_of(x: Array) -> int:
    content = np.ascontiguousarray(x + 0.0).data
    return int.from_bytes(hashlib.blake2b(content, digest_size=16).digest())


def epoch_rng(seed: int, x: Array) -> np.random.Generator:
    """Seed by the samples, so that neither position nor batch matters."""
    return np.random.default_rng([seed, len(x), digest_of(x)])


def observed(recipe: Recipe, seed: int, x: Array) -> Array:
    """Return the epoch as its surrogates will be compared with it."""
    return recipe.prepare(x, epoch_rng(seed, x)).observed


class Sample(NamedTuple):
    statistic: Array
    null: Array  # a row for each surrogate
    withheld: Array  # the statistics whose p-value would not hold


class Sampler(NamedTuple):
    estimator: Any
    form: Form
    recipe: Recipe
    seed: int
    n_surrogates: int
    # For each epoch that `estimator` has learnt from, by its digest: a clone that has
    # not, or None if none could be fitted.
    stand_ins: Mapping[str, Any] = {}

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

    def sample(self, x: Array) -> Sample:
        """Return the statistics of one epoch and of its surrogates."""
        estimator = self.stand_ins.get(str(digest_of(x)), self.estimator)
        if estimator is not None:
            return self._replace(estimator=estimator)._sample(x)
        sample = self._sample(x)
        return sample._replace(withheld=np.ones_like(sample.withheld))

    def _sample(self, x: Array) -> Sample:
        rng = epoch_rng(self.seed, x)
        null = self.recipe.prepare(x, rng)
        statistic = self.statistics(null.observed[None])[0]
        values = np.vstack(
            [self.statistics(batch) for batch in null.batches(self.n_surrogates, rng)]
        )
        kept = self._only_rounding_differs(null.observed, statistic, values)
        values[:, kept] = statistic[kept]
        return Sample(statistic, values, self._untrusted(null, statistic, rng))

    def _untrusted(
        self, null: Null, statistic: Array, rng: np.random.Generator
    ) -> Array:
        """Find the statistics that depend on what the surrogates cannot be trusted in.

        An estimator does not say what it reads, so that is changed, to see what moves.
        """
        if set(null.trust) <= {Trust.ALL}:
            return np.zeros(statistic.size, bool)
        changed = np.array([null.observed] * 2)
        for channel, trust in enumerate(null.trust):
            if trust is not Trust.ALL:
                changed[:, channel] = _with_the_same_ranks(null.observed[channel])
            if trust is Trust.NONE:
                changed[:, channel] = rng.permuted(changed[:, channel], axis=-1)
        moved = ~np.isclose(self.statistics(changed), statistic, rtol=1e-9, atol=0)
        return moved[0] | moved[1]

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


def _with_the_same_ranks(x: Array) -> Array:
    """Return two series of other shapes, within the range of this one."""
    shares = rankdata(x, "dense") / (x.size + 1)
    return x.min() + np.ptp(x) * np.array([shares, (shares + shares**4) / 2])


def some_windows(recording: Recording, windows: Windows) -> Array:
    """Return a few windows without NaN from all over a recording, as epochs."""
    check_long_enough(recording, windows.length, "the recording")
    starts = window_starts(recording, windows)
    found: list[Array] = []
    spread = spread_sample(starts.size, min(starts.size, _N_EXAMPLES))
    for index, start in enumerate(np.r_[starts[spread], starts[~spread]].tolist()):
        if found and index >= _N_EXAMPLES:
            break
        x = signal_of(recording, start, start + windows.length).read()
        origin = Origin.in_recording(start)
        check_samples(x[None], origin, allow_nan=True)
        if not np.isnan(x := to_float(x)).any():
            found.append(x)
    if not found:
        raise ValueError(
            "Every window holds a NaN, a dropout or samples marked bad. Leave out the "
            "channels that are dead."
        )
    return with_description(np.array(found), description_of(recording))


class SurrogateExtractor(Extractor):
    allow_nan = True

    def __init__(
        self,
        sampler: Sampler,
        judge: Callable,
        features: Sequence[Column],
    ) -> None:
        self.sampler, self.judge = sampler, judge
        self.features = features

    def compute(self, block: Block) -> Array:
        (windows,), (missing,) = block.cut(self.allow_nan)
        out = np.full((2 * len(self.features), windows.shape[1]), np.nan)
        for index in np.flatnonzero(~missing.any(axis=0)):
            z, p, _ = self.judge(*self.sampler.sample(to_float(windows[:, index])))
            out[:, index] = np.r_[z, p]
        return out[None]

    def columns(self, channels: Sequence[str], length: int) -> list[Column]:
        return [
            column._replace(measure=f"{kind}__{column.measure}")
            for kind in ("zscore", "pvalue")
            for column in self.features
        ]

    def min_length(self) -> tuple[int, str]:
        return 2, "A surrogate"

    def footprint(self, windows: Windows) -> int:
        # Counting the surrogates keeps tasks short, so that jobs share them evenly.
        return max(
            windows.step, WINDOW_COPIES * windows.length * self.sampler.n_surrogates
        )

    def nanoseconds(self, windows: Windows) -> float:
        return 100.0 * windows.length * self.sampler.n_surrogates
