"""What all estimators that read series have in common."""

import inspect
from collections.abc import Collection
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._channels import name_channels
from .._data._description import EVERYTHING, Description, compare, same_rate
from .._data._epochs import Epochs
from .._data._reading import read_epochs
from .._utils._params import check_n_jobs, check_verbose
from ._changes import as_fitted, snapshot

TRAINING = "the training data"


class SeriesEstimator(BaseEstimator):
    """Remembers the description of the training input, and holds later input to it."""

    n_jobs: int | None

    # Other channels, rates and units are errors, and columns get the real names. The
    # estimators of the first release turn this off: they warn of what they accepted.
    _strict: ClassVar[bool] = True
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

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        """Read the input. Nothing is stored until `_remember`."""
        self._check_run_options()
        epochs = read_epochs(
            X,
            EVERYTHING if self._strict else (),
            ", use time_course" if hasattr(self, "time_course") else "",
            units,
        )
        origin = epochs.origin._replace(can_omit=hasattr(self, "nan_policy"))
        given = getattr(self, "channel_names", None)
        numbered = epochs.numbered and not self._strict and given is not True
        own = epochs.description
        if self._strict:
            own = own.declaring(getattr(self, "sfreq", None))
        return replace(epochs, description=own, origin=origin, numbered=numbered)

    def _read_for_fit(self, X: Any) -> Epochs:
        epochs = self._read(X)
        self._check_given_names(epochs)
        return epochs

    def _remember(self, X: Any, epochs: Epochs) -> None:
        """Store the form of the input; called last, so a failed fit changes nothing."""
        if epochs.is_table:
            validate_data(self, X, skip_check_array=True)
        else:
            self.__dict__.pop("feature_names_in_", None)
            self.n_features_in_ = epochs.n_channels
        description = epochs.description
        self.n_channels_in_, self.sfreq_, self._carried_names, self.units_ = description
        self.channel_names_ = list(self._name_channels(description, epochs.numbered))
        self._fitted_on_table, self._fitted_on_mne = epochs.is_table, epochs.from_mne
        self._numbered, self._n_times = epochs.numbered, int(epochs.lengths.max())
        self._fitted_params = snapshot(self, self._learnt_with)

    def _as_fitted(self) -> Self:
        """Return this estimator with the parameters that it learnt with."""
        return as_fitted(self, self._fitted_params)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Complete what an earlier release stored."""
        parameters = inspect.signature(type(self)).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        super().__setstate__(defaults | state)
        if "_carried_names" in state and "_numbered" not in state:
            self.units_, self._numbered = None, False
            self._fitted_on_mne = self._carried_names is not None
            self._fitted_params = snapshot(self, self._learnt_with)

    @property
    def _description(self) -> Description:
        """That of the training input."""
        return Description(
            self.n_channels_in_, self.sfreq_, self._carried_names, self.units_
        )

    def _compare(self, found: Description, what: str, refuse: Collection[str]) -> None:
        refuse = EVERYTHING if self._strict else refuse
        ignore = ("units",) if found.units and not self._reads_amplitude else ()
        compare(found, self._description, what, TRAINING, refuse=refuse, ignore=ignore)

    def _read_like_fit(self, X: Any) -> Epochs:
        check_is_fitted(self)
        epochs = self._read(X, self.units_)
        if epochs.is_table and self._fitted_on_table:
            self._check_table(X, epochs)
        what = "X, being 2-D (n_epochs, n_times)," if epochs.is_table else "X"
        if epochs.n_channels != self.n_channels_in_ == epochs.lengths[0]:
            what += " (should you transpose it?)"
        both_mne = epochs.from_mne and self._fitted_on_mne
        self._compare(
            epochs.description, what, {"count", *(("names", "rate") * both_mne)}
        )
        self._check_given_names(epochs)
        # Columns are named as in training, which also says what the input does not.
        sfreq = epochs.description.sfreq or self.sfreq_
        if self.sfreq_ and sfreq and same_rate(sfreq, self.sfreq_):
            sfreq = self.sfreq_
        description = self._description._replace(sfreq=sfreq)
        return replace(epochs, description=description, numbered=self._numbered)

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

    def _check_given_names(self, epochs: Epochs) -> None:
        given, own = getattr(self, "channel_names", None), epochs.description
        strict = self._strict or epochs.from_mne
        name_channels(given, own.channel_names, own.n_channels, strict=strict)

    def _name_channels(self, own: Description, numbered: bool) -> tuple[str, ...]:
        """Return the channels' names in the columns."""
        given = getattr(self, "channel_names", None)
        real = given is True or (given is None and not numbered)
        return name_channels(given, own.channel_names if real else None, own.n_channels)

    @property
    def _allows_nan(self) -> bool:
        return getattr(self, "nan_policy", None) == "omit"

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
