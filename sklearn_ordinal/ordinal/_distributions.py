"""Pattern distributions as points: reading, linking and assigning them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import entr
from sklearn.cluster import AgglomerativeClustering
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics.pairwise import manhattan_distances

from .._data._epochs import Epochs
from .._engine._embedding import Embedding
from .._utils import _limits
from .._utils._typing import Array
from .._utils._warnings import warn
from ._counts import PatternTable

_MAX_DENSE_ORDER = 6


def distributions(
    epochs: Epochs, embeddings: tuple[Embedding, ...], n_jobs: int | None
) -> Iterator[tuple[Any, Array]]:
    """Yield batches of rows for the channels with patterns, and which those are."""
    widest = max(embeddings)
    epochs.check_length(*widest.min_length())
    is_dense = widest.order <= _MAX_DENSE_ORDER
    room = widest.n_codes if is_dense else widest.most_seen(int(epochs.lengths.max()))
    size = max(
        1, 4 * _limits.BLOCK_SIZE // (epochs.n_channels * len(embeddings) * room)
    )
    if size < len(epochs):
        epochs.check_samples(allow_nan=widest.omit_nan)  # while places are still known
    for first in range(0, len(epochs), size):
        part = epochs
        if size < len(epochs):
            part = epochs.take(np.arange(first, min(first + size, len(epochs))))
        n_rows = len(part) * part.n_channels
        if is_dense:
            rows = PatternTable(embeddings, "frequency").dense(
                part, n_jobs, "Use fewer delays"
            )
            rows = rows.reshape(n_rows, -1)
            filled = ~np.isnan(rows.sum(axis=1))
        else:
            counts = (
                PatternTable(embeddings)
                .sparse(part, n_jobs)
                .reshape(-1, widest.n_codes)
            )
            totals = np.asarray(counts.sum(axis=1)).ravel()
            shares = sparse.diags_array(1 / np.maximum(totals, 1)) @ counts
            rows = sparse.csr_array(shares.reshape(n_rows, -1))
            filled = totals.reshape(n_rows, -1).all(axis=1)
        is_stimulus = np.isin(range(part.n_channels), part.description.stimuli)
        filled &= ~np.tile(is_stimulus, len(part))
        yield rows if filled.all() else rows[filled], filled


def stack_rows(parts: list[Any]) -> Any:
    return (
        sparse.vstack(parts, "csr") if sparse.issparse(parts[0]) else np.vstack(parts)
    )


def link(rows: Any, n_clusters: int, linkage: str) -> Array:
    """Label rows by variation distance, numbering clusters by rising mean entropy."""
    n_rows = rows.shape[0]
    if n_rows < n_clusters:
        raise ValueError(
            f"n_clusters={n_clusters} needs as many distributions, got {n_rows} "
            f"(n_samples={n_rows})."
        )
    if n_clusters == 1:
        return np.zeros(n_rows, dtype=np.int64)
    if sparse.issparse(rows):
        row_entropies = np.add.reduceat(entr(rows.data), rows.indptr[:-1])
        small = [part.astype(np.int32) for part in (rows.indices, rows.indptr)]
        points = manhattan_distances(sparse.csr_matrix((rows.data, *small)))
        metric = "precomputed"
        n_distinct = np.unique((points == 0).argmax(axis=1)).size
    else:
        points = rows[:, rows.any(axis=0)]
        metric = "manhattan"
        row_entropies = entr(points).sum(axis=1)
        n_distinct = len({row.tobytes() for row in points})
    if n_distinct < n_clusters:
        warn(
            f"Only {n_distinct} distinct distribution(s) for n_clusters={n_clusters}: "
            "equal ones end up in different clusters. Use fewer clusters.",
            ConvergenceWarning,
        )
    labels = AgglomerativeClustering(
        n_clusters, metric=metric, linkage=linkage
    ).fit_predict(points)
    entropies = np.bincount(labels, row_entropies) / np.bincount(labels)
    return np.argsort(np.argsort(entropies, kind="stable"))[labels]


def nearest_centres(rows: Any, centres: Array) -> Array:
    if not sparse.issparse(rows):
        return cdist(rows, centres, "cityblock").argmin(axis=1)
    # Between distributions, Σ|p - q| falls as Σ min(p, q) grows.
    shared = (np.minimum(rows.data, centre[rows.indices]) for centre in centres)
    return np.argmax([np.add.reduceat(one, rows.indptr[:-1]) for one in shared], axis=0)
