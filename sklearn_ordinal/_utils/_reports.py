"""Results as tables, for the eye and for pandas."""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

from ._extras import import_extra


def import_pandas() -> ModuleType:
    return import_extra("pandas", "eeg")


def format_table(columns: Mapping[str, Sequence[Any]]) -> str:
    """Lay out named columns as aligned text."""
    padded = []
    for title, values in columns.items():
        cells = [title, *map(_format_cell, values)]
        width = max(map(len, cells))
        is_text = any(isinstance(value, str) for value in values)
        padded.append([c.ljust(width) if is_text else c.rjust(width) for c in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def _format_cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return "" if value is None else printable(str(value))


def printable(text: str) -> str:
    """Spell out line breaks and escape codes, which must not reach a terminal."""
    return text if text.isprintable() else repr(text)[1:-1]
