"""Surrogate tests of the windows along a recording."""

from collections.abc import Callable, Sequence

import numpy as np

from .._data._epoch_array import with_description
from .._data._recording import Recording, description_of
from .._data._samples import Origin, check_samples, to_float
from .._data._signals import signal_of
from .._engine._columns import Column
from .._engine._extractor import Extractor
from .._engine._spans import check_long_enough, window_starts
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._numbers import spread_sample
from .._utils._typing import Array
from ._sampling import Sampler

_N_EXAMPLES = 20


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
