"""The one reader of tables of events.

A text file, a sheet of a workbook and a data frame each become a `CellTable`, and
`events_in` reads any of them by the same rules.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from numbers import Real

from .._utils._messages import listing, warn
from ._annotations import Annotation
from ._cells import MISSING, CellTable, Row, decimal_mark, is_blank
from ._clock import Clock
from ._columns import (
    CLOCK,
    UNTIL_NEXT,
    Choices,
    EventColumns,
    TimeColumn,
    chosen_place,
    find_times,
    header_rank,
    holds_stages,
    refuse_other_times,
    units_of,
    with_texts,
)
from ._dates import on_its_days
from ._owners import file_column, rows_of_recording
from ._times import (
    Entry,
    TimeReader,
    interval_of,
    offsets_are_no_ends,
    on_time_axis,
    until_next,
)

_UNIT_CELL = re.compile(r"[-(\[]?(m?s|µs|secs?|seconds|min|h|(h+[:.])?m+[:.]s+)?[)\]]?")
# A number with its unit, as in "60 min" or "Duration (min): 60", is a fact by itself.
_QUANTITY = re.compile(
    r"\d[ \t,;-]*+[^\W\d]+"
    r"|(?<![^\W\d])[^\W\d]++[)\]]?[ \t:=,;|]++\d[\d.,:]*+[ \t,;|]*+$",
    re.M,
)
_OTHER_UNIT = re.compile(
    r"(?<![a-zA-Z])([mµμ]s|min|(?<=[(\[])(h|us|Min)|(?i:msec|milliseconds|minute[sn]|hours"
    r"|epochs|samples|sample(?! (?!ind))|mm[:.]ss|hh[:.]mm))(?![a-zA-Z])"
)
_SUM = re.compile(r"((grand |sub)?total|sum):?", re.I)
_SUMMARY = re.compile(rf"{_SUM.pattern}|(mean|average):?", re.I)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]?")


def events_in(
    table: CellTable, choices: Choices, clock: Clock, decimal: str | None = None
) -> list[Annotation] | None:
    """Return the events in the order of the rows.

    The result is None if the table lists only other recordings than `clock`'s.
    """
    if not header_rank(table.header, choices):
        raise ValueError(
            f"{table.name} needs the columns onset and duration, or start and stop; "
            f"got {table.header}. Name others with columns= of io.read_events."
        )
    sets = find_times(table, choices)
    if not sets:
        raise ValueError('columns={"start": None} leaves the events without a start.')
    table = _without_remarks(table, sets[0])
    table, sets = _with_row_of_units(table, sets)
    reader = TimeReader(clock, decimal or _decimal_mark(table, sets))
    table = _without_summaries(table, choices, sets[0], reader)
    if "start" not in choices:
        refuse_other_times(table, sets)
    sets = with_texts(table, choices, sets)

    selected = rows_of_recording(table, choices, clock.path)
    if selected is None:
        return None
    # A row may have nothing in the second set of columns, or for a quiet recording.
    may_be_empty = len(sets) > 1 or file_column(table, choices) is not None
    events = []
    for columns in sets:
        columns = _with_units(selected, columns)
        _refuse_unit_in_heading(selected, columns)
        own, columns = on_its_days(selected, choices, columns, clock)
        entries = _entries(own, columns, reader, may_be_empty)
        entries = on_time_axis(entries, selected, columns, clock)
        events += _intervals(entries, selected, columns, choices, clock)
    return clock.placed(events, table.origin)


@contextmanager
def _naming(table: CellTable, row: Row) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{table.locate(row)}: {error}.") from None


def _without_remarks(table: CellTable, columns: EventColumns) -> CellTable:
    """Drop comments, and the header where it stands again."""

    def is_remark(row: Row) -> bool:
        first = str(row.cells[0])
        if first.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(first):
            start = str(row.cell(columns.start.place))
            # "#1" before a start numbers an event.
            return columns.start.place == 0 or not re.match(r"[-+.\d]", start)
        return first.startswith("```") or row.cells == table.header

    return table._replace(rows=[row for row in table.rows if not is_remark(row)])


def _with_row_of_units(
    table: CellTable, sets: list[EventColumns]
) -> tuple[CellTable, list[EventColumns]]:
    """Take the units from the row under the header, if that is what it holds."""
    if not table.rows:
        return table, sets
    first = table.rows[0]
    times = [column for columns in sets for column in columns.times]
    cells = [str(first.cell(column.place)) for column in times]
    if not (any(cells) and all(map(_UNIT_CELL.fullmatch, cells))):
        return table, sets
    titled = {place for place, title in enumerate(table.header) if title}
    for column in times:
        beside = column.place + 1
        if beside not in titled and units_of(str(first.cell(beside))):
            raise ValueError(
                f"{table.locate(first)} spreads {column.title!r} over several columns. "
                "Write each time in one cell, in seconds or as h:mm:ss."
            )

    def with_unit(column: TimeColumn) -> TimeColumn:
        return column._replace(units=column.units or units_of(first.cell(column.place)))

    return table._replace(rows=table.rows[1:]), [
        columns._replace(
            start=with_unit(columns.start),
            stop=columns.stop and with_unit(columns.stop),
            duration=columns.duration and with_unit(columns.duration),
        )
        for columns in sets
    ]


def _decimal_mark(table: CellTable, sets: list[EventColumns]) -> str | None:
    places = [c.place for columns in sets for c in columns.times if len(c.units) < 2]
    times = [row.cell(place) for row in table.rows for place in places]
    others = (cell for row in table.rows for cell in row.cells)
    return decimal_mark(
        [cell for cell in times if isinstance(cell, str)],
        (cell for cell in others if isinstance(cell, str)),
        table.separator,
    )


def _without_summaries(
    table: CellTable, choices: Choices, columns: EventColumns, reader: TimeReader
) -> CellTable:
    """Drop a spreadsheet's sums and means, and refuse those that could be events."""

    def seconds(row: Row, column: TimeColumn) -> float:
        with suppress(ValueError):  # a fault in an event is reported later
            if time := reader.read(row.cell(column.place), column):
                return time.seconds
        return math.nan

    def sums_up(row: Row, column: TimeColumn) -> bool:
        total = sum(seconds(above, column) for above in kept)
        return bool(kept) and math.isclose(seconds(row, column), total, rel_tol=1e-3)

    kept: list[Row] = []
    for index, row in enumerate(table.rows):
        place, word = next((k, str(c)) for k, c in enumerate(row.cells) if c != "")
        if _SUMMARY.fullmatch(word):
            if place == columns.start.place or is_blank(row.cell(columns.start.place)):
                continue
            at_foot = len(table.rows) - index <= 3
            is_sum = at_foot and _SUM.fullmatch(word)
            if is_sum and any(sums_up(row, column) for column in columns.times):
                continue
            if at_foot and place != chosen_place(table, choices, "text"):
                raise ValueError(
                    f"{table.locate(row)} reads {word!r}, but has times like an event. "
                    "Delete it if it is none, or else pass "
                    f'columns={{"text": {table.header[place]!r}}}.'
                )
        kept.append(row)
    return table._replace(rows=kept)


