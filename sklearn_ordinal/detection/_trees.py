"""Boosted trees as plain numbers, which no version of scikit-learn reads otherwise."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from scipy.special import expit

from .._utils._jit import frozen, jit
from .._utils._typing import Array

_ROWS_AT_ONCE = 256  # few enough to stay in the cache while all trees pass over them


@jit
def _sum_of_leaves(
    rows: Array, features: Array, thresholds: Array, leaves: Array
) -> Array:
    out = np.zeros(len(rows))
    n_splits = features.shape[1]
    depth = int(np.log2(n_splits + 1))
    nodes = np.empty(_ROWS_AT_ONCE, np.uint64)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        some, sums = rows[first : first + _ROWS_AT_ONCE], out[first:]
        for tree in range(len(features)):
            # Rows go down a level together, so that none waits for its last step.
            nodes[:] = 0
            for _ in range(depth):
                for k in range(uint64(len(some))):
                    node = nodes[k]
                    goes_right = some[k, features[tree, node]] > thresholds[tree, node]
                    nodes[k] = node + node + uint64(1) + uint64(goes_right)
            for k in range(uint64(len(some))):
                sums[k] += leaves[tree, nodes[k] - uint64(n_splits)]
    return out


class Trees(NamedTuple):
    """Complete trees of one depth, in which node k has the children 2k+1 and 2k+2."""

    features: Array  # (n_trees, n_splits)
    thresholds: Array  # a row goes to the second child if its feature is above
    leaves: Array  # (n_trees, n_splits + 1), in logits
    intercept: float

    @classmethod
    def of(cls, numbers: dict[str, Any]) -> "Trees":
        return cls(
            np.array(numbers["features"], np.uint8),
            np.array(numbers["thresholds"], np.float64),
            np.array(numbers["leaves"], np.float64),
            numbers["intercept"],
        )

    def predict_proba(self, rows: Array) -> Array:
        arrays = map(frozen, (self.features, self.thresholds, self.leaves))
        logits = _sum_of_leaves(frozen(rows, np.float64), *arrays) + self.intercept
        return expit(np.column_stack([-logits, logits]))
