"""Estimators inside ours: how epochs reach them, and what they learn or read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import (
    MaxAbsScaler,
    MinMaxScaler,
    RobustScaler,
    StandardScaler,
)

from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._epochs import Epochs
from .._data._layouts import looks_transposed
from .._utils._typing import Array

_SCALERS = MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
_BOOKKEEPING = {"n_features_in_", "feature_names_in_", "is_fitted_", "_is_fitted"}


class Form(NamedTuple):
    """The form of the user's input, in which changed epochs are handed on."""

    is_table: bool
    description: Description

    @classmethod
    def of(cls, epochs: Epochs) -> "Form":
        return cls(epochs.is_table, epochs.description)

    def present(self, epochs: Sequence[Array] | Array) -> Any:
        if len({epoch.shape for epoch in epochs}) > 1:
            return [self._describe(epoch) for epoch in epochs]
        stack = np.array(epochs)  # a copy, since some transformers work in place
        return stack[:, 0] if self.is_table else self._describe(stack)

    def _describe(self, array: Array) -> Array:
        if self.description.is_bare and not looks_transposed(*array.shape[-2:]):
            return array
        return with_description(array, self.description, is_screened=True)


def learns_nothing(step: Any) -> bool:
    """Trust only steps that say so: a function may well mix the epochs of a batch."""
    if isinstance(step, Pipeline):
        return all(learns_nothing(part) for _, part in step.steps)
    if isinstance(step, FeatureUnion):
        return all(learns_nothing(part) for _, part in step.transformer_list)
    return does_nothing(step) or getattr(step, "_learns_nothing", False)


def does_nothing(step: Any) -> bool:
    return step is None or isinstance(step, str)


def reads_amplitude(estimator: Any) -> bool:
    """Return False only if a fitted estimator is known to ignore the unit."""
    if isinstance(estimator, Pipeline):
        return reads_amplitude(estimator.steps[0][1])
    if isinstance(estimator, FeatureUnion):
        return any(reads_amplitude(part) for _, part in estimator.transformer_list)
    return estimator != "drop" and getattr(estimator, "_reads_amplitude", True)


def fits_its_epochs(fitted: Any, is_last: bool = True) -> bool:
    """Return whether `fit` stored anything that could favour the training epochs."""
    if isinstance(fitted, Pipeline):
        steps = [step for _, step in fitted.steps if not does_nothing(step)]
        # At the end, a scaler changes no feature's order among epochs and surrogates.
        while is_last and steps and isinstance(steps[-1], _SCALERS):
            steps.pop()
        return any(
            fits_its_epochs(step, is_last and step is steps[-1]) for step in steps
        )
    if isinstance(fitted, FeatureUnion):
        return any(
            fits_its_epochs(part, is_last) for _, part in fitted.transformer_list
        )
    if learns_nothing(fitted):
        return False
    params = fitted.get_params(deep=False) if hasattr(fitted, "get_params") else {}
    now, before = (
        getattr(e, "__dict__", {}) for e in (fitted, clone(fitted, safe=False))
    )
    return any(
        repr(now[name]) != repr(before.get(name))
        for name in now.keys() - params - _BOOKKEEPING
    ) or any(
        fits_its_epochs(part, False) for part in params.values() if hasattr(part, "fit")
    )
