"""scikit-learn's k-d tree as arrays, for searches that it does not offer."""

import numpy as np
from sklearn.neighbors import KDTree

from .._utils._jit import frozen
from .._utils._typing import Array


def kd_tree(points: Array) -> tuple[Array, Array, Array, Array]:
    """Return `order`, `points[order]`, `spans` and `boxes`.

    Node k has the children 2k + 1 and 2k + 2, holds the reordered points from
    `spans[k, 0]` up to `spans[k, 1]`, and lies between `boxes[k, 0]` and `boxes[k, 1]`.
    """
    points, order, nodes, boxes = KDTree(points, leaf_size=12).get_arrays()
    spans = np.column_stack([nodes["idx_start"], nodes["idx_end"]])
    return (
        frozen(order, np.int64),
        frozen(points[order]),
        frozen(spans, np.int64),
        frozen(boxes.swapaxes(0, 1)),
    )
