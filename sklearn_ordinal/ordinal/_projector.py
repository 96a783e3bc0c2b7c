"""Correspondence analysis of one table, dense or sparse, and its estimator."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator, svds
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.extmath import svd_flip
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._description import name_channels
from .._data._missing import masked_as_nan
from .._data._samples import as_numeric, to_float
from .._engine._base import as_fitted, check_input_features
from .._engine._columns import Column, names_of
from .._utils._limits import check_output_size, check_size
from .._utils._params import check_int
from .._utils._typing import Array

# The channel in the name of a counter's column, or of a spectrum's.
_SITE = re.compile(
    r"(?:frequency|count|sqrt)__(.+)__delay\d|(?:spectrum|band_power)__(.+?)__"
)


class CorrespondenceProjector(TransformerMixin, BaseEstimator):
    """Reduce tables of counts or frequencies by correspondence analysis.

    It is to χ² distances between distributions what PCA is to Euclidean ones, and
    follows `OrdinalPatternCounter` in a Pipeline (Keller & Lauffer, 2003). Columns
    that were empty in training are ignored, an empty row maps to the origin, and
    axes beyond the rank of the table give zeros.

    Parameters
    ----------
    n_components : int, default=2
        Number of axes.
    n_channels : int, default=1
        Cut each row into this many equal profiles, which share the axes. The output
        has `n_channels * n_components` columns.
    channel_names : sequence of str, default=None
        Names for the columns, as in `coordinate__Fp1__axis1`.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_columns)
        The right singular vectors, each with its largest entry positive; `n_columns`
        is the length of a profile.
    singular_values_ : ndarray of shape (n_components,)
        Their squares are the axes' inertias.
    total_inertia_ : float
        φ² of the training table.
    explained_inertia_ratio_ : ndarray of shape (n_components,)
        Each axis's share of it.
    column_masses_ : ndarray of shape (n_columns,)
        The mean profile.
    column_coordinates_ : ndarray of shape (n_columns, n_components)
        Principal coordinates of the columns.
    n_features_in_ : int
        Number of columns seen in `fit`.
    feature_names_in_ : ndarray of str
        Their names, if the input had any.

    See Also
    --------
    OrdinalPatternCounter : Makes the table.
    sklearn_ordinal.plotting.plot_biplot : Draws its rows and columns.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal import CorrespondenceProjector
    >>> table = [[5, 0, 1, 2], [1, 0, 4, 2], [2, 0, 2, 7]]
    >>> CorrespondenceProjector().fit(table).singular_values_ ** 2
    array([0.2214..., 0.1312...])
    """

    def __init__(
        self,
        n_components: int = 2,
        n_channels: int = 1,
        *,
        channel_names: Sequence[str] | None = None,
    ) -> None:
        self.n_components = n_components
        self.n_channels = n_channels
        self.channel_names = channel_names

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the column masses and the axes.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            A non-negative table.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted projector.
        """
        n_components = check_int(self.n_components, "n_components")
        profiles = self._profiles(X, check_int(self.n_channels, "n_channels"))
        carried = _channels_of(getattr(X, "columns", None), self.n_channels)
        if carried is None:
            _check_sums(profiles, self.n_channels)
        name_channels(self.channel_names, carried, self.n_channels)
        check_output_size(n_components, profiles.shape[1], "Use fewer n_components")
        masses, axes, values, inertia = correspondence_analysis(profiles, n_components)
        validate_data(self, X, skip_check_array=True)
        self._names_by_input = True
        self.column_masses_, self.components_ = masses, axes
        self.singular_values_, self.total_inertia_ = values, inertia
        self.explained_inertia_ratio_ = values**2 / (inertia or 1)
        self.column_coordinates_ = standard_coordinates(axes, masses) * values
        return self

    def transform(self, X: Any) -> Array:
        """Give the principal coordinates of each row's profiles.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            A non-negative table.

        Returns
        -------
        coordinates : ndarray of shape (n_samples, n_channels * n_components)
            Columns run channel, axis.
        """
        check_is_fitted(self)
        if np.ndim(X if hasattr(X, "ndim") else np.asarray(X)) == 2:
            validate_data(self, X, reset=False, skip_check_array=True)
        n_channels = self._fitted_channels()
        profiles = self._profiles(X, n_channels)
        rows = project_rows(profiles, self.components_, self.column_masses_)
        return rows.reshape(-1, n_channels * len(self.components_))

    def inverse_transform(self, X: Any) -> Array:
        """Rebuild profiles from their coordinates.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_channels * n_components)
            Coordinates.

        Returns
        -------
        profiles : ndarray of shape (n_samples, n_features)
            Each sums to 1. With axes left out, entries can be slightly negative.
        """
        check_is_fitted(self)
        X = check_array(masked_as_nan(X), dtype=np.float64)
        n_channels = self._fitted_channels()
        n_components = len(self.components_)
        if X.shape[1] != n_channels * n_components:
            raise ValueError(
                f"X has {X.shape[1]} columns, but transform gives "
                f"{n_channels * n_components}."
            )
        shifts = X.reshape(-1, n_components) @ self.components_
        profiles = self.column_masses_ + shifts * np.sqrt(self.column_masses_)
        return profiles.reshape(len(X), -1)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the output columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input, as a Pipeline passes them. Those of our
            transformers say which channel each profile belongs to.

        Returns
        -------
        names : ndarray of str objects
            Such as `coordinate__C3__axis1`.
        """
        check_input_features(self, input_features)
        if input_features is None:
            input_features = getattr(self, "feature_names_in_", None)
        n_channels, carried = self._fitted_channels(), None
        if self._names_by_input:
            carried = _channels_of(input_features, n_channels)
        channels = name_channels(self.channel_names, carried, n_channels)
        return np.array(names_of(self._columns(channels)), dtype=object)

    def _columns(self, channels: Sequence[str]) -> list[Column]:
        return [
            Column("coordinate", channel, variant=f"axis{axis + 1}")
            for channel in channels
            for axis in range(len(self.components_))
        ]

    def _real_columns(self, inputs: Sequence[Column]) -> list[Column]:
        """Name each profile by the channel that its input columns belong to."""
        size = self.column_masses_.size
        sites = [
            {c.site for c in inputs[k : k + size]} for k in range(0, len(inputs), size)
        ]
        is_known = sites and all(len(one) == 1 and None not in one for one in sites)
        if is_known and self.channel_names is None:
            return self._columns([str(one.pop()) for one in sites])
        return self._columns(
            name_channels(self.channel_names, None, self._fitted_channels())
        )

    def _fitted_channels(self) -> int:
        n_channels = self.n_features_in_ // self.column_masses_.size
        return as_fitted(self, {"n_channels": n_channels}).n_channels

    def _profiles(self, X: Any, n_channels: int) -> Any:
        """Check the table, and give each channel's profile a row of its own."""
        if not sparse.issparse(X) and np.isnan(X := to_float(as_numeric(X))).any():
            raise ValueError(
                "X holds NaN or masked values, as a channel without any pattern gives. "
                "Leave out those epochs or that channel."
            )
        table = check_array(
            X,
            accept_sparse="csr",
            dtype=np.float64,
            ensure_non_negative=True,
            estimator=self,
            input_name="X",
        )
        if table.shape[1] % n_channels:
            raise ValueError(
                f"X has {table.shape[1]} columns, which n_channels={n_channels} does "
                "not cut into equal profiles."
            )
        table = table.reshape(-1, table.shape[1] // n_channels)
        return sparse.csr_array(table) if sparse.issparse(table) else table

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags


def _channels_of(columns: Any, n_channels: int) -> tuple[str, ...] | None:
    """Return each profile's channel, if the columns are named like `Column`s of ours.

    Between the steps of a Pipeline, these names are all that travels.
    """
    sites = [_SITE.search(str(name)) for name in ([] if columns is None else columns)]
    if not (sites and all(sites)):
        return None
    profiles = np.reshape([s[1] or s[2] for s in sites if s], (n_channels, -1))
    if (profiles == profiles[:, :1]).all():
        channels = tuple(profiles[:, 0].tolist())
        return channels if len(set(channels)) == n_channels else None
    if n_channels > 1:
        raise ValueError(
            f"n_channels={n_channels} cuts across the channels of X, whose columns "
            f"name {np.unique(profiles).size}. Set it to that number."
        )
    return None


def _check_sums(profiles: Any, n_channels: int) -> None:
    """Refuse profiles of which most rows' cannot be distributions, or their roots."""

    def n_uneven(values: Any) -> int:
        sums = np.asarray(values.sum(axis=1)).reshape(-1, n_channels)
        sums = np.ma.masked_equal(sums, 0)  # a channel without any pattern
        return int(np.sum((sums.min(axis=1) < 0.999 * sums.max(axis=1)).filled(False)))

    n_rows = profiles.shape[0] // n_channels
    if n_channels > 1 and 2 * min(map(n_uneven, [profiles, profiles**2])) > n_rows:
        raise ValueError(
            f"n_channels={n_channels} cuts the rows of X into parts whose sums differ, "
            "so they are not one distribution each. Set it to the channels that were "
            "counted, or to 1 after pool_channels=True. If it is right, divide each "
            'part by its sum, as scaling="frequency" does.'
        )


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
