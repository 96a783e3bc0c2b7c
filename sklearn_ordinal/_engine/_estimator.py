"""What all estimators that read series have in common."""

import inspect
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._data._channels import name_channels
from .._data._description import Description, compare, one_rate, same_rate
from .._data._epochs import Epochs
from .._data._reading import read_epochs
from .._data._released import CURRENT, Arrival, Rules, missing_from_version_1
from .._utils._durations import TIMED, holds_duration, to_samples
from .._utils._params import check_n_jobs, check_verbose
from ._changes import as_fitted, snapshot

TRAINING = "the training data"


class SeriesEstimator(BaseEstimator):
    """Remembers the description of the training input, and holds later input to it."""

    n_jobs: int | None

    _rules: ClassVar[Rules] = CURRENT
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

    @property
    def _has_durations(self) -> bool:
        return any(holds_duration(getattr(self, name, None)) for name in TIMED)

    def _delay_at(self, sfreq: float | None) -> Any:
        """Return the parameter `delay` in samples, still unchecked."""
        return to_samples(getattr(self, "delay", None), "delay", sfreq)

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        """Read the input. Nothing is stored until `_remember`."""
        self._check_run_options()
        advice = ", use time_course" if hasattr(self, "time_course") else ""
        epochs = read_epochs(X, self._rules.refused, advice, units)
        if self._has_durations and epochs.rates and not one_rate(epochs.rates):
            raise ValueError(
                f"X mixes the rates {epochs.rates} Hz, so a duration is no one number "
                "of samples. Bring them to one rate with Preprocessor(resample=...)."
            )
        sfreq = getattr(self, "sfreq", None)
        return replace(
            epochs,
            description=self._rules.described(epochs.description, sfreq),
            origin=epochs.origin._replace(can_omit=hasattr(self, "nan_policy")),
            arrival=self._rules.arrival(epochs.arrival, self._given_names),
        )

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
        self.n_channels_in_ = epochs.n_channels
        self.sfreq_ = epochs.description.sfreq
        self.units_ = epochs.description.units
        self._carried_names = epochs.description.channel_names
        self._fitted_on_table = epochs.is_table
        self._fitted_on_mne, self._numbered = epochs.arrival
        self._n_times = int(epochs.lengths.max())
        self.channel_names_ = list(self._column_channels())
        self._fitted_params = snapshot(self, self._learnt_with)

    def _as_fitted(self) -> Self:
        """Return this estimator with the parameters that it learnt with."""
        return as_fitted(self, self._fitted_params)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Complete what an earlier release stored."""
        parameters = inspect.signature(type(self)).parameters.values()
        defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
        missing = missing_from_version_1(state)
        super().__setstate__(defaults | missing | state)
        if missing:
            self._fitted_params = snapshot(self, self._learnt_with)

    @property
    def _fitted_description(self) -> Description:
        return Description(
            self.n_channels_in_, self.sfreq_, self._carried_names, self.units_
        )

    @property
    def _fitted_arrival(self) -> Arrival:
        return Arrival(self._fitted_on_mne, self._numbered)

    def _column_channels(self) -> tuple[str, ...]:
        """Return the channels' names in the columns, after `fit`."""
        description = self._fitted_description
        return self._fitted_arrival.column_channels(self._given_names, description)

    def _with_names_for_messages(self, epochs: Epochs) -> Epochs:
        names = Arrival().column_channels(self._given_names, epochs.description)
        description = epochs.description._replace(channel_names=names)
        return replace(epochs, description=description)

    def _compare_with_fit(self, found: Description, what: str, refuse: Any) -> None:
        ignore = ("units",) if found.units and not self._reads_amplitude else ()
        expected = self._fitted_description
        compare(found, expected, what, TRAINING, refuse=refuse, ignore=ignore)

    def _read_like_fit(self, X: Any) -> Epochs:
        check_is_fitted(self)
        epochs = self._read(X, self.units_)
        if epochs.is_table and self._fitted_on_table:
            self._check_table(X, epochs)
        what = "X, being 2-D (n_epochs, n_times)," if epochs.is_table else "X"
        what += self._transposing_hint(epochs.n_channels, epochs.lengths[0])
        refuse = self._rules.refused_after_fit(epochs.arrival, self._fitted_arrival)
        self._compare_with_fit(epochs.description, what, refuse)
        self._check_given_names(epochs)

        # Columns are named as in training, which also says what the input does not.
        sfreq = epochs.description.sfreq or self.sfreq_
        if self.sfreq_ and sfreq and same_rate(sfreq, self.sfreq_):
            sfreq = self.sfreq_
        return replace(
            epochs,
            description=self._fitted_description._replace(sfreq=sfreq),
            arrival=epochs.arrival._replace(numbered=self._numbered),
        )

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

    def _check_given_names(self, epochs: Epochs) -> None:
        name_channels(
            self._given_names,
            epochs.description.channel_names,
            epochs.n_channels,
            strict=self._rules.refuses_contradictions(epochs.arrival),
        )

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
