"""The measures between channels. To add one, write it and list it below."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._data._samples import Origin
from .._engine._embedding import Embedding
from .._engine._encoding import comparisons, encode_block
from .._engine._extractor import call_on_rows
from .._kernels._entropy import joint_entropy, k_log_k_up_to
from .._utils._docs import describe_options
from .._utils._jit import frozen
from .._utils._numbers import centred, pair_keys, ratio, unit_scale, without_noise
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ._kernels import (
    count_differences,
    equiprobable_bins,
    information_of_matches,
    sum_sign_products,
    weighted_information,
)

_SAMPLES_PER_CELL = 5
_MAX_MASK_ORDER = 3  # above it, the joint table has too many cells to count each


class Sequences(NamedTuple):
    values: Array  # (n_windows, n_channels, n_times), below `size`
    size: int


def _entropy(a: Sequences, b: Sequences, pairs: Array) -> Array:
    first = frozen(a.values, np.uint32)
    second = frozen(b.values, np.uint32)
    return joint_entropy(
        first, second, a.size, b.size, frozen(pairs), k_log_k_up_to(a.values.shape[2])
    )


def _single_entropy(a: Sequences) -> Array:
    nothing = Sequences(np.zeros_like(a.values), 1)
    return _entropy(a, nothing, np.arange(a.values.shape[1]).repeat(2).reshape(-1, 2))


def mutual_information(symbols: Sequences, pairs: Array) -> Array:
    separate = _single_entropy(symbols)[:, pairs].sum(axis=-1)
    return without_noise(separate - _entropy(symbols, symbols, pairs))


def transfer_entropy(symbols: Sequences, pairs: Array, lag: int) -> Array:
    """Return what each source tells of its target's future beyond its present."""
    values, size = symbols
    present = Sequences(values[..., :-lag], size)
    step = Sequences(
        present.values.astype(np.uint32) * size + values[..., lag:], size**2
    )
    alone = (_single_entropy(step) - _single_entropy(present))[:, pairs[:, 1]]
    # The entropy of both presents is the same in either direction.
    unordered = np.sort(pairs)
    _, firsts, places = np.unique(
        pair_keys(unordered), return_index=True, return_inverse=True
    )
    both = _entropy(present, present, unordered[firsts])[:, places]
    return without_noise(alone - _entropy(present, step, pairs) + both)


class Channels:
    """Checked windows, (n_windows, n_channels, length), each symbolised only once."""

    def __init__(self, samples: Array, missing: Array, bins: int | None) -> None:
        self.samples, self.missing, self.bins = samples, missing, bins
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

    def logs(self, embedding: Embedding) -> Array:
        """Return ln k for each count that can occur, and 0 for none."""
        return np.log(
            np.maximum(np.arange(self.samples.shape[-1] - embedding.reach + 1), 1)
        )

    def masks(self, embedding: Embedding) -> Array:
        """Return where each pattern of order 2 or 3 is, as bits."""
        bits = np.moveaxis(comparisons(self.samples, embedding), -2, 0)
        valid = _first_bits(self.samples.shape[-1] - embedding.reach)
        digits = (
            [valid]
            if len(bits) == 1
            else [valid & ~(bits[0] | bits[1]), bits[0] ^ bits[1], bits[0] & bits[1]]
        )
        return np.stack(
            [d & last for d in digits for last in (~bits[-1], bits[-1])], -2
        )


def _first_bits(count: int) -> Array:
    words = np.full(math.ceil(count / 64), 2**64 - 1, np.uint64)
    words[-1] >>= np.uint64(-count % 64)
    return words


class CouplingMeasure(NamedTuple):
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
    if x.shape[1] ** 2 > 100 * len(pairs) > 0:  # the full matrix would be mostly unused
        values = [np.einsum("wt,wt->w", x[:, a], x[:, b]) for a, b in pairs]
        return np.stack(values, axis=-1).clip(-1, 1)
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
    if embedding.order > _MAX_MASK_ORDER:
        return mutual_information(channels.patterns(embedding), pairs)
    return _from_masks(
        channels, pairs, embedding, np.ones((embedding.n_codes,) * 2, bool)
    )


