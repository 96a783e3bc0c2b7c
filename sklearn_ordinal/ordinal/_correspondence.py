"""Correspondence analysis of one table, dense or sparse."""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator, svds
from sklearn.utils.extmath import svd_flip

from .._utils._limits import check_size
from .._utils._typing import Array


class Correspondence(NamedTuple):
    column_masses: Array
    axes: Array  # (n_axes, n_columns)
    singular_values: Array
    total_inertia: float


def _sums(table: Any, axis: int) -> Array:
    return np.asarray(table.sum(axis=axis)).ravel()


def correspondence_analysis(table: Any, n_axes: int) -> Correspondence:
    """Decompose (P - a cᵀ) / √(a cᵀ), where P is `table` scaled to sum 1."""
    row_sums = _sums(table, 1)
    column_sums = _sums(table, 0)
    total = row_sums.sum()
    if not 0 < total < np.inf:
        raise ValueError(f"The table must have a positive finite sum, got {total}.")
    rows = np.flatnonzero(row_sums)
    columns = np.flatnonzero(column_sums)
    row_roots = np.sqrt(row_sums[rows])
    column_roots = np.sqrt(column_sums[columns])
    scaled = sparse.diags_array(1 / row_roots) @ table[rows][:, columns]
    scaled = scaled @ sparse.diags_array(1 / column_roots)
    expected = row_roots[:, None] / total, column_roots[None]

    # Far fewer axes than the table has: iterate, and never make it dense.
    inertia = float((scaled * scaled).sum() - 1)
    if 50 * n_axes < min(scaled.shape) and inertia > 1e-9:
        left, right = map(aslinearoperator, expected)
        start = np.random.default_rng(0).normal(size=min(scaled.shape))
        _, values, vectors = svds(
            aslinearoperator(scaled) - left @ right, n_axes, v0=start
        )
        values, vectors = values[::-1], vectors[::-1]
    else:
        check_size(32 * rows.size * columns.size, "The SVD", "Use fewer n_components")
        residuals = np.asarray(scaled - expected[0] @ expected[1])
        _, values, vectors = linalg.svd(residuals, full_matrices=False)
        inertia = float(values @ values)

    rank = int(np.sum(values[:n_axes] > max(scaled.shape) * np.finfo(float).eps))
    axes = np.zeros((n_axes, table.shape[1]))
    singular_values = np.zeros(n_axes)
    axes[:rank, columns], singular_values[:rank] = vectors[:rank], values[:rank]
    _, axes = svd_flip(np.zeros((1, n_axes)), axes, u_based_decision=False)
    return Correspondence(
        column_sums / total, axes, singular_values, inertia if rank else 0.0
    )


def standard_coordinates(axes: Array, column_masses: Array) -> Array:
    """Return (n_columns, n_axes); empty columns lie at the origin."""
    return (axes / np.sqrt(np.where(column_masses > 0, column_masses, 1))).T


def project_rows(table: Any, axes: Array, column_masses: Array) -> Array:
    """Place each row's profile over the columns with mass; no such entry gives 0."""
    totals = table @ (column_masses > 0).astype(float)
    sums = table @ standard_coordinates(axes, column_masses)
    return sums / np.where(totals > 0, totals, 1)[:, None]
