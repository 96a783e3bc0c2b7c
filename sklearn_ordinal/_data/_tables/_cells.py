"""A table as rows of cells, whatever it came from."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

MISSING = "n/a"
_NO_VALUE = {"", MISSING, "na", "nan", "#n/a"}


class Row(NamedTuple):
    number: int  # as its user would count it
    cells: list[Any]  # texts, numbers, datetimes and timedeltas

    def cell(self, place: int) -> Any:
        return self.cells[place] if place < len(self.cells) else ""


class CellTable(NamedTuple):
    name: str  # for messages
    header: list[str]
    rows: list[Row]
    separator: str | None = None  # of a text file; it hints at the decimal mark
    origin: datetime | None = None  # the date that its seconds count from, if stated

    def locate(self, row: Row) -> str:
        return f"{'Line' if self.separator else 'Row'} {row.number} of {self.name}"

    def column(self, place: int) -> list[Any]:
        return [row.cell(place) for row in self.rows]

    def is_filled(self, place: int) -> bool:
        return not all(is_blank(row.cell(place)) for row in self.rows)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _NO_VALUE


def table_of_frame(frame: Any, name: str) -> CellTable:
    """Take the cells of a pandas or polars data frame."""
    by_position = getattr(frame, "iloc", frame)
    columns = [_cells(by_position[:, place]) for place in range(frame.shape[1])]
    rows = [
        Row(number, list(cells))
        for number, cells in enumerate(zip(*columns, strict=True))
        if not all(map(is_blank, cells))
    ]
    return CellTable(name, [str(title) for title in frame.columns], rows)


def _cells(column: Any) -> list[Any]:
    values = np.asarray(column)
    if values.dtype.kind == "M":  # at a finer resolution, tolist() gives integers
        values = values.astype("datetime64[us]")
    if values.dtype.kind == "m":
        values = values.astype("timedelta64[us]")
    missing = ("nan", "None", "<NA>", "NaT")
    return [MISSING if str(value) in missing else value for value in values.tolist()]
