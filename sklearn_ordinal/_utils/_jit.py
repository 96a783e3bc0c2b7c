"""The one way in which kernels are compiled."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache

from ._typing import Array

_SHARED_KERNELS = sorted(Path(__file__).parents[1].glob("_kernels/*.py"))
_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, _SHARED_KERNELS))).hexdigest()


class _Cache(FunctionCache):
    """numba's cache, which also watches `_kernels` and outlives damaged files."""

    def _index_key(self, *arguments: Any) -> tuple:
        return *super()._index_key(*arguments), _DIGEST

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start
            super().save_overload(*arguments)


def jit(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile a serial kernel that releases the GIL, cached on disk where possible.

    There is no `parallel`, which aborts under joblib's threads and after a fork, and
    no `fastmath`, which makes `isnan` false. A kernel may call those of its own file
    and of `_kernels`; the cache would miss a change anywhere else.
    """
    kernel = njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # nowhere to write the cache
        kernel._cache = _Cache(function)
    return kernel


def lean_jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel that allocates nothing, and so counts no references."""
    return jit(function, _nrt=False)


def summing_jit(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel whose sums may run in any order, and therefore vectorise."""
    return jit(function, fastmath={"reassoc"})


def frozen(array: Array, dtype: type | None = None) -> Array:
    """Return a C-ordered read-only view, so that a kernel compiles only once."""
    view: Array = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view
