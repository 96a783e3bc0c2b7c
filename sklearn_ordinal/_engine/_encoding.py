"""Checking a block of samples and encoding its patterns, in one pass."""

import math
from collections.abc import Iterator

import numpy as np

from .._data._samples import Origin, check_samples, may_round, to_float
from .._kernels._patterns import (
    MAX_SMALL_ORDER,
    encode_pairwise,
    encode_unrolled,
    place_values,
)
from .._utils import _limits
from .._utils._typing import Array
from ._embedding import Embedding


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
    return np.minimum(falling.astype(np.int32) * n_codes + rising, n_codes**2)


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
