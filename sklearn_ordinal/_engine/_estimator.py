"""What all estimators that read series have in common."""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._channels import name_channels
from .._data._description import Description, compare
from .._data._epochs import Epochs
from .._data._reading import read_epochs
from .._utils._durations import to_samples
from .._utils._params import check_n_jobs, check_verbose
from ._changes import as_fitted, snapshot

TRAINING = "the training data"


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
    if len(input_features) != estimator.n_features_in_:
        raise ValueError(
            "input_features should have length equal to the number of features "
            f"({estimator.n_features_in_}), got {len(input_features)}"
        )
