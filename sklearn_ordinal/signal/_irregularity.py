"""How irregular a series is: its phrases, its entropies and its predictability."""

from functools import lru_cache
from typing import Any

import numpy as np
from numba import uint32, uint64
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from .._kernels._histograms import Symbols
from .._kernels._intrinsics import popcount
from .._kernels._neighbours import kd_tree, key_ranges, nearest_outside
from .._kernels._planes import bits_from, first_bits
from .._kernels._recurrences import (
    SMALLEST_RADIUS,
    in_parts,
    mark_diagonal,
    new_line,
    padded,
)
from .._utils import _limits
from .._utils._jit import frozen, jit
from .._utils._limits import check_size
from .._utils._numbers import centred, indices, ratio
from .._utils._typing import Array

_LENGTH, _LINK, _MOVES = 0, 1, 2  # the columns of the automaton's table
_NONE, _ROOT = 0, 1  # its first two states
_BASE = 4


@jit
def _count_phrases(rows: Array, n_letters: int, width: int) -> Array:
    """Parse each row, whose symbols take `width` letters each.

    A phrase goes on while it has occurred before. A suffix automaton, built letter
    by letter, knows the longest suffix that has: the link of its newest state.
    """
    out = np.zeros(len(rows), np.int64)
    table = np.empty((2 * rows.shape[1] + 2, _MOVES + n_letters), np.uint32)
    for index, row in enumerate(rows):
        table[:] = 0
        last = uint32(_ROOT)
        size = _ROOT + 1
        phrase = 0
        due = width
        for t in range(row.size):
            move = uint32(_MOVES + row[t])
            new = uint32(size)
            state = last
            table[new, _LENGTH] = t + 1
            size += 1
            while state != _NONE and table[state, move] == _NONE:
                table[state, move] = new
                state = table[state, _LINK]
            repeat, link = 0, uint32(_ROOT)
            if state != _NONE:
                repeat = table[state, _LENGTH] + 1
                link = table[state, move]
                if table[link, _LENGTH] != repeat:
                    old, link = link, uint32(size)
                    size += 1
                    for column in range(_LINK, table.shape[1]):
                        table[link, column] = table[old, column]
                    table[link, _LENGTH], table[old, _LINK] = repeat, link
                    while state != _NONE and table[state, move] == old:
                        table[state, move] = link
                        state = table[state, _LINK]
            table[new, _LINK], last = link, new
            phrase, due = phrase + 1, due - 1
            if due == 0:
                ended = repeat < phrase
                out[index] += ended
                phrase, due = phrase * (not ended), width
        out[index] += phrase > 0
    return out


def count_phrases(symbols: Array, n_symbols: int = 2) -> Array:
    """Parse along the last axis, for symbols from 0 up to `n_symbols`."""
    letters, n_letters, width = symbols, n_symbols, 1
    if n_symbols > 2 * _BASE:
        # Spell each symbol in digits, the first from letters of its own, so that
        # matches stay aligned and the table stays narrow.
        n_letters = 2 * _BASE
        width = ((n_symbols - 1).bit_length() + 1) // 2
        letters = symbols[..., None] // _BASE ** indices(width) % _BASE
        letters[..., 0] += _BASE
    length = symbols.shape[-1] * width
    if length >= 2**31 - 1:
        raise ValueError(f"A sequence of {symbols.shape[-1]:,} symbols is too long.")
    check_size(8 * length * (_MOVES + n_letters), "The parser", "Use shorter windows")
    rows = frozen(letters.reshape(-1, length), np.uint8)
    return _count_phrases(rows, n_letters, width).reshape(symbols.shape[:-1])


