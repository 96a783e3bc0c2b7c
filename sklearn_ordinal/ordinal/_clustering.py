"""The estimator that clusters pattern distributions."""

from typing import Any, Self

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import entr
from sklearn.base import ClusterMixin
from sklearn.cluster import AgglomerativeClustering
from sklearn.exceptions import ConvergenceWarning

from .._data._epochs import Epochs
from .._engine._embedding import MAX_TABLE_ORDER, check_embeddings
from .._engine._estimator import SeriesEstimator
from .._utils._limits import check_size
from .._utils._params import check_int, check_option
from .._utils._typing import Array, Delay
from .._utils._warnings import warn
from ._counts import PatternTable


def cluster_distributions(rows: Array, n_clusters: int, linkage: str) -> Array:
    """Label rows by variation distance, numbering clusters by rising mean entropy."""
    if len(rows) < n_clusters:
        raise ValueError(
            f"n_clusters={n_clusters} needs as many distributions, got {len(rows)} "
            f"(n_samples={len(rows)})."
        )
    if n_clusters == 1:
        return np.zeros(len(rows), dtype=np.int64)
    rows = rows[:, rows.any(axis=0)]
    if (n_distinct := len(np.unique(rows, axis=0))) < n_clusters:
        warn(
            f"Only {n_distinct} distinct distribution(s) for n_clusters={n_clusters}: "
            "equal ones end up in different clusters. Use fewer clusters.",
            ConvergenceWarning,
        )
    tree = AgglomerativeClustering(n_clusters, metric="manhattan", linkage=linkage)
    labels = tree.fit_predict(rows)
    entropies = np.bincount(labels, entr(rows).sum(axis=1)) / np.bincount(labels)
    return np.argsort(np.argsort(entropies, kind="stable"))[labels]


class PatternClustering(ClusterMixin, SeriesEstimator):
    """Cluster the channels of segments by their pattern distributions.

    Each channel of each segment is one point, and their distance is the variation
    distance ½ Σ|p - q| (Keller & Sinn, 2006). `fit` is quadratic in their number, in
    time and memory: fit long recordings on a sample, and `predict` the rest.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters.
    order : int, default=4
        Points in a pattern, from 2 to 10.
    delay : int or sequence of int, default=1
        Samples between the points. Several delays weigh equally.
    %(ties)s
    linkage : {"complete", "average", "single"}, default="complete"
        How far apart two clusters are.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN; with none left, the label is -1.
    n_jobs : int, default=None
        Number of jobs for counting patterns, as in joblib.

    Attributes
    ----------
    labels_ : ndarray of shape (n_segments, n_channels)
        Clusters, numbered by rising mean entropy; flat for 2-D input.
    cluster_centers_ : ndarray of shape (n_clusters, n_delays * order!)
        Each cluster's mean distribution.
    %(input_attributes)s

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

    _strict = False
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
        nan_policy: str = "raise",
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.order = order
        self.delay = delay
        self.ties = ties
        self.linkage = linkage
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
        n_points = len(epochs) * epochs.n_channels
        remedy = "Fit on a sample of the segments and predict the rest"
        check_size(8 * n_points**2, f"Clustering {n_points:,} distributions", remedy)
        rows, filled = self._distributions(epochs)
        max(self._table().embeddings).warn_if_undersampled(int(epochs.lengths.min()))
        labels = cluster_distributions(rows, n_clusters, linkage)
        self._remember(X, epochs)
        self.labels_ = _arrange(labels, filled, epochs)
        self.cluster_centers_ = np.array(
            [rows[labels == label].mean(axis=0) for label in range(n_clusters)]
        )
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
        rows, filled = self._as_fitted()._distributions(epochs)
        labels = cdist(rows, self.cluster_centers_, "cityblock").argmin(axis=1)
        return _arrange(labels, filled, epochs)

    def _table(self) -> PatternTable:
        embeddings = check_embeddings(
            self.order, self.delay, self.ties, self.nan_policy, MAX_TABLE_ORDER
        )
        return PatternTable(embeddings, "frequency")

    def _distributions(self, epochs: Epochs) -> tuple[Array, Array]:
        table = self._table().dense(epochs, self.n_jobs, "Use a lower order")
        rows = table.reshape(len(epochs) * epochs.n_channels, -1)
        filled = ~np.isnan(rows.sum(axis=1))
        return rows if filled.all() else rows[filled], filled


def _arrange(labels: Array, filled: Array, epochs: Epochs) -> Array:
    out = np.full(filled.size, -1)
    out[filled] = labels
    return out if epochs.is_table else out.reshape(len(epochs), -1)
