"""Checking a block and encoding its patterns, or counting them on bit planes."""

import math
import sys
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import combinations

import numpy as np

from .._data._samples import Origin, check_samples, may_round, to_float
from .._kernels._intrinsics import WORDS_AT_ONCE
from .._kernels._patterns import (
    MAX_SMALL_ORDER,
    encode_pairwise,
    encode_unrolled,
    place_values,
)
from .._kernels._planes import align_planes, as_source, count_patterns, n_plane_words
from .._utils import _limits
from .._utils._jit import frozen
from .._utils._typing import Array
from ._embedding import Embedding
from ._windows import Block


def encode_block(samples: Array, origin: Origin, embedding: Embedding) -> Array:
    """Check and encode a 3-D block; a pattern that touches a NaN gets code `order!`.

    The result has the shape of `samples`, and the last `reach` codes of each row mean
    nothing: running straight across rows spares the loop a scalar tail in each.
    """
    if embedding.split:
        return _encode_pairs(samples, origin, embedding)
    small = embedding.order <= MAX_SMALL_ORDER
    codes = np.empty(samples.shape, np.uint16 if small else np.int64)
    finite = True
    for part in _parts(samples.shape, embedding.reach):
        x = to_float(samples[part]).ravel()
        finite &= _encode_flat(x, embedding, codes[part].ravel())
    if not finite or may_round(samples.dtype):
        check_samples(samples, origin, allow_nan=embedding.omit_nan)
    return codes


def _encode_pairs(samples: Array, origin: Origin, embedding: Embedding) -> Array:
    """Join the codes under both rules for ties; NaN gives the square of `order!`."""
    rules = (embedding._replace(falling=f, split=False) for f in (True, False))
    falling, rising = (encode_block(samples, origin, rule) for rule in rules)
    n_codes = embedding.n_codes
    pairs = falling if n_codes * (n_codes + 1) < 2**16 else falling.astype(np.int32)
    pairs *= n_codes
    pairs += rising
    return np.minimum(pairs, n_codes**2, out=pairs)


def _parts(shape: tuple, overlap: int) -> Iterator[tuple]:
    """Cut up a block that holds one huge window, to spare it a float64 copy."""
    if math.prod(shape) <= 2 * _limits.BLOCK_SIZE:
        yield ()
        return
    for row in np.ndindex(shape[:-1]):
        for start in range(0, shape[-1] - overlap, _limits.BLOCK_SIZE):
            yield *row, slice(start, start + _limits.BLOCK_SIZE + overlap)


def _encode_flat(x: Array, embedding: Embedding, codes: Array) -> bool:
    """Fill `codes`, and return whether all of `x` is finite."""
    order, delay, falling, *_ = embedding
    out = codes[: x.size - embedding.reach]
    codes[out.size :] = 0
    values = place_values(order)
    if order <= MAX_SMALL_ORDER:
        finite = encode_unrolled(x, values, delay, falling, out)
    else:
        finite = encode_pairwise(x, np.array(values), delay, falling, out)
    if not finite:
        missing = np.isnan(x)
        for point in range(order):
            out[missing[point * delay :][: out.size]] = embedding.n_codes
    return finite


def suits_planes(block: Block, embeddings: tuple[Embedding, ...]) -> bool:
    """Return whether planes win, as they do on long windows that overlap little."""
    samples, (length, step), _ = block
    # 120 masks cost more than a histogram, unless the comparisons come cheap.
    cheap = len(embeddings) > 2 or samples.itemsize < 8
    return (
        embeddings[0].order <= (5 if cheap else 4)
        and max(64, 3 * embeddings[0].n_codes) <= length < 2**32
        and (samples.shape[2] < length + step or 4 * step >= length)
        and samples.size <= 2 * _limits.BLOCK_SIZE  # a huge window is encoded in parts
        and not embeddings[0].split
        and sys.byteorder == "little"
    )


@lru_cache(maxsize=64)
def _layout(order: int, delays: tuple[int, ...], n_words: int) -> tuple[Array, ...]:
    """Return the delays, their lags, and the bit where each pair of points begins."""
    lags = sorted({k * delay for delay in delays for k in range(1, order)})
    offsets = [
        [
            lags.index((j - i) * d) * 64 * n_words + i * d
            for i, j in combinations(range(order), 2)
        ]
        for d in delays
    ]
    return tuple(frozen(np.array(part), np.int64) for part in (delays, lags, offsets))


def count_on_planes(block: Block, embeddings: tuple[Embedding, ...]) -> Array:
    """Check and count, as (n_delays, n_epochs, n_channels, n_windows, order!)."""
    samples, windows, origin = block
    order, _, falling, omit_nan, _ = embeddings[0]
    n_epochs, n_channels, n_times = samples.shape
    n_words = n_plane_words(n_times)
    n_steps = math.ceil(windows.length / (64 * WORDS_AT_ONCE))
    layout = _layout(order, tuple(e.delay for e in embeddings), n_words)
    _, lags, _ = layout
    table_shape = windows.count(n_times), embeddings[0].n_codes
    counts = np.empty((len(embeddings), n_epochs, n_channels, *table_shape), np.uint32)
    x = to_float(samples) if np.ma.isMaskedArray(samples) else samples
    count = partial(
        count_patterns,
        as_source(x, lags[-1]),
        tuple(windows),
        (0,) * order,  # its length tells the compiler the order
        layout,
        falling,
        np.zeros((lags.size, n_words), np.uint64),
        np.empty(n_steps * WORDS_AT_ONCE, np.uint64),
    )
    rows = counts.reshape(len(embeddings), -1, *table_shape)
    finite = count(np.empty((0, 0), np.uint64), rows)
    if not finite or may_round(samples.dtype):
        check_samples(samples, origin, allow_nan=omit_nan)
    if not finite:  # NaN is rare enough to count twice for it
        known = np.zeros((rows.shape[1], 8 * n_words), np.uint8)
        bits = np.packbits(~np.isnan(x.reshape(len(known), -1)), -1, "little")
        known[:, : bits.shape[1]] = bits
        count(known.view(np.uint64), rows)
    return counts


def comparisons(samples: Array, embedding: Embedding) -> Array:
    """Return, as (..., n_pairs, n_words) bits, where each later point ranks lower.

    The samples are finite, and the pairs of points are those of `combinations`.
    """
    order, delay, falling, *_ = embedding
    n_words = n_plane_words(samples.shape[-1])
    n_bits = samples.shape[-1] - embedding.reach
    _, lags, (offsets,) = _layout(order, (delay,), n_words)
    out = np.empty(
        (*samples.shape[:-1], offsets.size, math.ceil(n_bits / 64)), np.uint64
    )
    planes = np.zeros((lags.size, n_words), np.uint64)
    source = as_source(samples, lags[-1])
    rows = out.reshape(-1, *out.shape[-2:])
    align_planes(source, lags, offsets, n_bits, falling, planes, rows)
    return out
