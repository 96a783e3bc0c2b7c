"""A table as rows of cells, whatever it came from, and the numbers in them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

import numpy as np

MISSING = "n/a"
_NO_VALUE = {"", MISSING, "na", "nan", "#n/a"}

_DOTTED_DIAL = re.compile(r"[0-2]?\d\.[0-5]\d\.[0-5]\d")
SECONDS_SUFFIX = re.compile(r"(?<=[\d.]) ?(s|secs?|seconds?)$")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d*)([{mark}]\d*)?"
        r"([eE][-+]?\d\d?)?"
    )
    for mark, group in (".,", ",.")
}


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
    heading: str = ""  # the lines above the titles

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
    frame = with_named_index(frame)
    by_position = getattr(frame, "iloc", frame)
    columns = [_cells(by_position[:, place]) for place in range(frame.shape[1])]
    rows = [
        Row(number, list(cells))
        for number, cells in enumerate(zip(*columns, strict=True))
        if not all(map(is_blank, cells))
    ]
    return CellTable(name, [str(title) for title in frame.columns], rows)


def with_named_index(frame: Any) -> Any:
    """Make a column of each named level of a pandas index."""
    levels = frame.index.names if hasattr(frame, "iloc") else []
    names = [name for name in levels if name is not None and name not in frame.columns]
    return frame.reset_index(names) if names else frame


def _cells(column: Any) -> list[Any]:
    values = np.asarray(column)
    if values.dtype.kind == "M":  # at a finer resolution, tolist() gives integers
        values = values.astype("datetime64[us]")
    if values.dtype.kind == "m":
        values = values.astype("timedelta64[us]")
    missing = ("nan", "None", "<NA>", "NaT")
    return [MISSING if str(v) in missing else with_time(v) for v in values.tolist()]


def with_time(cell: Any) -> Any:
    """Turn a bare date, which is how a cell at midnight arrives, into a datetime."""
    return datetime.combine(cell, time()) if type(cell) is date else cell


def tidy(cell: str) -> str:
    """Undo full-width digits, text guards, spaced thousands and 23.59.40's dots."""
    if cell.isascii() and cell.replace(".", "").isdigit():
        return cell.replace(".", ":") if _DOTTED_DIAL.fullmatch(cell) else cell
    cell = unicodedata.normalize("NFKC", cell).strip()
    cell = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", cell).replace("−", "-")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", cell)


def _proven_mark(cells: Iterable[str]) -> str | None:
    for cell in map(tidy, cells):
        number = SECONDS_SUFFIX.sub("", cell)
        marks = re.findall("[.,]", number)
        if not marks or not re.fullmatch(r"[-+\d.,eE]+", number):
            continue
        if len(marks) > 1 and len(set(marks)) == 1:  # so this one groups thousands
            return "," if marks[0] == "." else "."
        if not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number):
            return marks[-1]
    return None


def decimal_mark(
    times: Sequence[str], other_cells: Iterable[str], separator: str | None
) -> str | None:
    """Return the mark of a table's times, or None if 1.234 could be either."""
    if mark := _proven_mark(times):
        return mark
    if separator == ";" and (mark := _proven_mark(other_cells)):
        return mark
    usual, unusual = ",." if separator == ";" else ".,"
    return None if any(unusual in cell and ":" not in cell for cell in times) else usual


def read_number(cell: str, mark: str | None) -> float:
    """Read a number whose decimal mark is `mark`; the other one may group thousands."""
    text = tidy(cell)
    if mark is None and re.fullmatch(r"[-+]?\d+[.,]\d{3}", text):
        raise ValueError(
            f'{cell!r} may have decimals or thousands; pass decimal="," or decimal="."'
        )
    mark = mark or "."
    if not _NUMBER[mark].fullmatch(text):
        hint = f" with the decimal mark {mark!r}" if re.search("[.,]", text) else ""
        raise ValueError(f"{cell[:40]!r} is not a number{hint}")
    return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
