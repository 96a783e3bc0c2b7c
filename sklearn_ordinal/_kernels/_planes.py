"""Kernels on bit planes, each the comparisons of a series with itself a lag later.

Bit t of a plane is set where `x[t + lag]` ranks below `x[t]`. A pattern needs only
`order - 1` planes, which delays share, and its count is that of the bits in their AND.
"""

import numpy as np
from numba import uint64

from .._utils._jit import frozen, jit, lean_jit
from .._utils._typing import Array
from ._intrinsics import DTYPES, WORDS_AT_ONCE, count_window, rank_lower

_ALL = np.uint64(2**64 - 1)
_KINDS = tuple(map(np.dtype, DTYPES))


def as_source(x: Array, longest_lag: int) -> tuple:
    """Return series for the kernels, in the narrowest dtype that holds them.

    They read 64 samples a lag ahead, so for the last ones they get a padded copy.
    """
    kind = max(
        (k for k, to in enumerate(_KINDS) if np.can_cast(x.dtype, to)), default=0
    )
    samples = frozen(x, _KINDS[kind].type).reshape(-1)
    start = max(0, samples.size - int(longest_lag) - 64)
    tail = np.zeros(samples.size - start + longest_lag + 64, samples.dtype)
    tail[: samples.size - start] = samples[start:]
    return samples.view(np.uint8), frozen(tail).view(np.uint8), start, kind, x.shape[-1]


def n_plane_words(n_times: int) -> int:
    """Return the room for a plane, which is read some words past its end."""
    return n_times // 64 + 2 * WORDS_AT_ONCE


@jit
def first_bits(count: int) -> np.uint64:
    return _ALL if count >= 64 else (uint64(1) << uint64(max(count, 0))) - uint64(1)


@jit
def bits_from(words: Array, position: int) -> np.uint64:
    index, shift = uint64(position >> 6), uint64(position & 63)
    high = words[index + uint64(1)] << uint64(1) << (uint64(63) - shift)
    return (words[index] >> shift) | high


@lean_jit
def _compare(
    raw: Array,
    kind: int,
    first: int,
    words: range,
    lags: Array,
    falling: bool,
    planes: Array,
) -> bool:
    # Three lags at once share their loads, and only the first three check the samples.
    finite, b, c = uint64(1), min(1, lags.size - 1), min(2, lags.size - 1)
    for word in words:
        t, at = first + 64 * word, uint64(word)
        found = rank_lower(raw, kind, falling, t, (lags[0], lags[b], lags[c]))
        planes[0, at], planes[b, at], planes[c, at] = found[:3]
        finite &= found[3]
    for a in range(3, lags.size, 3):
        rows, steps = planes[min(a, lags.size - 3) :], lags[min(a, lags.size - 3) :]
        for word in words:
            t, at = first + 64 * word, uint64(word)
            if a + 1 == lags.size:
                rows[2, at] = rank_lower(raw, kind, falling, t, (steps[2],))[0]
            else:
                found = rank_lower(
                    raw, kind, falling, t, (steps[0], steps[1], steps[2])
                )
                rows[0, at], rows[1, at], rows[2, at] = found[:3]
    return finite == 1


@lean_jit
def _fill_planes(
    source: tuple, series: int, lags: Array, falling: bool, planes: Array
) -> bool:
    """Fill a plane for each lag, and say whether all samples are surely finite.

    Comparisons run on past the end of the series, and mean nothing there.
    """
    raw, tail, tail_start, kind, n_times = source
    first, n_words = series * n_times, (n_times + 63) // 64
    n_early = max(0, min(n_words, (tail_start - first + 63) // 64))
    early = _compare(raw, kind, first, range(n_early), lags, falling, planes)
    rest = range(n_early, n_words)
    return early & _compare(tail, kind, first - tail_start, rest, lags, falling, planes)


@lean_jit
def count_patterns(
    source: tuple,
    windows: tuple,
    points: tuple,
    layout: tuple,
    falling: bool,
    planes: Array,
    valid: Array,
    known: Array,
    out: Array,
) -> bool:
    """Fill (n_delays, n_series, n_windows, order!) counts; say if all is surely finite.

    `points` has `order` entries, which fixes the order at compile time. `planes` and
    `valid` are room to work in. If `known` has a row of bits for each series, patterns
    that touch a sample without its bit are left out.
    """
    (length, step), (delays, lags, offsets) = windows, layout
    all_finite = True
    for series in range(out.shape[1]):
        all_finite &= _fill_planes(source, series, lags, falling, planes)
        for index in range(delays.size):
            n_patterns = length - (len(points) - 1) * delays[index]
            for window in range(out.shape[2]):
                t = window * step
                for word in range(valid.size):
                    bits = first_bits(n_patterns - 64 * word)
                    for point in range(len(points) if known.size and bits else 0):
                        bits &= bits_from(
                            known[series], t + 64 * word + point * delays[index]
                        )
                    valid[word] = bits
                count_window(
                    points, planes, offsets[index], t, valid, out[index, series, window]
                )
    return all_finite


@lean_jit
def align_planes(
    source: tuple,
    lags: Array,
    offsets: Array,
    n_bits: int,
    falling: bool,
    planes: Array,
    out: Array,
) -> None:
    """Fill (n_series, n_offsets, n_words) with `n_bits` from each offset on."""
    for series in range(len(out)):
        _fill_planes(source, series, lags, falling, planes)
        for index in range(offsets.size):
            plane, start = divmod(offsets[index], 64 * planes.shape[1])
            for word in range(out.shape[2]):
                bits = bits_from(planes[plane], start + 64 * word)
                out[series, index, word] = bits & first_bits(n_bits - 64 * word)
