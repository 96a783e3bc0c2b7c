"""The cells of a table in a workbook.

The reader allocates the whole area of each sheet, and gives a failed formula as an
empty cell. So each format is first surveyed for its size and for such cells, and an
.ods file also for its merged cells, which the reader does not give.
"""

import posixpath
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError, fromstring, iterparse

from .._events._cells import CellTable, Row, with_time
from .._events._columns import (
    TEXTS,
    Choices,
    chosen_place,
    find_times,
    header_rank,
    plain_title,
)
from .._utils._messages import import_extra, listing
from ._headers import HEADER_WITHIN, NUMBER_OR_TIME, Rank, rank_below, with_upper_titles
from ._table_files import MAX_BYTES

# For all sheets together, from each one's first corner to its last filled cell.
MAX_CELLS = 2**24
MAX_ROWS = 500_000

Merged = tuple[tuple[int, int], tuple[int, int]]  # the first and the last (row, column)

_ADDRESS = re.compile(r"([A-Z]{1,3})(\d+)")
# Records of an .xls file: a sheet's bounds, an error, and a formula that gave one.
_XLS_BOUNDS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.S)
_XLS_FAILED = re.compile(
    rb"\x05\x02\x08\x00(....)...\x01|\x06\x00.\x00(....)..\x02\0.\0\0\0\xff\xff", re.S
)


def is_workbook(first_bytes: bytes) -> bool:
    return first_bytes.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


class Sheet(NamedTuple):
    table: CellTable
    header: int  # the number of the row of titles
    failed: set[tuple[int, int]]  # the row and the column of each failed formula


def find_sheets(path: Path, rank: Rank, only: str | None) -> dict[str, Sheet]:
    """Return the sheets by their names. One without the wanted titles has no header."""
    calamine = import_extra("python_calamine", "eeg")
    try:
        survey = _survey(path)
        with path.open("rb") as file:  # so that its content counts, not its suffix
            book = calamine.load_workbook(file)
        names = book.sheet_names
        if only is not None and only not in names:
            raise ValueError(f"{path} has no sheet {only!r}, only {listing(names)}.")
        sheets = {}
        for name in names if only is None else [only]:
            place = names.index(name)
            sheet = book.get_sheet_by_name(name, load_merged_cells=not survey.is_ods)
            merged = survey.merged[place] if survey.is_ods else sheet.merged_cell_ranges
            found = _table(_cells(sheet, merged), f"sheet {name!r} in {path}", rank)
            sheets[name] = Sheet(*found, survey.failed[place])
    except (calamine.CalamineError, zipfile.BadZipFile, ParseError, KeyError) as error:
        raise ValueError(
            f"{path} is no workbook that can be read ({error}). Save the table as CSV."
        ) from error
    return sheets


def table_of_workbook(path: Path, choices: Choices, sheet: str | None) -> CellTable:
    """Find a table of events."""
    sheets = find_sheets(path, partial(header_rank, choices=choices), sheet)
    titled = [name for name, one in sheets.items() if one.table.header]
    if not titled:
        raise ValueError(
            f"{path} has no row that names the columns onset and duration, or start "
            'and stop. If they have other titles, pass columns={"start": ..., "stop": '
            "...}."
        )
    filled = [name for name in titled if sheets[name].table.rows]
    if len(filled) > 1:
        raise ValueError(
            f"{path} has events on the sheets {listing(filled)}. Choose with sheet=."
        )
    chosen = (filled or titled)[0]
    table = sheets[chosen].table
    for name, other in sheets.items():
        if name not in titled and _has_times_like(other.table, table, choices):
            raise ValueError(
                f"{path} has events on the sheet {chosen!r}, and perhaps more on "
                f"{name!r}, under other titles or none. Choose with sheet=."
            )
    _refuse_failed_formulas(*sheets[chosen], choices)
    return table


