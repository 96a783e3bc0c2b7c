"""The number of phrases in the parsing of Lempel & Ziv (1976)."""

from functools import lru_cache
from typing import Any

import numpy as np
from numba import uint32

from .._utils._jit import frozen, jit
from .._utils._limits import check_size
from .._utils._numbers import indices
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
