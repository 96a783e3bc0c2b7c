"""Whether a change to an array's own samples leaves their unit true."""

from typing import Any

import numpy as np

from .._utils._typing import Array

_KEEPING_THE_UNIT = {"add", "subtract", "negative", "minimum", "maximum", "clip"}
_OTHER_UNIT = 300  # units lie a factor of 1,000 apart


def ufunc_keeps_unit(ufunc: np.ufunc) -> bool:
    return ufunc.__name__ in _KEEPING_THE_UNIT


def assignment_keeps_unit(old: Array, new: Any) -> bool:
    """Judge `array[key] = new`, where `old` is `array[key]`."""
    if np.ndim(new) == 0 or not np.size(old):  # blanking some samples
        return True
    before = _magnitude(old)
    after = _magnitude(np.asarray(new))
    if not (before > 0 and after > 0):
        return True
    return 1 / _OTHER_UNIT < after / before < _OTHER_UNIT


def are_the_same_samples(one: Any, other: Any) -> bool:
    if not (isinstance(one, np.ndarray) and isinstance(other, np.ndarray)):
        return False
    return one.__array_interface__ == other.__array_interface__


def _magnitude(samples: Array) -> float:
    magnitudes = np.abs(samples, dtype=float)
    return float(np.max(magnitudes, initial=0, where=np.isfinite(magnitudes)))
