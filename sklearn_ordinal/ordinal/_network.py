"""The ordinal network: which pattern follows which."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._data._function_input import rate_of
from .._engine._embedding import check_embedding
from .._utils._durations import to_samples
from .._utils._limits import check_output_size
from .._utils._numbers import ratio
from .._utils._params import check_bool
from .._utils._typing import Array, Length
from ._codes import encode

_MAX_ORDER = 7  # one matrix then takes 200 MB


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
