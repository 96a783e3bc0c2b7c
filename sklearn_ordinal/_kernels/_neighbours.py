"""scikit-learn's k-d tree as arrays, and a search in it that skips some points."""

import numpy as np
from numba import int64, uint64
from sklearn.neighbors import KDTree

from .._utils._jit import frozen, jit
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


@jit
def _gap_to_box(points: Array, i: int, boxes: Array, node: int) -> float:
    total = 0.0
    for d in range(uint64(points.shape[1])):
        gap = max(
            boxes[node, 0, d] - points[i, d], points[i, d] - boxes[node, 1, d], 0.0
        )
        total += gap * gap
    return total


@jit
def key_ranges(spans: Array, keys: Array) -> Array:
    """Return the lowest and the highest key among the points of each node."""
    ranges = np.empty((len(spans), 2), np.int64)
    for node in range(len(spans) - 1, -1, -1):
        left = 2 * node + 1
        if left < len(spans):
            low = min(ranges[left, 0], ranges[left + 1, 0])
            high = max(ranges[left, 1], ranges[left + 1, 1])
        else:
            low = high = keys[spans[node, 0]]
            for j in range(spans[node, 0], spans[node, 1]):
                low, high = min(low, keys[j]), max(high, keys[j])
        ranges[node, 0], ranges[node, 1] = low, high
    return ranges


@jit
def nearest_outside(
    i: int, skipped: tuple, limit: float, lowest_key: bool, tree: tuple, stack: Array
) -> tuple[int, float]:
    """Find the point nearest to point `i` whose key lies outside `skipped`.

    Return it and its squared distance, or -1 if none is below `limit`. Of equally
    near ones, `lowest_key` takes that with the lowest key, and otherwise any.
    """
    points, spans, boxes, keys, ranges = tree
    low, high = skipped
    found, to_beat, depth = -1, -1, 1
    stack[0] = 0
    while depth:
        depth -= 1
        node = stack[depth]
        if low <= ranges[node, 0] and ranges[node, 1] <= high:
            continue
        gap = _gap_to_box(points, i, boxes, node)
        if gap > limit or (gap == limit and ranges[node, 0] >= to_beat):
            continue
        left = 2 * node + 1
        if left < len(spans):
            # Points are in tree order, so the child on the side of `i` is the nearer.
            right_first = i >= spans[left, 1]
            stack[depth], stack[depth + 1] = left + 1 - right_first, left + right_first
            depth += 2
            continue
        for j in range(uint64(spans[node, 0]), uint64(spans[node, 1])):
            total = 0.0
            for d in range(uint64(points.shape[1])):
                total += (points[j, d] - points[i, d]) * (points[j, d] - points[i, d])
            if total > limit or low <= keys[j] <= high:
                continue
            if total < limit or keys[j] < to_beat:
                found, limit, to_beat = int64(j), total, keys[j] if lowest_key else -1
    return found, limit
