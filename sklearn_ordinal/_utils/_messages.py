"""Warnings that point at the user's line, and errors that name a missing extra."""

import inspect
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

from ..exceptions import DataWarning

_LIBRARIES = {"sklearn_ordinal", "sklearn", "joblib", "functools", "contextlib", "tqdm"}
Held: TypeAlias = list[tuple[str, type[Warning]]]
_HELD: ContextVar[Held | None] = ContextVar("held_warnings", default=None)


@contextmanager
def held_warnings() -> Iterator[Held]:
    """Collect our warnings instead of raising them, in this thread alone.

    `warnings.catch_warnings` would change the whole process, which threads share.
    """
    held: Held = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Blame the nearest caller outside this package and those that drive it."""
    if (held := _HELD.get()) is not None:
        held.append((message, category))
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def listing(items: Sequence[Any], most: int = 8) -> str:
    """Quote the first few items for a message."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(repr, items[:most])) + rest


def import_extra(module: str, extra: str) -> ModuleType:
    """Import `module`, or name the extra of this package that provides it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}, which comes with the '{extra}' "
            f'extra of sklearn-ordinal: run pip install ".[{extra}]" in its checkout.'
        ) from error
