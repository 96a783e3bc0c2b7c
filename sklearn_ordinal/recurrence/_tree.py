"""The Euclidean minimum spanning tree, from which the domains at any ε follow."""

from typing import Any, NamedTuple

import numpy as np

from .._data._function_input import read_states
from .._engine._course import as_samples
from .._utils._jit import frozen
from .._utils._numbers import unit_scale
from .._utils._params import check_option
from .._utils._typing import Array
from ._boruvka import boruvka
from ._prim import prim

_METHODS = {"prim": prim, "kd_tree": boruvka}


class SpanningTree(NamedTuple):
    """A minimum spanning tree of samples, shortest edge first.

    Attributes
    ----------
    edges : ndarray of shape (n_times - 1, 2)
        The samples that each edge joins.
    lengths : ndarray of shape (n_times - 1,)
        Their Euclidean distances.

    See Also
    --------
    spanning_tree : Returns it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import spanning_tree
    >>> spanning_tree([0, 5, 1]).edges.shape
    (2, 2)
    """

    edges: Array
    lengths: Array


def build_tree(x: Array, method: str = "auto") -> SpanningTree:
    n_dimensions, n = x.shape
    if method == "auto":
        # Measured on noise, where a k-d tree prunes least.
        method = "kd_tree" if n > 3500 + 45 * 2 ** min(n_dimensions, 30) else "prim"
    scale = unit_scale(x).item()
    edges, squares = _METHODS[method](frozen(x / scale))
    order = np.argsort(squares)
    return SpanningTree(edges[order], np.sqrt(squares[order]) * scale)


def spanning_tree(x: Any, *, method: str = "auto") -> SpanningTree:
    """Build the exact Euclidean minimum spanning tree of the samples.

    Two samples are connected through steps shorter than ε exactly if the tree's
    edges shorter than ε connect them. Memory is linear in the number of samples.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        The signal.
    method : {"auto", "prim", "kd_tree"}, default="auto"
        "prim" takes quadratic time; "kd_tree" takes about n log n for few channels.

    Returns
    -------
    tree : SpanningTree
        Edges of length 0, between equal samples, are kept.

    See Also
    --------
    recurrence_domains : Takes the tree in place of the signal.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import spanning_tree
    >>> spanning_tree([0, 5, 1]).lengths
    array([1., 4.])
    """
    method = check_option(method, "method", ["auto", *_METHODS])
    return build_tree(read_states(as_samples(x), 2, "A spanning tree"), method)
