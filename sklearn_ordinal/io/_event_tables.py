"""Tables of events: BIDS, SzCORE, TUSZ, and whatever a spreadsheet saves."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._data._event_columns import Column, EventColumns, find_columns
from .._data._events import Annotation, is_background, is_seizure
from .._utils._warnings import warn
from ._text import decimal_mark, parse_number

MISSING = "n/a"
# A spreadsheet would run a cell that begins like this; an apostrophe keeps it text.
FORMULA = re.compile(r"'*\s*[=+@-]")
_EMPTY = {"", MISSING, "na", "nan", "#n/a"}
_TUSZ = ["channel", "start_time", "stop_time", "label"]
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_HEADER_WITHIN = 200  # lines


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        if any(cells := [cell.strip().strip("\0") for cell in cells]):
            yield Row(line, cells)
        line = reader.line_num + 1


def _find_header(text: str, path: Path) -> tuple[int, str, list[str], EventColumns]:
    for index, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]):
        for separator in "\t;,| ":
            for _, cells in _rows(line[:10_000], separator):
                is_comment = cells[0].startswith("#") and separator == " "
                if not is_comment and (columns := find_columns(cells)):
                    return index + 1, separator, cells, columns
    raise ValueError(
        f"{path} has no line that names the columns onset and duration, or start and "
        f"stop. Line 1 reads {text.partition(chr(10))[0][:80]!r}."
    )


def read_table(text: str, path: Path, decimal: str | None) -> list[Annotation]:
    n_skipped, separator, header, columns = _find_header(text, path)
    body = "\n" * n_skipped + "\n".join(text.split("\n")[n_skipped:])
    try:
        rows = [
            row
            for row in _rows(body, separator)
            if row.cells != header and not _is_remark(row, columns)
        ]
    except csv.Error as error:
        raise ValueError(f"{path} is not a table ({error}).") from error
    if rows and (with_units := _with_units(header, rows[0], columns)):
        rows, columns = rows[1:], with_units
    times = [column.place for column in columns[:3] if column]
    cells = [row.cell(place) for row in rows for place in times]
    others = [cell for row in rows for cell in row.cells]
    mark = decimal or decimal_mark(cells) or _usual_mark(cells, others, separator)
    events = []
    for row in rows:
        try:
            events += _read_row(row, header, columns, mark)
        except ValueError as error:
            raise ValueError(f"Line {row.line} of {path}: {error}.") from None
    if any(_CLOCK.fullmatch(row.cell(columns.start.place)) for row in rows):
        warn(
            f"{path} has times as h:mm:ss. They are read as time since the first "
            "sample, not as time of day."
        )
    events = sorted(event for event in events if not is_background(event.text))
    by_channel = set(_TUSZ) <= {title.lower().replace(" ", "_") for title in header}
    return _merged(events) if by_channel else events


def _is_remark(row: Row, columns: EventColumns) -> bool:
    """Return whether a row is a comment or a sum; #DIV/0! and the like are neither."""
    first = row.cells[0]
    if first.startswith("#") and not re.fullmatch(r"#[A-Z/0]{3,}[!?]?", first):
        return not (
            columns.start.place and re.match(r"[-+.\d]", row.cell(columns.start.place))
        )
    return bool(
        re.fullmatch(r"```\w*|((grand )?total|sum|mean|average):?", first.lower())
    )


def _with_units(
    header: list[str], row: Row, columns: EventColumns
) -> EventColumns | None:
    """Return the columns anew if the row under the header gives their units."""
    cells = [row.cell(column.place) for column in columns[:3] if column]
    if not any(cells) or not all(
        re.fullmatch(r"[-(\[]?(m?s|secs?|seconds|min|h)?[)\]]?", c) for c in cells
    ):
        return None
    titles = [f"{title} {row.cell(place)}" for place, title in enumerate(header)]
    return (found := find_columns(titles)) and found._replace(text=columns.text)


def _usual_mark(times: list[str], others: list[str], separator: str) -> str | None:
    """Decide numbers such as 1.234 by the other columns, or else by the separator."""
    usual = "," if separator == ";" else "."
    if separator == ";" and (proven := decimal_mark(others)):
        return proven
    return usual if not re.search("[.,]", "".join(times).replace(usual, "")) else None


def _read_row(
    row: Row, header: list[str], columns: EventColumns, mark: str | None
) -> list[Annotation]:
    start_column, stop_column, duration_column, text_place = columns
    if any(row.cells[len(header) :]):
        raise ValueError(f"{len(row.cells)} cells stand under {len(header)} headings")
    if any(map(_swallows_rows, row.cells)):
        raise ValueError("a quotation mark is not closed")

    def seconds(column: Column | None) -> float | None:
        if column is None or (cell := row.cell(column.place)).lower() in _EMPTY:
            return None
        if clock := _CLOCK.fullmatch(cell):
            return (
                3600 * int(clock[1])
                + 60 * int(clock[2])
                + float(clock[3].replace(",", "."))
            )
        if column.seconds == 1:
            cell = re.sub(r"\s*(s|secs?|seconds)$", "", cell)
        return parse_number(cell, mark) * column.seconds

    start, stop, duration = map(seconds, (start_column, stop_column, duration_column))
    if start is None and row.cell(start_column.place).lower() == MISSING:
        warn(f"The event in line {row.line} has no onset, and is left out.")
        return []
    if start is None:
        raise ValueError(f"{header[start_column.place]} is empty")
    if duration is None and stop is None:
        # BIDS has markers without a duration, but an interval needs its end.
        if not duration_column or len(row.cells) <= duration_column.place:
            raise ValueError("the event has no end")
        duration = 0
    if stop is None:
        stop = round(start + (duration or 0), 9)
    elif duration is not None and abs(start + duration - stop) > 1:
        raise ValueError("the start and the duration do not add up to the end")
    if stop < start:
        raise ValueError(
            f"the event ends at {stop:g} s, before it starts at {start:g} s"
        )
    text = "" if text_place is None else row.cell(text_place)
    text = text[1:] if text.startswith("'") and FORMULA.match(text) else text
    return [Annotation(start, stop, "" if text.lower() == MISSING else text)]


def _swallows_rows(cell: str) -> bool:
    """Return whether a cell goes on over what looks like further events."""
    return re.search(r"\n[^\n]*\d[\t;,|][-\d]", cell) is not None


def _merged(events: list[Annotation]) -> list[Annotation]:
    """Join the rows of one event, of which TUSZ has one for each channel and phase."""
    merged: list[Annotation] = []
    latest: dict[str, int] = {}
    for event in events:
        kind = "seiz" if is_seizure(event.text) else event.text
        if kind in latest and event.start <= (last := merged[latest[kind]]).stop:
            merged[latest[kind]] = last._replace(stop=max(last.stop, event.stop))
        else:
            latest[kind] = len(merged)
            merged.append(event)
    return merged
