"""The cells of a table that was saved as text or in a workbook."""

import csv
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from .._events._cells import CellTable, Row
from .._events._columns import Choices, header_rank
from .._utils._messages import import_extra, listing, warn

MAX_BYTES = 2**26
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]

HEADER_WITHIN = 200  # lines
_LONGEST_HEADER = 10_000  # characters
_MNE_ORIGIN = re.compile(r"# orig_time : (.*)")

MAX_CELLS = 2**24  # from the first corner of a sheet to its last filled cell
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]{0,99}?\br="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_FAILED_FORMULA = re.compile(rb' t="e"|</f>(<v ?/>|<v></v>)?</c>')


def read_text(path: Path, encoding: str | None = None) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over 64 MiB, too large for a table of events.")
    raw = path.read_bytes()
    try:
        text = raw.decode(encoding) if encoding else _decoded(raw)
    except UnicodeError as error:
        raise ValueError(
            f"{path} is no text in {encoding or 'UTF-8, UTF-16 or cp1252'}. Name its "
            'encoding, as in encoding="cp1251", or save the table as CSV in UTF-8.'
        ) from error
    return re.sub(r"\r\r\n|\r\n?", "\n", text).rstrip("\x1a\0")


def _decoded(raw: bytes) -> str:
    # The library takes a short label such as "à" for noise, so it judges the titles.
    match = from_bytes(raw, steps=1, chunk_size=16, cp_isolation=_ENCODINGS).best()
    if match is None:
        raise UnicodeError
    return str(match)


def table_of_text(text: str, path: Path, choices: Choices) -> CellTable:
    lines = text.split("\n")
    found = _find_header(lines, choices)
    if found is None:
        raise ValueError(
            f"{path} has no line that names the columns onset and duration, or start "
            f"and stop. Line 1 reads {lines[0][:80]!r}. If they have other titles, "
            'pass columns={"start": ..., "stop": ...}; if that line is garbled, '
            "encoding=."
        )
    header, separator = found
    rows = rows_of(lines[header.number :], separator, path, header)
    origin = _origin(lines[: header.number])
    return CellTable(str(path), header.cells, rows, separator, origin)


def has_header(text: str) -> bool:
    """Return whether a text is a table of events, whatever its rows hold."""
    found = _find_header(text.split("\n", HEADER_WITHIN), {})
    return found is not None and header_rank(found[0].cells, {}) > 1


def _find_header(lines: Sequence[str], choices: Choices) -> tuple[Row, str] | None:
    """Return the likeliest line of titles, and its separator."""
    best, best_rank = None, (0, False)
    for number, line in enumerate(lines[:HEADER_WITHIN], start=1):
        for separator in "\t;,| ":
            if separator == " " and line.lstrip().startswith("#"):
                continue
            cells = _cells(next(_reader([line[:_LONGEST_HEADER]], separator), []))
            # A title such as "Start and end of seizures" also splits at its spaces.
            rank = header_rank(cells, choices), separator != " "
            if rank[0] and rank > best_rank:
                best = (Row(number, cells), separator)
                best_rank = rank
            if rank == (2, True):
                return best
    return best


def _reader(lines: Sequence[str], separator: str, strict: bool = False) -> Iterator:
    ended = (f"{line.strip(' ') if separator == ' ' else line}\n" for line in lines)
    return csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)


def _cells(fields: list[str]) -> list[str]:
    return [field.strip().strip("\0\ufeff") for field in fields]


def rows_of(lines: list[str], separator: str, path: Path, header: Row) -> list[Row]:
    """Split the lines below a header, and leave out the empty ones."""
    reader = _reader(lines, separator)
    rows = []
    first = 0
    try:
        for fields in reader:
            last = reader.line_num  # type: ignore[attr-defined]
            if _swallows_rows(lines[first:last], separator, len(header.cells)):
                raise csv.Error("a quotation mark is not closed")
            if any(cells := _cells(fields)):
                rows.append(Row(header.number + first + 1, cells))
            first = last
    except csv.Error as error:
        fault = str(error)
        if "field limit" in fault:
            fault = "a cell is far too long, or a quotation mark is not closed"
        line = header.number + first + 1
        raise ValueError(f"Line {line} of {path}: {fault}.") from None
    return rows


def _swallows_rows(lines: list[str], separator: str, n_columns: int) -> bool:
    """Tell a text of several lines from a stray quotation mark before other rows."""
    if len(lines) < 2:
        return False
    filled = [line for line in lines if line.strip(f" {separator}")]
    try:
        list(_reader([*lines[:-1], lines[-1].rstrip()], separator, strict=True))
    except csv.Error:
        return len(filled) > 1

    def is_a_row(line: str) -> bool:
        cells = [cell.strip() for cell in line.split(separator)]
        n_times = sum(bool(re.fullmatch(r"[-\d.,:]+|n/a", cell)) for cell in cells)
        return len(cells) >= n_columns and n_times >= min(2, n_columns - 1)

    return all(map(is_a_row, filled))


def _origin(lines: Sequence[str]) -> datetime | None:
    """Return the date that MNE's text files count their seconds from."""
    for match in filter(None, map(_MNE_ORIGIN.match, lines)):
        with suppress(ValueError):
            return datetime.fromisoformat(match[1].strip())
    return None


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
            f"{path} has events on the sheets {listing(filled)}. Choose with sheet=."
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
