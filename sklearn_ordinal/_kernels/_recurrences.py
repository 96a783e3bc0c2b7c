"""Lines of a recurrence plot as rows of bits, one at a time.

Two delay vectors are close in the maximum norm if all their samples are. So the samples
are compared once along a line, and shifted copies of that line are joined by AND.
"""

from collections.abc import Iterator

import numpy as np
from numba import uint64

from .._utils import _limits
from .._utils._jit import jit, lean_jit
from .._utils._typing import Array
from ._intrinsics import closer_than, trailing_zeros
from ._planes import bits_from, first_bits

SMALLEST_RADIUS = np.finfo(float).smallest_subnormal  # equal states always recur


def padded(rows: Array) -> Array:
    """Append the 64 samples that a comparison may read beyond a row."""
    out = np.zeros((len(rows), rows.shape[1] + 64))
    out[:, :-64] = rows
    return out


def in_parts(n_rows: int, lines: range, steps: int) -> Iterator[tuple[slice, tuple]]:
    """Cut rows and lines of so many `steps` into calls short enough for Ctrl-C."""
    size = max(1, _limits.STEPS_AT_ONCE // steps)
    together = max(1, size // max(1, len(lines)))
    for row in range(0, n_rows, together):
        for first in lines[::size]:
            yield slice(row, row + together), (first, min(first + size, lines.stop))


@jit
def new_line(n_times: int) -> Array:
    return np.zeros(n_times // 64 + 3, np.uint64)


@lean_jit
def mark_diagonal(x: Array, lag: int, n_bits: int, radius: float, out: Array) -> None:
    """Set bit t where `x[t + lag]` is closer than `radius` to `x[t]`."""
    for word in range(uint64((n_bits + 63) >> 6)):
        t = np.int64(64 * word)
        out[word] = closer_than(x, t + lag, t, radius)


@lean_jit
def mark_column(
    x: Array, centre: float, n_bits: int, radius: float, out: Array
) -> None:
    """Set bit t where `x[t]` is closer than `radius` to `centre`."""
    for word in range(uint64((n_bits + 63) >> 6)):
        out[word] = closer_than(x, np.int64(64 * word), centre, radius)


@lean_jit
def keep_shifted(line: Array, shift: int, n_bits: int, out: Array) -> None:
    """Keep only those bits t < n_bits of `out` where `line` has bit `t + shift`."""
    last = n_bits >> 6
    for word in range(last + 1):
        out[uint64(word)] &= bits_from(line, 64 * word + shift)
    out[uint64(last)] &= first_bits(n_bits & 63)


@lean_jit
def add_runs(line: Array, n_bits: int, histogram: Array) -> None:
    """Count the runs of set bits by length. The bit after the last must be 0."""
    carry, start = uint64(0), 0
    for word in range((n_bits >> 6) + 1):
        bits = line[uint64(word)]
        before = (bits << uint64(1)) | carry
        starts, stops, first = bits & ~before, before & ~bits, 64 * word
        if carry and stops:
            histogram[uint64(first + trailing_zeros(stops) - start)] += 1
            stops &= stops - uint64(1)
        while stops:
            histogram[uint64(trailing_zeros(stops) - trailing_zeros(starts))] += 1
            starts, stops = starts & (starts - uint64(1)), stops & (stops - uint64(1))
        start = first + trailing_zeros(starts) if starts else start
        carry = bits >> uint64(63)
