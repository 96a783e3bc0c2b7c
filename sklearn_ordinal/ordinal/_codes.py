"""Series to pattern codes, and codes back to patterns."""

import math
from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
from numba import uint64
from numpy.typing import ArrayLike

from .._base import _limits
from .._base._epochs import read_series
from .._base._jit import jit
from .._base._params import check_int, check_option
from .._base._samples import Origin, check_samples, may_round, to_float
from .._base._typing import Array
from ._embedding import MAX_ORDER, Embedding, check_embedding

# Up to here codes fit 16 bits, and LLVM unrolls the comparisons of a pattern.
MAX_SMALL_ORDER = 8


@jit
def _encode_unrolled(
    x: Array, place_values: tuple, delay: int, falling: bool, out: Array
) -> bool:
    # A code sums, over the points, the later points that rank lower times a factorial.
    # The loop over time vectorises because the length of a tuple is a compile-time
    # constant and unsigned indices need no wrap-around.
    order = len(place_values)
    finite = True
    for t in range(uint64(out.size)):
        code = 0
        for i in range(order):
            older = x[t + uint64(i * delay)]
            for j in range(order):
                if j > i:
                    newer = x[t + uint64(j * delay)]
                    if newer <= older if falling else newer < older:
                        code += place_values[i]
        out[t] = code
        finite &= abs(x[t]) < np.inf  # free here; a pass of its own costs a third more
    return finite and _all_finite(x[out.size :])


@jit
def _encode_pairwise(
    x: Array, place_values: Array, delay: int, falling: bool, out: Array
) -> bool:
    # One vectorised pass for each pair of points, over a stretch that fits the cache.
    for start in range(0, out.size, 1024):
        codes = out[start : start + 1024]
        codes[:] = 0
        for i, value in enumerate(place_values):
            older = x[start + i * delay :]
            for j in range(i + 1, place_values.size):
                newer = x[start + j * delay :]
                for t in range(uint64(codes.size)):
                    lower = newer[t] <= older[t] if falling else newer[t] < older[t]
                    codes[t] += value if lower else 0
    return _all_finite(x)


@jit
def _all_finite(x: Array) -> bool:
    finite = True
    for t in range(x.size):
        finite &= abs(x[t]) < np.inf
    return finite


def _place_values(order: int) -> tuple[int, ...]:
    return tuple(math.factorial(later) for later in reversed(range(order)))


def encode_block(samples: Array, origin: Origin, embedding: Embedding) -> Array:
    """Check and encode a 3-D block; a pattern that touches a NaN gets code `order!`.

    The result has the shape of `samples`, and the last `reach` codes of each row mean
    nothing: running straight across rows spares the loop a scalar tail in each.
    """
    small = embedding.order <= MAX_SMALL_ORDER
    codes = np.empty(samples.shape, np.uint16 if small else np.int64)
    finite = True
    for part in _parts(samples.shape, embedding.reach):
        x = to_float(samples[part]).ravel()
        finite &= _encode_flat(x, embedding, codes[part].ravel())
    if not finite or may_round(samples.dtype):
        check_samples(samples, origin, allow_nan=embedding.omit_nan)
    return codes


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
    order, delay, falling, _ = embedding
    out = codes[: x.size - embedding.reach]
    codes[out.size :] = 0
    values = _place_values(order)
    if order <= MAX_SMALL_ORDER:
        finite = _encode_unrolled(x, values, delay, falling, out)
    else:
        finite = _encode_pairwise(x, np.array(values), delay, falling, out)
    if not finite:
        missing = np.isnan(x)
        for point in range(order):
            out[missing[point * delay :][: out.size]] = embedding.n_codes
    return finite


def encode(
    x: ArrayLike,
    order: int = 4,
    delay: int = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Array:
    """Give the code of the ordinal pattern at each time.

    The pattern at `t` is the rank vector of `x[t], x[t + delay], ...`, and its code
    is the position of that vector in `itertools.permutations(range(order))`.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        The series.
    order : int, default=4
        Points in a pattern, from 2 to 20.
    delay : int, default=1
        Samples between the points.
    ties : {"falling", "rising"}, default="falling"
        Of two equal values, the older ("falling") or the newer ranks higher.
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a pattern that touches a NaN gets the code -1.

    Returns
    -------
    codes : ndarray of shape (..., n_times - (order - 1) * delay), dtype int64
        Codes from 0 to `order! - 1`.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import encode
    >>> encode([20, 30, 10, 15], order=3)
    array([3, 4])
    """
    embedding = check_embedding(order, delay, ties, nan_policy)
    epochs, leading = read_series(x)
    epochs.check_length(*embedding.min_length())
    n_patterns = int(epochs.lengths[0]) - embedding.reach
    _limits.check_output_size(math.prod(leading), n_patterns, "Encode it in parts")
    out = np.empty((len(epochs), epochs.n_channels, n_patterns), np.int64)
    for origin, batch in epochs.batches():
        part = out[origin.epoch : origin.epoch + len(batch)]
        part[:] = encode_block(batch, origin, embedding)[..., :n_patterns]
        if embedding.omit_nan:
            part[part == embedding.n_codes] = -1
    return out.reshape(*leading, n_patterns)


_NOTATIONS: dict[str, Any] = {
    "ranks": lambda ranks: ranks,
    "argsort": lambda ranks: ranks.argsort(axis=-1),
    "lags": lambda ranks: ranks.shape[-1] - 1 - ranks.argsort(axis=-1)[..., ::-1],
}


def decode(codes: ArrayLike, order: int = 4, *, notation: str = "ranks") -> Array:
    """Give the pattern that each code stands for.

    Parameters
    ----------
    codes : array-like of int
        Codes from `encode`.
    order : int, default=4
        Points in a pattern, from 2 to 20.
    notation : {"ranks", "lags", "argsort"}, default="ranks"
        "ranks" gives the rank of each point, oldest first. "lags" lists how many
        delays each point lies back, from the largest value down (Keller & Lauffer,
        2003). "argsort" lists the positions from the smallest value up, as ordpy does.

    Returns
    -------
    patterns : ndarray of shape (..., order)
        One permutation for each code.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import decode
    >>> decode(3, order=3), decode(3, order=3, notation="argsort")
    (array([1, 2, 0]), array([2, 0, 1]))
    """
    order = check_int(order, "order", 2, MAX_ORDER)
    convert = _NOTATIONS[check_option(notation, "notation", _NOTATIONS)]
    array = np.asarray(codes)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"codes must be integers, got dtype {array.dtype}.")
    array = array.astype(np.int64)
    if (outside := (array < 0) | (array >= math.factorial(order))).any():
        raise ValueError(
            f"Codes of order={order} run from 0 to {math.factorial(order) - 1}, got "
            f"{array[outside][0]}. (-1 marks an omitted pattern: drop those first.)"
        )
    ranks = array[..., None] // _place_values(order) % np.arange(order, 0, -1)
    for i in reversed(range(order - 1)):
        ranks[..., i + 1 :] += ranks[..., i + 1 :] >= ranks[..., i, None]
    return convert(ranks)


def pattern_labels(order: int) -> list[str]:
    """Label all patterns of a table order by their ranks, such as "120"."""
    return ["".join(ranks) for ranks in permutations("0123456789"[:order])]
