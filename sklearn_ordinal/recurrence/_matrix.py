"""The recurrence matrix and the paper's grammar, for pictures and comparisons."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from .._data._missing import masked_as_nan
from .._data._reading import rate_of, read_states
from .._engine._course import as_samples
from .._utils._limits import check_paired_length, check_size
from .._utils._numbers import centred, unit_scale
from .._utils._params import check_int, to_samples
from .._utils._typing import Array, Length
from ._features import DEFAULT_EPSILON, Closeness, check_closeness
from ._lines import pair_rank, radius_for_rate
from ._states import StateSpace


def recurrence_matrix(
    x: Any,
    epsilon: float | None = None,
    *,
    absolute: bool = True,
    recurrence_rate: float | None = None,
    metric: str = "euclidean",
    dimension: int = 1,
    delay: Length = 1,
    theiler: int = 0,
) -> sparse.csr_array:
    """Mark the pairs of times whose states are closer than `epsilon`.

    The options are those of `RecurrenceFeatures`, but the defaults are those of the
    segmenter: a state is one sample of all channels, and `epsilon` has their unit.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,), or TimeCourse
        The signal.
    epsilon : float, default=None
        The radius. Equal states recur whatever it is.
    absolute : bool, default=True
        If False, `epsilon` counts standard deviations, and is 0.5 unless given.
    recurrence_rate : float, default=None
        In place of `epsilon`: the share of all pairs that lie within the radius.
    metric : {"euclidean", "chebyshev", "order"}, default="euclidean"
        The distance. With "order", two times recur if each channel has the same
        ordinal pattern at both.
    dimension : int, default=1
        Samples of each channel in a state.
    delay : int or str, default=1
        Samples from one of them to the next. A text is a duration, such as "16ms".
    theiler : int, default=0
        Leave out the pairs that lie fewer samples apart than this.

    Returns
    -------
    R : scipy.sparse.csr_array of shape (n_states, n_states), dtype bool
        Symmetric. There are `n_times - (dimension - 1) * delay` states.

    See Also
    --------
    RecurrenceFeatures : Measures of this matrix, without building it.
    sklearn_ordinal.plotting.plot_recurrence : Draws it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import recurrence_matrix
    >>> recurrence_matrix([0, 5, 0.5], epsilon=1).toarray().astype(int)
    array([[1, 0, 1],
           [0, 1, 0],
           [1, 0, 1]])
    """
    x = as_samples(x)
    delay = to_samples(delay, "delay", rate_of(x))
    close = check_closeness(
        dimension, delay, metric, epsilon, recurrence_rate, absolute
    )
    theiler = check_int(theiler, "theiler", low=0)
    samples = read_states(x, *close.min_length(), follows_time=close.dimension > 1)
    states, radius = _states(samples, close)
    tree = KDTree(states)
    reach = radius * (1 + 1e-12)
    p = 2 if close.norm.euclidean else np.inf
    n_pairs = int(tree.count_neighbors(tree, reach, p))
    check_size(64 * n_pairs, f"{n_pairs:,} recurrences", "Use a smaller epsilon")
    pairs = tree.sparse_distance_matrix(tree, reach, p, output_type="ndarray")
    apart = abs(pairs["i"] - pairs["j"]) >= theiler
    pairs = pairs[apart & ((pairs["v"] < radius) | (pairs["v"] == 0))]
    entries = np.ones(len(pairs), bool), (pairs["i"], pairs["j"])
    return sparse.csr_array(entries, shape=(tree.n, tree.n))


def _states(samples: Array, close: Closeness) -> tuple[Array, float]:
    """Return a row for each state, and the radius on their scale."""
    if close.metric == "order":
        return close.codes(samples).T, 0.5
    scale = unit_scale(samples).item()
    x = samples / scale
    states = StateSpace(close.dimension, close.delay).states(x).T
    if close.rate and len(x) == 1:
        check_paired_length(len(states), "A fixed recurrence_rate")
        return states, radius_for_rate(x[0], close.norm, close.rate)
    if close.rate:
        what = "The distances for a fixed recurrence_rate of several channels"
        check_size(8 * len(states) ** 2, what, "Give epsilon instead")
        distances = pdist(states, close.metric)
        rank = pair_rank(len(states), close.rate)
        return states, np.partition(distances, rank)[rank] if rank >= 0 else 0
    spread = 1 / scale if close.absolute else centred(x).std()
    return states, (close.epsilon or DEFAULT_EPSILON) * spread


def recurrence_grammar(R: Any) -> Array:
    """Apply the rewriting rules of beim Graben & Hutt (2015, Eqs. 2 and 3).

    In each row, the sample and all earlier ones that recur with it are rewritten to
    the earliest of them. Where rules compete, the earliest target wins. The result
    depends on the order of time and can leave connected samples apart, which is why
    `recurrence_domains` takes connected components instead.

    Parameters
    ----------
    R : array-like or sparse matrix of shape (n_times, n_times)
        A recurrence matrix; only its lower triangle is read.

    Returns
    -------
    symbols : ndarray of shape (n_times,)
        1, 2, ... in order of first appearance. Transients are not marked.

    See Also
    --------
    recurrence_matrix : Gives `R`.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import recurrence_grammar, recurrence_matrix
    >>> recurrence_grammar(recurrence_matrix([0, 5, 0], epsilon=1))
    array([1, 2, 1])
    """
    matrix = R if sparse.issparse(R) else np.asarray(masked_as_nan(R))
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"R must be a square matrix, got shape {matrix.shape}.")
    lower = sparse.tril(sparse.coo_array(matrix), k=-1)
    if not np.isin(lower.data, (0, 1)).all():
        raise ValueError(
            "R must hold only 0 and 1: compare distances with epsilon first."
        )
    rows, columns = lower.nonzero()
    earliest = np.arange(matrix.shape[0])
    np.minimum.at(earliest, rows, columns)
    target = earliest.copy()
    np.minimum.at(target, columns, earliest[rows])
    while (target[target] != target).any():
        target = target[target]
    return np.unique(target, return_inverse=True)[1] + 1
