"""The bases of all estimators that read series."""

import copy
import inspect
from abc import ABCMeta, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._description import Description, compare, name_channels
from .._data._epochs import Epochs
from .._data._reading import read_epochs
from .._utils._messages import warn
from .._utils._params import check_n_jobs, check_verbose, is_sequence, to_samples
from .._utils._typing import Array
from ._columns import Column, names_of

E = TypeVar("E")

TRAINING = "the training data"


def snapshot(estimator: Any, names: Iterable[str]) -> dict[str, Any]:
    """Copy some parameters, out of the reach of later changes."""
    return {name: clone(getattr(estimator, name), safe=False) for name in names}


def as_fitted(estimator: E, fitted: Mapping[str, Any]) -> E:
    """Return the estimator, or with a warning a copy that has the `fitted` values."""
    changed = [
        path
        for name, value in fitted.items()
        for path in _differences(name, getattr(estimator, name), value)
    ]
    if not changed:
        return estimator
    warn(
        f"{', '.join(changed)} changed after fit, so the fitted values are used. "
        "Call fit again to use the new ones.",
        UserWarning,
    )
    restored = copy.copy(estimator)
    vars(restored).update(fitted)
    return restored


def _differences(name: str, now: Any, then: Any) -> list[str]:
    """Name what differs, inside a nested estimator too, as `set_params` would."""
    if not (hasattr(now, "get_params") and type(now) is type(then)):
        return [] if _are_same(now, then) else [name]
    params = now.get_params()
    fitted = then.get_params()
    return [
        f"{name}__{key}"
        for key in params
        if not key.endswith(("n_jobs", "verbose"))
        if key not in fitted or not _are_same(params[key], fitted[key])
    ]


def _are_same(now: Any, then: Any) -> bool:
    if isinstance(now, Mapping) and isinstance(then, Mapping):
        return _are_same(list(now.items()), list(then.items()))
    if all(isinstance(x, np.ndarray) and x.dtype.kind in "biuf" for x in (now, then)):
        return np.array_equal(now, then, equal_nan=True)
    if is_sequence(now) and is_sequence(then):
        return len(now) == len(then) and all(map(_are_same, now, then))
    if np.isscalar(now) and np.isscalar(then):
        # NaN is not equal to itself, but reads the same.
        return bool(now == then) or repr(now) == repr(then)
    if inspect.isfunction(now) and inspect.isfunction(then):
        return now.__qualname__ == then.__qualname__
    # A copy of any other object need not equal it, so only its class can tell.
    return type(now) is type(then)


