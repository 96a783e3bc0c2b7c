"""Parameters that were changed after `fit`, though they shaped what was learnt."""

import copy
import inspect
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from sklearn.base import clone

from .._utils._params import is_sequence
from .._utils._warnings import warn

E = TypeVar("E")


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
