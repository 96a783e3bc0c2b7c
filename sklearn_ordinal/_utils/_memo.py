"""Remembering costly results for as long as a search runs."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from ._typing import Array

T = TypeVar("T", bound=tuple)

MAX_BYTES = 2**28


class _Memo(dict):
    n_bytes = 0


_memos: dict[object, _Memo] = {}  # one entry for each search that runs in this process


@contextmanager
def remembering() -> Iterator[None]:
    _memos[token := object()] = next(iter(list(_memos.values())), _Memo())
    try:
        yield
    finally:
        del _memos[token]


def remembered(function: Callable[[Array], T], x: Array) -> T:
    """Return the arrays that a pure function gives, from memory within a search."""
    memo: Any = next(iter(list(_memos.values())), None)
    if memo is None:
        return function(x)
    key = (
        function,
        x.shape,
        x.dtype,
        hashlib.sha256(np.ascontiguousarray(x).data).digest(),
    )
    if (result := memo.get(key)) is None:
        result = function(x)
        if memo.n_bytes < MAX_BYTES:  # keeping the first beats cycling through all
            memo[key] = result
            memo.n_bytes += sum(array.nbytes for array in result)
    return result