@lru_cache(maxsize=256)
def random_complexity(length: int) -> float:
    """Return the mean count of random sequences with equally many 0s and 1s."""
    n_sequences = min(200, 4 + 10**6 // length)  # long ones vary little
    rng = np.random.RandomState(0)  # its stream is the same in every NumPy version
    balanced = (np.arange(length) % 2).astype(np.uint8)
    rows = np.array([rng.permutation(balanced) for _ in range(n_sequences)])
    return float(count_phrases(rows).mean())


def _look_like_samples(alphabet: Array, length: int) -> bool:
    whole = (alphabet == np.round(alphabet)).all()  # codes that were stored as floats
    return alphabet.size > (
        max(24, min(120, length / 2)) if whole else min(8, length / 2)
    )


def lempel_ziv_complexity(sequence: Any) -> Any:
    """Count the phrases of a symbol sequence, the unfinished last one included.

    Each phrase is the shortest continuation that has not occurred before (Lempel &
    Ziv, 1976). The time is linear in the length.

    Parameters
    ----------
    sequence : str or array-like of shape (..., n_symbols)
        Symbols of any alphabet, such as ordinal codes. Every distinct value is one
        symbol; for a signal, use `lempel_ziv`.

    Returns
    -------
    count : int or ndarray of shape (...)
        One for each sequence.

    See Also
    --------
    lempel_ziv : The count for a series, split at its median.

    References
    ----------
    %(lempel1976)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import lempel_ziv_complexity
    >>> int(lempel_ziv_complexity("0001101001000101"))
    6
    """
    array = np.asarray(
        list(sequence) if isinstance(sequence, str | bytes) else sequence
    )
    if not array.ndim or not array.size:
        raise ValueError(f"sequence must hold symbols, got shape {array.shape}.")
    if array.dtype.kind in "biu" and array.min() >= 0 and array.max() < 2 * _BASE:
        symbols, n_symbols = array, int(array.max()) + 1
    else:
        alphabet, symbols = np.unique(array, return_inverse=True)
        n_symbols = alphabet.size
        if (alphabet != alphabet).any():
            raise ValueError("sequence holds NaN, which is no symbol. Remove it.")
        if array.dtype.kind == "f" and _look_like_samples(alphabet, array.shape[-1]):
            raise ValueError(
                f"sequence holds {n_symbols} distinct floats, so it is a signal and no "
                "symbols. Use lempel_ziv, which splits it at its median, or give the "
                "symbols as integers."
            )
    if np.ma.is_masked(sequence):
        raise ValueError("sequence holds masked values. Remove them.")
    return count_phrases(symbols.reshape(array.shape), n_symbols)[()]


@jit
def _count_matches(
    rows: Array, radii: Array, order: int, lags: tuple, out: Array
) -> None:
    """Add the pairs of templates that match in `order` samples, and in one more."""
    n_times = rows.shape[1] - 64
    samples = new_line(n_times)
    for row in range(len(rows)):
        shorter = longer = 0
        for lag in range(*lags):
            count = n_times - order - lag
            mark_diagonal(rows[row], lag, n_times - lag, radii[row], samples)
            for word in range((count >> 6) + 1):
                bits = samples[uint64(word)] & first_bits(count - 64 * word)
                for point in range(1, order):
                    bits &= bits_from(samples, 64 * word + point)
                shorter += popcount(bits)
                longer += popcount(bits & bits_from(samples, 64 * word + order))
        out[row, 0] += shorter
        out[row, 1] += longer


def sample_entropies(rows: Array, radii: Array, order: int) -> Array:
    """Return NaN where no two templates of `order + 1` samples match."""
    counts = np.zeros((len(rows), 2), np.int64)
    x = padded(rows)
    radii = np.maximum(radii, SMALLEST_RADIUS)
    for some_rows, lags in in_parts(
        len(rows), range(1, rows.shape[1] - order), rows.shape[1]
    ):
        _count_matches(
            x[some_rows], frozen(radii[some_rows]), order, lags, counts[some_rows]
        )
    shorter, longer = counts.T
    return np.log(shorter / np.where(longer > 0, longer, np.nan))


def dispersion_entropies(rows: Array, order: int, n_classes: int) -> Array:
    x = centred(rows)
    borders = ndtri(np.arange(1, n_classes) / n_classes)
    classes = np.searchsorted(borders, ratio(x, x.std(axis=-1, keepdims=True)), "right")
    length = rows.shape[1] - order + 1
    codes = sum(classes[:, k : k + length] * n_classes**k for k in range(order))
    return Symbols(
        np.array(codes)[None], n_classes**order, 1, length, length
    ).entropies.ravel()


@jit
def _scan(x: Array, dimension: int, blind: int) -> Array:
    nearest = np.full(x.size - dimension + 1, -1)
    best = np.full(nearest.size, np.inf)
    squares = np.zeros(nearest.size)
    for j in range(nearest.size - blind - 1):
        first = uint64(j + blind + 1)
        for d in range(dimension):
            later, centre = x[d:], x[j + d]
            for i in range(first, uint64(nearest.size)):
                squares[i] += (later[i] - centre) * (later[i] - centre)
        for i in range(first, uint64(nearest.size)):
            closer = squares[i] < best[i]
            best[i] = squares[i] if closer else best[i]
            nearest[i] = j if closer else nearest[i]
            squares[i] = 0
    return nearest


@jit
def _search(first: int, last: int, tree: tuple, blind: int, nearest: Array) -> None:
    times, stack = tree[3], np.empty(128, np.int64)
    for i in range(first, last):
        found, _ = nearest_outside(
            i, (times[i] - blind, times.size), np.inf, True, tree, stack
        )
        nearest[times[i]] = times[found] if found >= 0 else -1


def earlier_neighbours(x: Array, dimension: int, blind: int, use_tree: bool) -> Array:
    if use_tree:
        times, points, spans, boxes = kd_tree(sliding_window_view(x, dimension))
        tree = points, spans, boxes, times, key_ranges(spans, times)
        nearest = np.empty(times.size, np.int64)
        # At worst, the search for one point is a scan of all.
        size = max(1, _limits.STEPS_AT_ONCE // points.size)
        for first in range(0, times.size, size):
            _search(first, min(times.size, first + size), tree, blind, nearest)
        return nearest
    return _scan(frozen(x), dimension, blind)


def mean_absolute_error(x: Array, dimension: int, blind: int) -> float:
    """Predict each sample from the successor of its vector's neighbour."""
    nearest = earlier_neighbours(x[:-1], dimension, blind, use_tree=x.size > 4000)
    successors = x[dimension:]
    return np.abs(successors - successors[nearest])[blind + 1 :].mean()
