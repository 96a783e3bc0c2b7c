"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from ._typing import Array


def jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a serial kernel that releases the GIL, cached on disk where possible.

    There is no `parallel`, which aborts under joblib's threads and after a fork, and
    no `fastmath`, which makes `isnan` false. Kernels that call each other must share
    a file, because the cache watches only the file of the caller.
    """
    try:
        return njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # nowhere to write the cache
        return njit(nogil=True, error_model="numpy")(function)


def frozen(array: Array, dtype: type | None = None) -> Array:
    """Return a C-ordered read-only view, so that a kernel compiles only once."""
    view: Array = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view
