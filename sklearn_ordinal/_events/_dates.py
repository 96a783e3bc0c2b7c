"""Tables whose events have dates, and which of their rows are a recording's."""

from datetime import datetime
from itertools import pairwise
from typing import Any

from .._utils._messages import listing, warn
from ._cells import CellTable, Row, is_blank, tidy
from ._clock import DAY, Clock, seconds_between
from ._columns import CLOCK, Choices, EventColumns, chosen_place, words_of
from ._times import ORDERS, dates_in, is_dial, is_undated

_DATE_TITLES = (["date"], ["day"], ["datum"], ["start", "date"], ["onset", "date"])
_FARTHEST = 366 * DAY  # a list with no row nearer than this is on another calendar
_LONGEST_EVENT = 3600  # seconds, of one that began before the recording

Readings = dict[str, datetime]  # by the order of day and month


def on_its_days(
    table: CellTable, choices: Choices, columns: EventColumns, clock: Clock
) -> tuple[CellTable, EventColumns]:
    """Give each start its date, and keep the rows that fall into the recording."""
    place = columns.start.place
    rows = [row for row in table.rows if not is_blank(row.cell(place))]
    starts = [row.cell(place) for row in rows]
    readings = list(map(_readings, starts))
    if not any(readings) and (date_place := _date_column(table, choices)) is not None:
        dates = [row.cell(date_place) for row in rows]
        if columns.start.is_elapsed or not all(map(is_dial, starts)):
            return _of_one_day(table, date_place, columns), columns
        readings = list(map(_joined, _filled_down(dates, starts), starts))
        if not all(readings):
            row = rows[readings.index({})]
            raise ValueError(
                f"{table.locate(row)}: {row.cell(date_place)!r} and "
                f"{row.cell(place)!r} "
                'make no date. Write it as 2020-01-31, or pass columns={"date": None}.'
            )
        if clock.start_time is None:
            return _of_one_day(table, date_place, columns), columns
    # Whatever is amiss in other tables is named when their rows are read.
    if clock.start_time is None or not (readings and all(readings)):
        return table, columns
    if all(is_undated(date) for each in readings for date in each.values()):
        return table, columns

    zones = {date.utcoffset() for each in readings for date in each.values()}
    if len(zones) > 1 and clock.start_time.tzinfo is None:
        raise ValueError(
            f"{table.name} has times in several zones, but the recording names none. "
            f"Give it one with io.Recording(..., start_time=)."
        )
    dated = dict(zip(map(id, rows), _in_one_order(table, readings, clock), strict=True))
    if columns.stop and all(
        is_blank(c) or is_dial(c) for c in table.column(columns.stop.place)
    ):
        columns = columns._replace(stop=columns.stop._replace(units=(CLOCK,)))
    kept, early = [], []
    for row in table.rows:
        if id(row) not in dated:
            kept.append(row)
            continue
        date = dated[id(row)]
        if _lies_within(date, clock):
            cells = [*row.cells[:place], date, *row.cells[place + 1 :]]
            kept.append(Row(row.number, cells))
        elif date.date() == clock.start_time.date() and _lies_within(date, clock, DAY):
            early.append(row.number)
    if early:
        warn(
            f"In {table.name}, the row(s) {listing(early)} lie before the recording, "
            f"and "
            'are left out. If their date is that of the evening, pass columns={"date": '
            "None}."
        )
    return table._replace(rows=kept), columns


def _date_column(table: CellTable, choices: Choices) -> int | None:
    if "date" in choices:
        return chosen_place(table, choices, "date")
    for place, title in enumerate(table.header):
        words = [word for word in words_of(title) if word not in ("seizure", "event")]
        if words in _DATE_TITLES and table.is_filled(place):
            return place
    return None


def _readings(cell: Any) -> Readings:
    if isinstance(cell, datetime):
        return dict.fromkeys(ORDERS, cell)
    return dates_in(tidy(cell)) if isinstance(cell, str) and ":" in cell else {}


def _filled_down(dates: list[Any], starts: list[Any]) -> list[Any]:
    """A day's date holds for the rows below it, until the time of day falls back."""
    filled = dates[:1]
    for date, (earlier, start) in zip(dates[1:], pairwise(starts), strict=True):
        before, now = (
            min(_joined("2000-01-01", t).values(), default=None)
            for t in (earlier, start)
        )
        goes_on = is_blank(date) and before and now and before <= now
        filled.append(filled[-1] if goes_on else date)
    return filled


def _joined(date: Any, dial: Any) -> Readings:
    day = date.date().isoformat() if isinstance(date, datetime) else str(date).strip()
    return dates_in(f"{day.removesuffix(' 00:00:00')} {tidy(str(dial))}")


def _of_one_day(table: CellTable, date_place: int, columns: EventColumns) -> CellTable:
    """Refuse several dates beside times that count from a recording's start."""
    dates = {str(cell) for cell in table.column(date_place) if not is_blank(cell)}
    # A hypnogram runs past midnight, and says that it counts from its recording.
    is_one_recording = "recording" in words_of(columns.start.title)
    if len(dates) > 1 and not is_one_recording:
        raise ValueError(
            f"{table.name} has the dates {listing(sorted(dates), 3)}, so its rows may "
            "be of several recordings. For times of day, give a recording= that knows "
            'its start_time. If all rows are of one, pass columns={"date": None}.'
        )
    return table


def _lies_within(date: datetime, clock: Clock, later_by: float = 0) -> bool:
    seconds = seconds_between(clock.start_time or date, date) + later_by
    return -_LONGEST_EVENT < seconds <= clock.end_or(7 * DAY)


def _in_one_order(
    table: CellTable, readings: list[Readings], clock: Clock
) -> list[datetime]:
    """Read all dates day first or all month first, whichever fits the recording."""
    whole = [
        [each[order] for each in readings]
        for order in ORDERS
        if all(order in each for each in readings)
    ]
    fitting = [dates for dates in whole if any(_lies_within(d, clock) for d in dates)]
    start = clock.start_time or datetime.min
    nearest = min(
        (abs(seconds_between(start, d)) for dates in whole for d in dates),
        default=_FARTHEST,
    )
    places = [[_lies_within(date, clock) for date in dates] for dates in fitting]
    if nearest >= _FARTHEST or places[:1] != places[-1:]:
        raise ValueError(
            f"The dates of {table.name}, such as {min(readings[0].values())}, have no "
            f"clear place in a recording that starts on {start}. Write them as "
            "year-month-day, and correct the recording's start_time if it is wrong; "
            'columns={"date": None} passes over a column of dates.'
        )
    return [*fitting, *whole][0]
