"""The bases of the transformers: epochs to rows, and epochs to epochs."""

from abc import ABCMeta, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._utils._typing import Array
from ._columns import Column, names_of
from ._estimator import SeriesEstimator, check_input_features


class SeriesTransformer(TransformerMixin, SeriesEstimator, metaclass=ABCMeta):
    """Turns each epoch into one row."""

    @abstractmethod
    def _transform(self, epochs: Epochs) -> Any:
        """Return the rows, checking the samples on the way."""

    @abstractmethod
    def _columns(self, channels: Sequence[str]) -> Iterable[Column]:
        """Describe the output after `fit`, with the channels named so."""

    def _real_columns(self, inputs: Sequence[Column]) -> list[Column]:
        """Describe the output for `describe_features`, given what the input holds."""
        fitted = self._as_fitted()
        names = fitted._name_channels(self._fitted_description)
        return list(fitted._columns(names))

    @abstractmethod
    def _fit(self, epochs: Epochs) -> None:
        """Check and learn, storing nothing until all has gone well."""

    def _fit_transform(self, epochs: Epochs) -> Any:
        self._fit(epochs)
        return self._transform(epochs)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the input, remember its channels, and learn what there is to learn.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            `(n_epochs, n_channels, n_times)`, `(n_epochs, n_times)` for one channel,
            or a list of epochs of any lengths.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        epochs = self._read_for_fit(X)
        self._fit(epochs)
        self._remember(X, epochs)
        return self

    def transform(self, X: Any) -> Any:
        """Compute one row of features for each epoch.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels seen in `fit`.

        Returns
        -------
        Xt : array of shape (n_epochs, n_features_out)
            The features, as float64.
        """
        check_is_fitted(self)
        fitted = self._as_fitted()
        return fitted._transform(fitted._read_like_fit(X))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit and transform, reading `X` once.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            As for `fit`.
        y : None
            Ignored.

        Returns
        -------
        Xt : array of shape (n_epochs, n_features_out)
            The features, as float64.
        """
        epochs = self._read_for_fit(X)
        Xt = self._fit_transform(epochs)
        self._remember(X, epochs)
        return Xt

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the output columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the input of `fit`.

        Returns
        -------
        names : ndarray of str objects
            One name for each column, its parts joined by two underscores.
        """
        check_input_features(self, input_features)
        fitted = self._as_fitted()
        columns = fitted._columns(fitted._column_channels())
        return np.array(names_of(columns), dtype=object)


class StatelessTransformer(SeriesTransformer):
    """Learns nothing from the samples, so that `fit` only checks."""

    _learns_nothing = True

    @abstractmethod
    def _check_fit(self, epochs: Epochs) -> None:
        """Check the parameters against the form of the epochs."""

    def _fit(self, epochs: Epochs) -> None:
        self._check_fit(epochs)
        epochs.check_samples(allow_nan=self._allows_nan)

    def _fit_transform(self, epochs: Epochs) -> Any:
        self._check_fit(epochs)
        return self._transform(epochs)


class EpochsTransformer(
    TransformerMixin,
    SeriesEstimator,
    auto_wrap_output_keys=None,  # type: ignore[call-arg]
):
    """Turns epochs into epochs, which carry their new description to the next step."""

    _keeps_epochs = True

    def __init_subclass__(cls, **options: Any) -> None:
        # Each subclass must decline anew to have its output made a data frame.
        super().__init_subclass__(auto_wrap_output_keys=None, **options)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Do nothing, so that a Pipeline can set the output of its other steps.

        Parameters
        ----------
        transform : str, default=None
            Ignored: epochs do not fit a data frame.

        Returns
        -------
        self : object
            The transformer.
        """
        return self

    @staticmethod
    def _present(epochs: Array | list[Array], description: Description) -> Any:
        """Return an `EpochArray`, or a list of them if the lengths differ."""
        if len({epoch.shape for epoch in epochs}) > 1:
            return [with_description(epoch, description) for epoch in epochs]
        return with_description(np.asarray(epochs), description)
