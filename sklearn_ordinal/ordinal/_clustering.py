"""Clustering pattern distributions."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import entr
from sklearn.base import ClusterMixin
from sklearn.cluster import AgglomerativeClustering
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics.pairwise import manhattan_distances

from .._data._epochs import Epochs
from .._engine._base import SeriesEstimator
from .._engine._embedding import MAX_TABLE_ORDER, Embedding, check_embeddings
from .._utils import _limits
from .._utils._limits import check_output_size, check_size
from .._utils._messages import warn
from .._utils._numbers import spread_sample
from .._utils._params import check_int, check_option
from .._utils._typing import Array, Delay
from ._counts import PatternTable

_MAX_DENSE_ORDER = 6


class PatternClustering(ClusterMixin, SeriesEstimator):
    """Cluster the channels of segments by their pattern distributions.

    Each channel of each segment is one point, and their distance is the variation
    distance ½ Σ|p - q| (Keller & Sinn, 2006). `fit` is quadratic in their number, in
    time and memory, unless `max_samples` is set.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters.
    order : int, default=4
        Points in a pattern, from 2 to 10.
    delay : int, str or a sequence of those, default=1
        Samples between the points. Several delays weigh equally. A text is a duration,
        such as "16ms".
    %(ties)s
    linkage : {"complete", "average", "single"}, default="complete"
        How far apart two clusters are.
    max_samples : int, default=None
        Link only this many points, spread evenly over the input, and assign the others
        to the nearest centre, so that `fit` is linear. Some thousands do.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN; with none left, the label is -1.
    n_jobs : int, default=None
        Number of jobs for counting patterns, as in joblib.

    Attributes
    ----------
    labels_ : ndarray of shape (n_segments, n_channels)
        Clusters, numbered by rising mean entropy; flat for 2-D input.
    cluster_centers_ : ndarray of shape (n_clusters, n_delays * order!)
        The mean of the distributions that were linked into each cluster.
    %(input_attributes)s

    See Also
    --------
    sklearn_ordinal.plotting.plot_cluster_map : Draws the labels.

    References
    ----------
    %(keller2006)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import PatternClustering
    >>> X = np.random.default_rng(0).normal(size=(2, 3, 500))
    >>> X[1, 0] = np.sin(np.arange(500) / 9)
    >>> PatternClustering().fit_predict(X)
    array([[1, 1, 1],
           [0, 1, 1]])
    """

    _reads_amplitude = False
    _learnt_with = ("order", "delay", "ties")

    def __init__(
        self,
        n_clusters: int = 2,
        order: int = 4,
        *,
        delay: Delay = 1,
        ties: str = "falling",
        linkage: str = "complete",
        max_samples: int | None = None,
        nan_policy: str = "raise",
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.order = order
        self.delay = delay
        self.ties = ties
        self.linkage = linkage
        self.max_samples = max_samples
        self.nan_policy = nan_policy
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster every channel of every segment.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            `(n_segments, n_channels, n_times)`, or any other form of epochs.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        n_clusters = check_int(self.n_clusters, "n_clusters")
        linkage = check_option(
            self.linkage, "linkage", ("complete", "average", "single")
        )
        epochs = self._read_for_fit(X)
        n_linked = n_points = len(epochs) * epochs.n_channels
        if self.max_samples is not None:
            n_linked = min(
                n_points, check_int(self.max_samples, "max_samples", n_clusters)
            )
        remedy = "Set max_samples, to link a sample and predict the rest"
        check_size(8 * n_linked**2, f"Clustering {n_linked:,} distributions", remedy)
        embeddings = self._embeddings(epochs)
        check_output_size(
            n_clusters, len(embeddings) * embeddings[0].n_codes, "Use a lower order"
        )

        rows, linked = self._rows_to_link(epochs, spread_sample(n_points, n_linked))
        max(embeddings).warn_if_undersampled(int(epochs.lengths.min()))
        found = link(rows, n_clusters, linkage)
        centres = np.array(
            [np.ravel(rows[found == k].mean(axis=0)) for k in range(n_clusters)]
        )
        labels = (
            self._assign(epochs, centres)
            if n_linked < n_points
            else np.full(n_points, -1)
        )
        labels[linked] = found
        self._remember(X, epochs)
        self.labels_ = _arrange(labels, epochs)
        self.cluster_centers_ = centres
        return self

    def predict(self, X: Any) -> Array:
        """Assign every channel of every segment to the nearest cluster centre.

        On the training data, points between clusters can differ from `labels_`.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            Segments with the channels seen in `fit`.

        Returns
        -------
        labels : ndarray of shape (n_segments, n_channels)
            Flat for 2-D input.
        """
        epochs = self._read_like_fit(X)
        return _arrange(
            self._as_fitted()._assign(epochs, self.cluster_centers_), epochs
        )

    def _embeddings(self, epochs: Epochs) -> tuple[Embedding, ...]:
        delay = self._delay_at(epochs.description.sfreq)
        return check_embeddings(
            self.order, delay, self.ties, self.nan_policy, MAX_TABLE_ORDER
        )

    def _rows_to_link(self, epochs: Epochs, chosen: Array) -> tuple[Any, Array]:
        """Return the `chosen` distributions that hold patterns, and which those are."""
        parts, linked, first = [], [], 0
        for rows, filled in distributions(
            epochs, self._embeddings(epochs), self.n_jobs
        ):
            wanted = chosen[first : first + filled.size]
            parts.append(rows[wanted[filled]])
            linked.append(wanted & filled)
            first += filled.size
        return stack_rows(parts), np.concatenate(linked)

    def _assign(self, epochs: Epochs, centres: Array) -> Array:
        parts = []
        for rows, filled in distributions(
            epochs, self._embeddings(epochs), self.n_jobs
        ):
            parts.append(np.full(filled.size, -1))
            parts[-1][filled] = nearest_centres(rows, centres)
        return np.concatenate(parts)


def _arrange(labels: Array, epochs: Epochs) -> Array:
    return labels if epochs.is_table else labels.reshape(len(epochs), -1)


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