class SeriesEstimator(BaseEstimator):
    """Remembers the description of the training input, and holds later input to it."""

    n_jobs: int | None

    # The parameters that shape what is learnt, and so cannot change without a `fit`.
    _learnt_with: ClassVar[tuple[str, ...]] = ()

    @property
    def _learns_nothing(self) -> bool:
        """Whether an epoch's output is the same whichever others `fit` saw."""
        return False

    @property
    def _reads_amplitude(self) -> bool:
        """Whether the output depends on the unit."""
        return True

    @property
    def _is_biased_by_length(self) -> bool:
        """Whether longer epochs of the same signal give another output on average."""
        return True

    @property
    def _allows_nan(self) -> bool:
        return getattr(self, "nan_policy", None) == "omit"

    @property
    def _given_names(self) -> Any:
        return getattr(self, "channel_names", None)

    def _delay_at(self, sfreq: float | None) -> Any:
        """Return the parameter `delay` in samples, still unchecked."""
        return to_samples(getattr(self, "delay", None), "delay", sfreq)

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        """Read the input. Nothing is stored until `_remember`."""
        self._check_run_options()
        advice = ", use time_course" if hasattr(self, "time_course") else ""
        epochs = read_epochs(X, advice, units, getattr(self, "sfreq", None))
        origin = epochs.origin._replace(can_omit=hasattr(self, "nan_policy"))
        return replace(epochs, origin=origin)

    def _read_for_fit(self, X: Any) -> Epochs:
        epochs = self._read(X)
        self._name_channels(epochs.description)
        return epochs

    def _remember(self, X: Any, epochs: Epochs) -> None:
        """Store the form of the input; called last, so a failed fit changes nothing."""
        if epochs.is_table:
            validate_data(self, X, skip_check_array=True)
        else:
            self.__dict__.pop("feature_names_in_", None)
            self.n_features_in_ = epochs.n_channels
        self.n_channels_in_ = epochs.n_channels
        self.sfreq_ = epochs.description.sfreq
        self.units_ = epochs.description.units
        self._carried_names = epochs.description.channel_names
        self._fitted_on_table = epochs.is_table
        self._channel_types = epochs.description.types
        self._column_rate = self.sfreq_  # by which the columns of a spectrum are named
        self._n_times = int(epochs.lengths.max())
        self.channel_names_ = list(self._name_channels(epochs.description))
        self._fitted_params = snapshot(self, self._learnt_with)

    def _as_fitted(self) -> Self:
        """Return this estimator with the parameters that it learnt with."""
        return as_fitted(self, self._fitted_params)

    @property
    def _fitted_description(self) -> Description:
        return Description(
            self.n_channels_in_,
            self.sfreq_,
            self._carried_names,
            self.units_,
            self._channel_types,
        )

    def _name_channels(self, description: Description) -> tuple[str, ...]:
        """Return the given names, unless they contradict the input's, or else those."""
        carried = description.channel_names
        return name_channels(self._given_names, carried, description.n_channels)

    def _column_channels(self) -> tuple[str, ...]:
        """Return the channels' names in the columns, after `fit`."""
        if self._given_names is None:
            return tuple(self.channel_names_)
        return self._name_channels(self._fitted_description)

    def _with_given_names(self, epochs: Epochs) -> Epochs:
        if self._given_names is None:
            return epochs
        names = self._name_channels(epochs.description)
        description = epochs.description._replace(channel_names=names)
        return replace(epochs, description=description)

    def _compare_with_fit(self, found: Description, what: str) -> None:
        if found.units and not self._reads_amplitude:
            found = found._replace(units=None)
        compare(found, self._fitted_description, what, TRAINING)

    def _read_like_fit(self, X: Any) -> Epochs:
        check_is_fitted(self)
        epochs = self._read(X, self.units_)
        if epochs.is_table and self._fitted_on_table:
            self._check_table(X, epochs)
        what = "X, being 2-D (n_epochs, n_times)," if epochs.is_table else "X"
        what += self._transposing_hint(epochs.n_channels, epochs.lengths[0])
        self._compare_with_fit(epochs.description, what)
        self._name_channels(epochs.description)
        # Columns are named as in training, which also says what the input does not.
        sfreq = self.sfreq_ or epochs.description.sfreq
        description = self._fitted_description._replace(sfreq=sfreq)
        return replace(epochs, description=description)

    def _transposing_hint(self, n_channels: int, n_times: int) -> str:
        expected = self.n_channels_in_
        looks_transposed = n_channels != expected and n_times == expected
        return " (should you transpose it?)" if looks_transposed else ""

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

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = self._allows_nan
        return tags


def check_input_features(estimator: Any, input_features: Any) -> None:
    """Check the argument of `get_feature_names_out`, in scikit-learn's words."""
    check_is_fitted(estimator)
    if input_features is None:
        return
    seen = getattr(estimator, "feature_names_in_", None)
    if seen is not None and not np.array_equal(seen, input_features):
        raise ValueError("input_features is not equal to feature_names_in_")
    # One column of a data frame may hold whole epochs.
    holds_epochs = len(input_features) == 1 and not getattr(
        estimator, "_fitted_on_table", True
    )
    if len(input_features) != estimator.n_features_in_ and not holds_epochs:
        raise ValueError(
            "input_features should have length equal to the number of features "
            f"({estimator.n_features_in_}), got {len(input_features)}"
        )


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
