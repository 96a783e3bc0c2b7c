"""The cells of a table in a workbook, which python-calamine reads."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._data._tables import CellTable, Choices, Row, header_rank
from .._utils._extras import import_extra
from .._utils._warnings import listing, warn
from ._delimited import HEADER_WITHIN
from ._text import MAX_BYTES

MAX_CELLS = 2**24  # from the first corner of a sheet to its last filled cell
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]{0,99}?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_FAILED_FORMULA = re.compile(rb' t="e"|</f>(<v ?/>|<v></v>)?</c>')


def is_workbook(first_bytes: bytes) -> bool:
    return first_bytes.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def table_of_workbook(path: Path, choices: Choices, sheet: str | None) -> CellTable:
    sheets = _read_sheets(path)
    if sheet is not None and sheet not in sheets:
        raise ValueError(f"{path} has no sheet {sheet!r}, only {listing([*sheets])}.")
    tables = {
        name: table
        for name in (sheets if sheet is None else [sheet])
        if (table := _table(sheets[name], f"sheet {name!r} in {path}", choices))
    }
    if not tables:
        raise ValueError(
            f"{path} has no row that names the columns onset and duration, or start "
            'and stop. If they have other titles, pass columns={"start": ..., "stop": '
            "...}."
        )
    filled = [name for name, table in tables.items() if table.rows] or [*tables][:1]
    if len(filled) > 1:
        raise ValueError(
            f"{path} has events on the sheets {listing(filled)}. Choose one with "
            "sheet= of io.read_events."
        )
    _warn_of_failed_formulas(path, tables[filled[0]])
    return tables[filled[0]]


def _read_sheets(path: Path) -> dict[str, list[list[Any]]]:
    calamine = import_extra("python_calamine", "eeg")
    try:
        _check_size(path)
        with path.open("rb") as file:  # so that its content counts, not its suffix
            workbook = calamine.load_workbook(file)
        return {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"{path} is no workbook that can be read ({error}). Save the table as CSV."
        ) from error


def _check_size(path: Path) -> None:
    """Refuse what would fill the memory: the reader allocates a sheet's whole area."""
    too_large = ValueError(
        f"{path} is too large for a table of events: the limits are 64 MiB unpacked, "
        f"and {MAX_CELLS:,} cells up to the last filled one. Save the table as CSV."
    )
    if path.stat().st_size > MAX_BYTES:
        raise too_large
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large
    if any(_area(sheet) > MAX_CELLS for sheet in _sheet_files(path)):
        raise too_large


def _sheet_files(path: Path) -> Iterator[bytes]:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if "worksheets/" in name]
            yield from map(archive.read, names)


def _warn_of_failed_formulas(path: Path, table: CellTable) -> None:
    """The reader gives such a cell as empty, and an empty duration makes a marker."""
    titled = [place for place, title in enumerate(table.header) if title]
    has_blanks = any(row.cell(place) == "" for row in table.rows for place in titled)
    if has_blanks and any(map(_FAILED_FORMULA.search, _sheet_files(path))):
        warn(
            f"{path} has formulas that gave an error or were never calculated, and "
            "their cells are read as empty. Mend them, and save it in a spreadsheet."
        )


def _area(sheet: bytes) -> int:
    cells = _FILLED_CELL.findall(sheet)
    height = max((int(row) for _, row in cells), default=0)
    width = 0
    for letter in max({c for c, _ in cells}, key=lambda c: (len(c), c), default=b""):
        width = 26 * width + letter - ord("A") + 1
    return height * width


def _table(cells: list[list[Any]], name: str, choices: Choices) -> CellTable | None:
    rows = [
        Row(number, [_plain(cell) for cell in row])
        for number, row in enumerate(cells, start=1)
        if any(str(cell).strip() for cell in row)
    ]
    headers = [[str(cell) for cell in row.cells] for row in rows[:HEADER_WITHIN]]
    ranks = [header_rank(header, choices) for header in headers]
    if not any(ranks):
        return None
    place = ranks.index(max(ranks))
    return CellTable(name, headers[place], rows[place + 1 :])


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():  # the stage 2 is no "2.0"
        return int(cell)
    return cell.strip() if isinstance(cell, str) else cell
