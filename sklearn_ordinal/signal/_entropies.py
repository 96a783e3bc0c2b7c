"""Sample entropy and dispersion entropy, of the rows of an array."""

import numpy as np
from numba import uint64
from scipy.special import ndtri

from .._kernels._intrinsics import popcount
from .._kernels._planes import bits_from, first_bits
from .._kernels._recurrences import (
    SMALLEST_RADIUS,
    in_parts,
    mark_diagonal,
    new_line,
    padded,
)
from .._kernels._symbols import Symbols
from .._utils._jit import frozen, jit
from .._utils._numbers import centred, ratio
from .._utils._typing import Array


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
