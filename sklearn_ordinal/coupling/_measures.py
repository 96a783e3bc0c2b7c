"""The measures between channels. To add one, write it and list it below."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._data._samples import Origin
from .._engine._embedding import Embedding
from .._engine._encoding import encode_block
from .._utils._docs import describe_options
from .._utils._jit import frozen
from .._utils._numbers import centred, ratio, unit_scale, without_noise
from .._utils._typing import Array
from ._information import Sequences, mutual_information, transfer_entropy
from ._kernels import equiprobable_bins, matching_patterns

_SAMPLES_PER_CELL = 5


class Channels:
    """Checked windows, (n_windows, n_channels, length), each symbolised only once."""

    def __init__(self, samples: Array, bins: int | None) -> None:
        self.samples, self.bins = samples, bins
        self._symbols: dict[int | Embedding, Sequences] = {}

    @cached_property
    def _orders(self) -> Array:
        return self.samples.argsort(axis=-1).reshape(-1, self.samples.shape[-1])

    def binned(self, n_axes: int) -> Sequences:
        """Bin for a table with `n_axes` axes: by default as finely as fills it."""
        n_cells = self.samples.shape[-1] / _SAMPLES_PER_CELL
        n_bins = self.bins or max(2, math.floor(n_cells ** (1 / n_axes) + 1e-9))
        if n_bins not in self._symbols:
            rows = frozen(self.samples.reshape(self._orders.shape))
            values = equiprobable_bins(rows, self._orders, n_bins)
            self._symbols[n_bins] = Sequences(
                values.reshape(self.samples.shape), n_bins
            )
        return self._symbols[n_bins]

    def patterns(self, embedding: Embedding) -> Sequences:
        if embedding not in self._symbols:
            codes = encode_block(self.samples, Origin(), embedding)
            values = frozen(codes[..., : -embedding.reach], np.uint32)
            self._symbols[embedding] = Sequences(values, embedding.n_codes)
        return self._symbols[embedding]


class Measure(NamedTuple):
    """`compute` gives (n_windows, n_pairs); only ordinal ones use the embedding."""

    compute: Callable[[Channels, Array, Embedding], Array]
    link: str = "--"  # between the channels in a column's name
    directed: bool = False  # (a, b) says nothing about (b, a)
    ordinal: bool = False
    min_length: Callable[[Embedding], int] = lambda embedding: 2
    follows_time: bool = True  # the order of the samples matters
    nanoseconds: float = 1  # for a sample of a pair, roughly


def _correlation(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    x = centred(channels.samples / unit_scale(channels.samples, axis=-1))
    x = ratio(x, np.linalg.norm(x, axis=-1, keepdims=True))
    return (x @ x.swapaxes(1, 2))[:, pairs[:, 0], pairs[:, 1]].clip(-1, 1)


def _mutual_information(
    channels: Channels, pairs: Array, embedding: Embedding
) -> Array:
    return mutual_information(channels.binned(2), pairs)


def _transfer_entropy(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    return transfer_entropy(channels.binned(3), pairs, 1)


def _net_transfer_entropy(
    channels: Channels, pairs: Array, embedding: Embedding
) -> Array:
    both = _transfer_entropy(channels, np.vstack([pairs, pairs[:, ::-1]]), embedding)
    return both[:, : len(pairs)] - both[:, len(pairs) :]


def _ordinal_information(
    channels: Channels, pairs: Array, embedding: Embedding
) -> Array:
    return mutual_information(channels.patterns(embedding), pairs)


def _ordinal_transfer(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    return transfer_entropy(channels.patterns(embedding), pairs, embedding.delay)


def _wsmi(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    _, ignored = matching_patterns(*channels.patterns(embedding), frozen(pairs))
    weighted = _ordinal_information(channels, pairs, embedding) - ignored
    return without_noise(weighted) / math.log(embedding.n_codes)


def _order_recurrence(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    return matching_patterns(*channels.patterns(embedding), frozen(pairs))[0]


def _one_pattern(embedding: Embedding) -> int:
    return embedding.reach + 1


MEASURES = {
    "correlation": Measure(_correlation, follows_time=False, nanoseconds=0.1),
    "mutual_information": Measure(_mutual_information, follows_time=False),
    "transfer_entropy": Measure(_transfer_entropy, "->", directed=True),
    "net_transfer_entropy": Measure(_net_transfer_entropy, "->"),
    "ordinal_mutual_information": Measure(
        _ordinal_information, ordinal=True, min_length=_one_pattern
    ),
    "ordinal_transfer_entropy": Measure(
        _ordinal_transfer,
        "->",
        directed=True,
        ordinal=True,
        min_length=lambda e: _one_pattern(e) + e.delay,
    ),
    "wsmi": Measure(_wsmi, ordinal=True, min_length=_one_pattern),
    "order_recurrence": Measure(
        _order_recurrence, ordinal=True, min_length=_one_pattern
    ),
}
describe_options("coupling_measures", MEASURES)