def _with_units(table: CellTable, columns: EventColumns) -> EventColumns:
    """Refuse a column without a unit beside one in milliseconds or the like."""
    stated = next((c for c in columns.times if c.units not in ((), ("s",))), None)
    if stated is None:
        return columns
    if stated.units == (CLOCK,) or len(stated.units) > 1:
        # Such an end shows by its form that it is written like the start.
        if stated is columns.start and columns.stop and not columns.stop.units:
            return columns._replace(stop=columns.stop._replace(units=stated.units))
        return columns
    if unitless := _first_without_unit(table, columns):
        role, title = unitless
        raise ValueError(
            f"In {table.name}, {stated.title!r} states its unit, but {title!r} does "
            f'not. Name it, as in columns={{"{role}": ({title!r}, '
            f"{stated.units[0]!r})}}."
        )
    return columns


def _refuse_unit_in_heading(table: CellTable, columns: EventColumns) -> None:
    """A unit above the titles may be that of all the times, of some or of none."""
    unit = _OTHER_UNIT.search(_QUANTITY.sub(" ", table.heading))
    if unit and (unitless := _first_without_unit(table, columns)):
        role, title = unitless
        raise ValueError(
            f"Above its titles, {table.name} states the unit {unit[0]!r}, which may "
            f"be that of {title!r}. Name the unit of each time, as in "
            f'columns={{"{role}": ({title!r}, "s")}}, or with "ms", "min" or "samples".'
        )


def _first_without_unit(
    table: CellTable, columns: EventColumns
) -> tuple[str, str] | None:
    """Return the role and the title of a column of numbers that states no unit."""
    for role in ("start", "stop", "duration"):
        column = getattr(columns, role)
        if column and not column.units and _holds_numbers(table, column):
            return role, column.title
    return None


def _holds_numbers(table: CellTable, column: TimeColumn) -> bool:
    """Return whether any cell is a bare number, unlike 0:03:20."""
    cells = table.column(column.place)
    return any(not is_blank(cell) and ":" not in str(cell) for cell in cells)


def _entries(
    table: CellTable, columns: EventColumns, reader: TimeReader, may_be_empty: bool
) -> list[Entry]:
    entries, without_onset = [], []
    for row in table.rows:
        with _naming(table, row):
            if any(cell != "" for cell in row.cells[len(table.header) :]):
                raise ValueError(
                    f"{len(row.cells)} cells stand under {len(table.header)} headings"
                )
            start, stop, duration = (
                column and reader.read(row.cell(column.place), column)
                for column in (columns.start, columns.stop, columns.duration)
            )
            if start is not None:
                text = "" if columns.text is None else str(row.cell(columns.text))
                text = "" if text.lower() == MISSING else text
                seconds = None if duration is None else duration.seconds
                entries.append(Entry(row, start, stop, seconds, text))
            elif may_be_empty and stop is None and duration is None:
                continue
            elif row.cell(columns.start.place).lower() == MISSING:
                without_onset.append(row.number)
            else:
                raise ValueError(f"{columns.start.title} is empty")
    if without_onset:
        warn(
            f"In {table.name}, the event in {'line' if table.separator else 'row'} "
            f"{listing(without_onset)} has no onset, and is left out."
        )
    return entries


def _intervals(
    entries: list[Entry],
    table: CellTable,
    columns: EventColumns,
    choices: Choices,
    clock: Clock,
) -> list[Annotation]:
    if isinstance(length := choices.get("duration"), Real):
        entries = [entry._replace(duration=float(length)) for entry in entries]
    elif not (columns.stop or columns.duration):
        if choices.get("stop") == UNTIL_NEXT or holds_stages(table, columns):
            return until_next(entries, table, clock)
        if entries:
            raise ValueError(
                f"{table.name} has starts, but no column of ends or durations. If each "
                'event lasts until the next, pass columns={"stop": "next"} to '
                'io.read_events; for markers, {"duration": 0}.'
            )
    elif "stop" not in choices and offsets_are_no_ends(entries, columns):
        entries = [entry._replace(stop=None) for entry in entries]
    events = []
    for entry in entries:
        with _naming(table, entry.row):
            events.append(interval_of(entry, columns))
    return events
