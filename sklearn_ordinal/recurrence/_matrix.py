"""The recurrence matrix and the paper's grammar, for pictures and comparisons."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from .._data._reading import read_one_epoch
from .._utils._limits import check_size
from .._utils._numbers import unit_scale
from .._utils._params import check_real
from .._utils._typing import Array


def recurrence_matrix(x: Any, epsilon: float) -> sparse.csr_array:
    """Mark the pairs of samples whose distance is strictly below `epsilon`.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        The signal.
    epsilon : float
        The radius.

    Returns
    -------
    R : scipy.sparse.csr_array of shape (n_times, n_times), dtype bool
        Symmetric, with a full diagonal.
    """
    samples = read_one_epoch(x)
    scale = unit_scale(samples).item()
    radius = check_real(epsilon, "epsilon") / scale
    tree, reach = KDTree(samples.T / scale), radius * (1 + 1e-12)
    n_pairs = int(tree.count_neighbors(tree, reach))
    check_size(64 * n_pairs, f"{n_pairs:,} recurrences", "Use a smaller epsilon")
    pairs = tree.sparse_distance_matrix(tree, reach, output_type="ndarray")
    pairs = pairs[(pairs["v"] < radius) | (pairs["v"] == 0)]
    entries = np.ones(len(pairs), bool), (pairs["i"], pairs["j"])
    return sparse.csr_array(entries, shape=(tree.n, tree.n))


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
    """
    matrix = R if sparse.issparse(R) else np.asarray(R)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"R must be a square matrix, got shape {matrix.shape}.")
    lower = sparse.tril(matrix, k=-1)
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
