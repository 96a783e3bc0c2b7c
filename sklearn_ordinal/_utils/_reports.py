"""Results as tables, for the eye and for pandas."""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from .._pickles import stored_in
from ._messages import import_extra

_MOST_ROWS = 200  # that a table prints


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


@stored_in("model_selection")
class Table(dict):
    """Named columns of equal length, which print as a table.

    See Also
    --------
    describe_features : Gives one.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import Table
    >>> Table(group=["a", "b"], score=[0.5, 1.0])
    group  score
    a        0.5
    b          1
    """

    def to_frame(self) -> Any:
        """Return the columns as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            With numbered rows.
        """
        return import_pandas().DataFrame(dict(self)).infer_objects()

    def __repr__(self) -> str:
        n_rows = max(map(len, self.values()), default=0)
        shown = {name: np.asarray(v[:_MOST_ROWS]).tolist() for name, v in self.items()}
        rest = (
            f"\n... and {n_rows - _MOST_ROWS} more rows" if n_rows > _MOST_ROWS else ""
        )
        return format_table(shown) + rest
