"""Warnings that point at the user's line."""

import inspect
import warnings
from collections.abc import Sequence
from typing import Any

from ..exceptions import DataWarning

_LIBRARIES = {"sklearn_ordinal", "sklearn", "joblib", "functools", "contextlib", "tqdm"}


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Blame the nearest caller outside this package and those that drive it."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def listing(items: Sequence[Any], most: int = 8) -> str:
    """Quote the first few items for a message."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(repr, items[:most])) + rest
