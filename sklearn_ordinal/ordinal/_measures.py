"""The measures of a window's patterns. To add one, write it and list it below."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base._typing import Array
from ._channel_axes import channel_axes
from ._patterns import Patterns


class Measure(NamedTuple):
    """`compute` gives (n_epochs, n_channels or 1, n_windows)."""

    compute: Callable[[Patterns], Array]
    per_channel: bool = True
    maximum: Callable[[Patterns], float] | None = None  # what `normalize` divides by
    incremental: bool = False  # needs no histogram for each window


def _log_n_codes(patterns: Patterns) -> float:
    return math.log(patterns.embedding.n_codes)


def _entropy(patterns: Patterns) -> Array:
    return patterns.entropies


def _pooled_entropy(patterns: Patterns) -> Array:
    return patterns.pooled_statistics[0]


def _contingency(patterns: Patterns) -> Array:
    return patterns.pooled_statistics[1]


def _channel_divergence(patterns: Patterns) -> Array:
    n_filled = np.count_nonzero(patterns.counts.n_seen, axis=1, keepdims=True)
    total = np.nansum(patterns.entropies, axis=1, keepdims=True)
    divergence = _pooled_entropy(patterns) - total / np.maximum(n_filled, 1)
    return np.where(n_filled == 1, 0, np.maximum(divergence, 0))


def _unexplained_contingency(patterns: Patterns) -> Array:
    return channel_axes(patterns.counts, 1)[1]


MEASURES = {
    "entropy": Measure(_entropy, maximum=_log_n_codes, incremental=True),
    "pooled_entropy": Measure(_pooled_entropy, False, _log_n_codes),
    "contingency": Measure(_contingency, False),
    "channel_divergence": Measure(_channel_divergence, False),
    "unexplained_contingency": Measure(_unexplained_contingency, False),
}
