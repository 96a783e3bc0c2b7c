"""What can be told about a wrapped estimator from outside."""

from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline


def reads_amplitude(estimator: Any) -> bool:
    """Return False only if a fitted estimator is known to ignore the unit."""
    if isinstance(estimator, Pipeline):
        return reads_amplitude(estimator.steps[0][1])
    if isinstance(estimator, FeatureUnion):
        return any(reads_amplitude(part) for _, part in estimator.transformer_list)
    return estimator != "drop" and getattr(estimator, "_reads_amplitude", True)


def changed_params(estimator: Any, fitted: Any) -> list[str]:
    """Name the plain parameters in which an estimator differs from its fitted clone."""
    if not (hasattr(estimator, "get_params") and type(estimator) is type(fitted)):
        return [] if type(estimator) is type(fitted) else ["estimator"]
    now, then = estimator.get_params(), fitted.get_params()
    return [
        f"estimator__{name}"
        for name, value in now.items()
        if _is_plain(value) and _is_plain(then.get(name))
        if repr(value) != repr(then.get(name))
        and not name.endswith(("n_jobs", "verbose"))
    ]


def _is_plain(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return value is None or np.isscalar(value)