def _from_masks(
    channels: Channels, pairs: Array, embedding: Embedding, weights: Array
) -> Array:
    masks = channels.masks(embedding)
    logs = channels.logs(embedding)
    return without_noise(
        weighted_information(frozen(masks), weights, frozen(pairs), logs)
    )


def _ordinal_transfer(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    return transfer_entropy(channels.patterns(embedding), pairs, embedding.delay)


def _wsmi(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    if embedding.order > _MAX_MASK_ORDER:
        ignored = information_of_matches(
            *channels.patterns(embedding), frozen(pairs), channels.logs(embedding)
        )
        weighted = without_noise(
            _ordinal_information(channels, pairs, embedding) - ignored
        )
    else:
        equal = np.eye(embedding.n_codes, dtype=bool)
        weighted = _from_masks(channels, pairs, embedding, ~(equal | equal[::-1]))
    return weighted / math.log(embedding.n_codes)


def _order_recurrence(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    planes = frozen(comparisons(channels.samples, embedding).swapaxes(-1, -2))
    n_patterns = channels.samples.shape[-1] - embedding.reach
    return (n_patterns - count_differences(planes, frozen(pairs))) / n_patterns


def _sign_covariance(channels: Channels, pairs: Array, embedding: Embedding) -> Array:
    falls, falls_or_ties = (
        comparisons(channels.samples, embedding._replace(order=2, falling=ties))[
            ..., 0, :
        ]
        for ties in (False, True)
    )
    n_steps = channels.samples.shape[-1] - embedding.delay
    moves = _first_bits(n_steps) & ~(falls ^ falls_or_ties)
    return sum_sign_products(frozen(moves), frozen(falls), frozen(pairs)) / n_steps


def _one_pattern(embedding: Embedding) -> int:
    return embedding.reach + 1


def _of_each_pair(
    function: Callable, channels: Channels, pairs: Array, embedding: Embedding
) -> Array:
    out = np.empty((len(channels.samples), len(pairs)))
    for values, pair in zip(out.T, pairs, strict=True):
        usable = ~np.logical_or(*channels.missing.T[pair])
        values[:] = call_on_rows(
            function, usable, *channels.samples[:, pair].swapaxes(0, 1)
        )
    return out


def measure_of(function: Callable) -> CouplingMeasure:
    return CouplingMeasure(
        partial(_of_each_pair, function), "->", directed=True, nanoseconds=20
    )


MEASURES = {
    "correlation": CouplingMeasure(_correlation, follows_time=False, nanoseconds=0.1),
    "mutual_information": CouplingMeasure(_mutual_information, follows_time=False),
    "transfer_entropy": CouplingMeasure(_transfer_entropy, "->", directed=True),
    "net_transfer_entropy": CouplingMeasure(_net_transfer_entropy, "->"),
    "ordinal_mutual_information": CouplingMeasure(
        _ordinal_information, ordinal=True, min_length=_one_pattern
    ),
    "ordinal_transfer_entropy": CouplingMeasure(
        _ordinal_transfer,
        "->",
        directed=True,
        ordinal=True,
        min_length=lambda e: _one_pattern(e) + e.delay,
    ),
    "wsmi": CouplingMeasure(_wsmi, ordinal=True, min_length=_one_pattern),
    "order_recurrence": CouplingMeasure(
        _order_recurrence, ordinal=True, min_length=_one_pattern
    ),
    "sign_covariance": CouplingMeasure(
        _sign_covariance,
        ordinal=True,
        min_length=lambda e: e.delay + 1,
        nanoseconds=0.1,
    ),
}
describe_options("coupling_measures", MEASURES)
