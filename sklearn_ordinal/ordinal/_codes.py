"""Series to pattern codes, codes back to patterns, and which code follows which."""

import math
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._data._missing import refuse_missing_labels
from .._data._reading import rate_of, read_series
from .._engine._embedding import MAX_ORDER, check_embedding
from .._engine._encoding import encode_block
from .._kernels._patterns import place_values
from .._utils import _limits
from .._utils._limits import check_output_size
from .._utils._numbers import ratio
from .._utils._params import check_bool, check_int, check_option, to_samples
from .._utils._typing import Array, Length

_MAX_ORDER = 7  # one matrix then takes 200 MB


def encode(
    x: ArrayLike,
    order: int = 4,
    delay: Length = 1,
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
    %(order)s
    delay : int or str, default=1
        Samples between the points. A text is a duration, such as "16ms".
    %(tie_rule)s
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a pattern that touches a NaN gets the code -1.

    Returns
    -------
    codes : ndarray of shape (..., n_times - (order - 1) * delay), dtype int64
        Codes from 0 to `order! - 1`, and -1 across a gap of a recording.

    See Also
    --------
    decode : From codes back to patterns.

    References
    ----------
    %(bandt2002)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import encode
    >>> encode([20, 30, 10, 15], order=3)
    array([3, 4])
    """
    delay = to_samples(delay, "delay", rate_of(x))
    embedding = check_embedding(order, delay, ties, nan_policy)
    epochs = read_series(x, can_omit=True)
    epochs.check_length(*embedding.min_length())
    n_patterns = int(epochs.lengths[0]) - embedding.reach
    _limits.check_output_size(
        math.prod(epochs.leading), n_patterns, "Encode it in parts"
    )
    out = np.empty((len(epochs), epochs.n_channels, n_patterns), np.int64)
    for origin, batch in epochs.batches():
        part = out[origin.epoch : origin.epoch + len(batch)]
        part[:] = encode_block(batch, origin, embedding)[..., :n_patterns]
        if embedding.omit_nan:
            part[part == embedding.n_codes] = -1
    for index, seams in epochs.seams.items():
        for seam in seams:
            out[index, :, max(0, seam - embedding.reach) : seam] = -1
    return out.reshape(*epochs.leading, n_patterns)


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
    %(order)s
    notation : {"ranks", "lags", "argsort"}, default="ranks"
        "ranks" gives the rank of each point, oldest first. "lags" lists how many
        delays each point lies back, from the largest value down (Keller & Lauffer,
        2003). "argsort" lists the positions from the smallest value up, as ordpy does.

    Returns
    -------
    patterns : ndarray of shape (..., order)
        One permutation for each code.

    See Also
    --------
    encode : From a series to codes.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import decode
    >>> decode(3, order=3), decode(3, order=3, notation="argsort")
    (array([1, 2, 0]), array([2, 0, 1]))
    """
    order = check_int(order, "order", 2, MAX_ORDER)
    convert = _NOTATIONS[check_option(notation, "notation", _NOTATIONS)]
    refuse_missing_labels(codes, "codes", "places")
    array = np.asarray(codes)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"codes must be integers, got dtype {array.dtype}.")
    array = array.astype(np.int64)
    if (outside := (array < 0) | (array >= math.factorial(order))).any():
        raise ValueError(
            f"Codes of order={order} run from 0 to {math.factorial(order) - 1}, got "
            f"{array[outside][0]}. (-1 marks an omitted pattern: drop those first.)"
        )
    ranks = array[..., None] // place_values(order) % np.arange(order, 0, -1)
    for i in reversed(range(order - 1)):
        ranks[..., i + 1 :] += ranks[..., i + 1 :] >= ranks[..., i, None]
    return convert(ranks)


def pattern_labels(order: int) -> list[str]:
    """Label all patterns of a table order by their ranks, such as "120"."""
    return ["".join(ranks) for ranks in permutations("0123456789"[:order])]


def transition_matrix(
    x: ArrayLike,
    order: int = 4,
    delay: Length = 1,
    *,
    ties: str = "falling",
    normalize: bool = True,
    nan_policy: str = "raise",
) -> Array:
    """Give how often each pattern is followed, one `delay` later, by each other one.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        The series.
    order : int, default=4
        Points in a pattern, from 2 to 7.
    delay : int or str, default=1
        Samples between the points, and from one pattern to the next. A text is a
        duration, such as "16ms".
    %(tie_rule)s
    normalize : bool, default=True
        Scale each row that is not empty to sum 1; otherwise give counts.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN.

    Returns
    -------
    matrix : ndarray of shape (..., order!, order!)
        Entry `[a, b]` is from code a to code b.

    See Also
    --------
    conditional_entropy : How uncertain the next pattern is.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import transition_matrix
    >>> transition_matrix([1, 2, 3, 0, 5], order=2)
    array([[0.5, 0.5],
           [1. , 0. ]])
    """
    delay = to_samples(delay, "delay", rate_of(x))
    embedding = check_embedding(order, delay, ties, nan_policy, _MAX_ORDER)
    normalize = check_bool(normalize, "normalize")
    n = embedding.n_codes
    lag = embedding.delay
    codes = encode(x, order, lag, ties=ties, nan_policy=nan_policy)
    if codes.shape[-1] <= lag:
        raise ValueError(
            f"A transition at order={order} with delay={lag} needs at least "
            f"{embedding.reach + lag + 1} samples."
        )
    check_output_size(math.prod(codes.shape[:-1]), n * n, "Use a lower order")
    out = np.empty((*codes.shape[:-1], n, n))
    for row in np.ndindex(codes.shape[:-1]):
        now, later = codes[row][:-lag], codes[row][lag:]
        cells = (now * n + later)[(now >= 0) & (later >= 0)]
        counts = np.bincount(cells, minlength=n * n).reshape(n, n)
        out[row] = (
            ratio(counts, counts.sum(axis=1, keepdims=True)) if normalize else counts
        )
    return out
