"""Remembering costly results for as long as a search runs."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from ._typing import Array

T = TypeVar("T", bound=tuple)

MAX_BYTES = 2**28


class _Memo(dict):
    n_bytes = 0


_memos: dict[object, _Memo] = {}  # one entry for each search that runs in this process


def _current() -> _Memo | None:
    """Return the memo that all running searches share."""
    memos = list(_memos.values())  # a copy, since another thread may end its search
    return memos[0] if memos else None


@contextmanager
def remembering() -> Iterator[None]:
    token, memo = object(), _current()
    _memos[token] = _Memo() if memo is None else memo
    try:
        yield
    finally:
        del _memos[token]


def remembered(function: Callable[[Array], T], x: Array) -> T:
    """Return the arrays that a pure function gives, from memory within a search."""
    memo = _current()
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