def _has_times_like(other: CellTable, table: CellTable, choices: Choices) -> bool:
    """Return whether any row of `other` has times where `table` has an event's."""
    return any(
        all(NUMBER_OR_TIME.fullmatch(str(row.cell(c.place))) for c in columns.times)
        for columns in find_times(table, choices)
        for row in other.rows
    )


def _cells(sheet: Any, merged: list[Merged]) -> list[list[Any]]:
    """A cell that is merged with those below it holds for their rows too."""
    cells = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in merged:
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row) and any(cell != "" for cell in row):
                row[left] = cells[top][left]
    return cells


def _table(cells: list[list[Any]], name: str, rank: Rank) -> tuple[CellTable, int]:
    """Return the table, and the number of its row of titles."""
    rows = [
        Row(number, [_plain(cell) for cell in row])
        for number, row in enumerate(cells, start=1)
        if any(str(cell).strip() for cell in row)
    ]
    texts = {row.number: list(map(str, row.cells)) for row in rows[:HEADER_WITHIN]}
    ranks = {n: rank_below(texts.get(n - 1, []), texts[n], rank) for n in texts}
    if not any(ranks.values()):
        return CellTable(name, [], rows), 0
    header = max(ranks, key=ranks.__getitem__)
    heading = "\n".join("\t".join(texts[n]) for n in texts if n < header)
    below = [row for row in rows if row.number > header]
    table = CellTable(name, texts[header], below, heading=heading)
    return with_upper_titles(table, texts.get(header - 1, [])), header


