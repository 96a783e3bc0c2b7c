"""What all estimators that read series have in common."""

from abc import ABCMeta, abstractmethod
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._channels import (
    check_same_channels,
    check_same_count,
    check_same_rate,
    name_channels,
)
from .._data._epochs import Epochs, read_epochs
from .._utils._params import check_n_jobs, check_verbose
from .._utils._typing import Array

_TRAINING = "the training data"


class SeriesEstimator(BaseEstimator):
    """Remembers the form of the training input, and holds later input to it."""

    n_jobs: int | None

    def _read(self, X: Any) -> Epochs:
        """Read training input. Nothing is stored until `_remember`."""
        self._check_run_options()
        epochs = read_epochs(X)
        self._name_channels(epochs)
        return epochs

    def _remember(self, X: Any, epochs: Epochs) -> None:
        """Store the form of the input; called last, so a failed fit changes nothing."""
        if epochs.is_table:
            validate_data(self, X, skip_check_array=True)
        else:
            self.__dict__.pop("feature_names_in_", None)
            self.n_features_in_ = epochs.n_channels
        self.n_channels_in_ = epochs.n_channels
        self.channel_names_ = list(self._name_channels(epochs))
        self.sfreq_ = epochs.sfreq
        self._carried_names = epochs.channel_names
        self._fitted_on_table = epochs.is_table
        self._n_times = int(epochs.lengths.max())

    def _read_like_fit(self, X: Any) -> Epochs:
        check_is_fitted(self)
        epochs = read_epochs(X)
        self._check_run_options()
        if epochs.is_table and self._fitted_on_table:
            self._check_table(X, epochs)
        what = "X, being 2-D (n_epochs, n_times)," if epochs.is_table else "X"
        check_same_count(epochs.n_channels, self.n_channels_in_, what, _TRAINING)
        if epochs.channel_names and self._carried_names:
            check_same_channels(
                epochs.channel_names, self._carried_names, "X", _TRAINING
            )
        self._name_channels(epochs)
        if epochs.sfreq and self.sfreq_:
            check_same_rate(epochs.sfreq, self.sfreq_, "X", _TRAINING)
        # What the input does not say about itself is taken to be as in training.
        names, sfreq = self._carried_names, self.sfreq_ or epochs.sfreq
        return replace(epochs, channel_names=names, sfreq=sfreq)

    def _check_table(self, X: Any, epochs: Epochs) -> None:
        try:
            validate_data(self, X, reset=False, skip_check_array=True)
        except ValueError as error:
            if epochs.lengths[0] == self.n_features_in_:
                raise
            raise ValueError(
                f"{error} To pass epochs of another length, use X[:, None, :]."
            ) from None

    def _check_run_options(self) -> None:
        check_n_jobs(self.n_jobs)
        check_verbose(getattr(self, "verbose", False))

    def _name_channels(self, epochs: Epochs) -> tuple[str, ...]:
        given = getattr(self, "channel_names", None)
        return name_channels(given, epochs.channel_names, epochs.n_channels)

    @property
    def _allows_nan(self) -> bool:
        return getattr(self, "nan_policy", None) == "omit"

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self._allows_nan
        return tags


class SeriesTransformer(TransformerMixin, SeriesEstimator, metaclass=ABCMeta):
    """Turns each epoch into one row."""

    @abstractmethod
    def _transform(self, epochs: Epochs) -> Any:
        """Return the rows, checking the samples on the way."""

    @abstractmethod
    def _column_names(self) -> list[str]: ...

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
        epochs = self._read(X)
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
        return self._transform(self._read_like_fit(X))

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
        epochs = self._read(X)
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
        return np.array(self._column_names(), dtype=object)


class StatelessTransformer(SeriesTransformer):
    """Learns nothing from the samples, so that `fit` only checks."""

    @abstractmethod
    def _check_fit(self, epochs: Epochs) -> None:
        """Check the parameters against the form of the epochs."""

    def _fit(self, epochs: Epochs) -> None:
        self._check_fit(epochs)
        epochs.check_samples(allow_nan=self._allows_nan)

    def _fit_transform(self, epochs: Epochs) -> Any:
        self._check_fit(epochs)
        return self._transform(epochs)


def check_input_features(estimator: Any, input_features: Any) -> None:
    """Check the argument of `get_feature_names_out`, in scikit-learn's words."""
    check_is_fitted(estimator)
    if input_features is None:
        return
    seen = getattr(estimator, "feature_names_in_", None)
    if seen is not None and not np.array_equal(seen, input_features):
        raise ValueError("input_features is not equal to feature_names_in_")
    if len(input_features) != estimator.n_features_in_:
        raise ValueError(
            "input_features should have length equal to the number of features "
            f"({estimator.n_features_in_}), got {len(input_features)}"
        )
