"""The cells of a table that was saved as text."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from charset_normalizer import from_bytes

from .._events._cells import CellTable, Row
from .._events._columns import Choices, header_rank
from ._headers import HEADER_WITHIN, Rank, rank_below, with_upper_titles

MAX_BYTES = 2**26
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]

_LONGEST_HEADER = 10_000  # characters
_MNE_ORIGIN = re.compile(r"# orig_time : (.*)")


def read_text(path: Path, encoding: str | None = None) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over 64 MiB, too large for a table.")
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


def find_table(text: str, path: Path, rank: Rank) -> CellTable | None:
    lines = text.split("\n")
    if (found := _find_header(lines, rank)) is None:
        return None
    header, separator = found
    rows = rows_of(lines[header.number :], separator, path, header)
    above = lines[: header.number - 1]
    table = CellTable(
        str(path), header.cells, rows, separator, _origin(above), "\n".join(above)
    )
    return with_upper_titles(table, _upper_cells(lines, header.number, separator))


def table_of_text(text: str, path: Path, choices: Choices) -> CellTable:
    """Find a table of events."""
    if table := find_table(text, path, partial(header_rank, choices=choices)):
        return table
    lines = text.split("\n")
    if _is_mask(lines):
        raise ValueError(
            f"{path} holds a 0 or a 1 for each moment, as Helsinki's annotations do, "
            f"and no times of events. Turn each run of ones into (start, stop) in "
            f"seconds."
        )
    raise ValueError(
        f"{path} has no line that names the columns onset and duration, or start "
        f"and stop. Line 1 reads {lines[0][:80]!r}. If they have other titles, "
        'pass columns={"start": ..., "stop": ...}; if that line is garbled, '
        "encoding=."
    )


def _is_mask(lines: Sequence[str]) -> bool:
    cells = set(re.split(r"[,;\s]+", " ".join(lines[1:HEADER_WITHIN]).lower()))
    return len(lines) > 10 and "0" in cells and cells <= {"0", "1", "", "nan"}


def has_header(text: str) -> bool:
    """Return whether a text is a table of events, whatever its rows hold."""
    rank = partial(header_rank, choices={})
    found = _find_header(text.split("\n", HEADER_WITHIN), rank)
    return found is not None and rank(found[0].cells) > 1


def _find_header(lines: Sequence[str], rank_of: Rank) -> tuple[Row, str] | None:
    """Return the likeliest line of titles, and its separator."""
    best, best_rank = None, (0, False)
    for number, line in enumerate(lines[:HEADER_WITHIN], start=1):
        for separator in "\t;,| ":
            if separator == " " and line.lstrip().startswith("#"):
                continue
            cells = _split(line, separator)
            upper = _upper_cells(lines, number, separator)
            # A title such as "Start and end of seizures" also splits at its spaces.
            rank = rank_below(upper, cells, rank_of), separator != " "
            if rank[0] and rank > best_rank:
                best = (Row(number, cells), separator)
                best_rank = rank
            if rank == (2, True):
                return best
    return best


def _upper_cells(lines: Sequence[str], number: int, separator: str) -> list[str]:
    """Return the cells right above a line. Spaces cannot hold a cell's place."""
    if number == 1 or separator == " " or lines[number - 2].startswith("#"):
        return []
    return _split(lines[number - 2], separator)


def _split(line: str, separator: str) -> list[str]:
    return _cells(next(_reader([line[:_LONGEST_HEADER]], separator), []))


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