def _plain(cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():  # the stage 2 is no "2.0"
        return int(cell)
    return cell.strip() if isinstance(cell, str) else with_time(cell)


def _refuse_failed_formulas(
    table: CellTable, header: int, failed: set[tuple[int, int]], choices: Choices
) -> None:
    sets = find_times(table, choices)
    read = {column.place for columns in sets for column in columns.times}
    read |= {
        place for place, title in enumerate(table.header) if plain_title(title) in TEXTS
    }
    if (text := chosen_place(table, choices, "text")) is not None:
        read.add(text)
    rows = {row.number: row for row in table.rows}
    for number, place in sorted(failed):
        is_lost = number not in rows or rows[number].cell(place) == ""
        if number > header and place in read and is_lost:
            raise ValueError(
                f"Row {number} of {table.name}: the formula under "
                f"{table.header[place]!r} gave an error, or was never calculated. Mend "
                "it, and save the workbook in a spreadsheet."
            )


class _Survey:
    """The size of a workbook so far, and the (row, column) of its failed formulas."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.failed: dict[int, set[tuple[int, int]]] = defaultdict(set)  # by sheet
        self.merged: dict[int, list[Merged]] = defaultdict(list)
        self.is_ods = False
        self.n_sheets = self.n_rows = self.n_cells = 0  # before this sheet
        self.height = self.width = 0

    def reach(self, n_rows: int, n_columns: int) -> None:
        self.height, self.width = max(self.height, n_rows), max(self.width, n_columns)
        has_many_rows = self.n_rows + self.height > MAX_ROWS
        if has_many_rows or self.n_cells + self.height * self.width > MAX_CELLS:
            raise _too_large(self.path)

    def fail(self, row: int, place: int) -> None:
        self.failed[self.n_sheets].add((row, place))

    def merge(self, top: int, place: int, n_rows: int) -> None:
        self.merged[self.n_sheets].append(((top, place), (top + n_rows - 1, place)))

    def end_sheet(self) -> None:
        self.n_sheets += 1
        self.n_rows += self.height
        self.n_cells += self.height * self.width
        self.height = self.width = 0


def _too_large(path: Path) -> ValueError:
    return ValueError(
        f"{path} is too large for a table. The limits are 64 MiB unpacked, "
        f"and for all sheets together {MAX_ROWS:,} rows and {MAX_CELLS:,} cells up to "
        "the last filled ones. Save the table as CSV."
    )


def _survey(path: Path) -> _Survey:
    if path.stat().st_size > MAX_BYTES:
        raise _too_large(path)
    survey = _Survey(path)
    if not zipfile.is_zipfile(path):
        _survey_xls(path.read_bytes(), survey)
        return survey
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise _too_large(path)
        members = archive.namelist()
        if "content.xml" in members:
            survey.is_ods = True
            _survey_ods(archive.open("content.xml"), survey)
        elif "xl/workbook.xml" in members:
            for member in _xlsx_sheets(archive):
                _survey_xlsx(archive.open(member), survey)
        else:
            raise zipfile.BadZipFile("it is no .xlsx, .xls or .ods file")
    return survey


def _local(name: str) -> str:
    """Drop the namespace of a tag or an attribute."""
    return name.rpartition("}")[2]


def _xlsx_sheets(archive: zipfile.ZipFile) -> Iterator[str]:
    """Yield the members that hold the sheets, in the order of their names."""
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.attrib["Target"] for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        fields = {_local(name): value for name, value in sheet.items()}
        yield posixpath.join("/xl", targets[fields["id"]]).lstrip("/")


def _survey_xlsx(sheet: Any, survey: _Survey) -> None:
    row = column = 0
    for event, element in iterparse(sheet, ("start", "end")):
        tag = _local(element.tag)
        if (event, tag) == ("start", "row"):
            row, column = int(element.get("r", row + 1)), 0
        elif (event, tag) == ("end", "row"):
            element.clear()
        elif (event, tag) == ("end", "c"):
            column += 1
            if address := _ADDRESS.fullmatch(element.get("r", "").upper()):
                letters = enumerate(reversed(address[1]))
                column = sum(
                    (ord(letter) - ord("A") + 1) * 26**k for k, letter in letters
                )
                row = int(address[2])
            parts = {_local(child.tag): child.text for child in element}
            if parts:
                survey.reach(row, column)
            is_stale = "f" in parts and not parts.get("v") and element.get("t") != "str"
            if is_stale or element.get("t") == "e":
                survey.fail(row, column - 1)
    survey.end_sheet()


def _survey_ods(content: Any, survey: _Survey) -> None:
    """Here one element may stand for any number of rows or cells."""
    row = column = n_rows = n_characters = 0
    for event, element in iterparse(content, ("start", "end")):
        tag = _local(element.tag)
        fields = {_local(name): value for name, value in element.items()}
        if (event, tag) == ("start", "table-row"):
            n_rows, column = int(fields.get("number-rows-repeated", 1)), 0
            row += n_rows
        elif event == "end" and tag in ("table-cell", "covered-table-cell"):
            n_columns = int(fields.get("number-columns-repeated", 1))
            column += n_columns
            text = "".join(element.itertext())
            if text or {"value-type", "value", "formula"} & fields.keys():
                survey.reach(row, column)
            n_characters += len(text) * n_rows * n_columns
            if n_characters > MAX_BYTES:
                raise _too_large(survey.path)
            if "formula" in fields and ("value-type" not in fields or text[:1] == "#"):
                survey.fail(row, column - 1)
            if text and (n_spanned := int(fields.get("number-rows-spanned", 1))) > 1:
                survey.merge(row - 1, column - 1, n_spanned)
            element.clear()
        elif (event, tag) == ("end", "table"):
            survey.end_sheet()
            row = 0


def _survey_xls(content: bytes, survey: _Survey) -> None:
    _, *parts = _XLS_BOUNDS.split(content)
    for height, width, records in zip(
        parts[::3], parts[1::3], parts[2::3], strict=True
    ):
        survey.reach(*struct.unpack("<IH", height + width))
        for cell in _XLS_FAILED.findall(records):
            row, place = struct.unpack("<HH", b"".join(cell))
            survey.fail(row + 1, place)
        survey.end_sheet()
