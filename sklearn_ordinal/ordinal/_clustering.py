"""The estimator that clusters pattern distributions."""

from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin

from .._data._epochs import Epochs
from .._engine._embedding import MAX_TABLE_ORDER, Embedding, check_embeddings
from .._engine._estimator import SeriesEstimator
from .._utils._limits import check_output_size, check_size
from .._utils._numbers import spread_sample
from .._utils._params import check_int, check_option
from .._utils._typing import Array, Delay
from ._distributions import distributions, link, nearest_centres, stack_rows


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
