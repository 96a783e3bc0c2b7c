"""What can be told about a wrapped estimator from outside."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import (
    MaxAbsScaler,
    MinMaxScaler,
    RobustScaler,
    StandardScaler,
)

from .._engine._learning import does_nothing, learns_nothing

_SCALERS = MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
_BOOKKEEPING = {"n_features_in_", "feature_names_in_", "is_fitted_", "_is_fitted"}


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
