"""From the times in a table's cells to intervals on the recording's time axis."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from enum import Enum, auto
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from .._utils._messages import warn
from ._annotations import Annotation
from ._cells import SECONDS_SUFFIX, CellTable, Row, is_blank, read_number, tidy
from ._clock import DAY, Clock, seconds_between
from ._columns import CLOCK, SAMPLES, SECONDS_IN, EventColumns, TimeColumn, words_of

_DIAL = r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?"
_ON_A_DIAL = re.compile(_DIAL, re.I)
_LOCAL_DATE = re.compile(rf"(\w+)[ ./-]+(\w+)[ .,/-]+(\d+),? +({_DIAL})", re.I)
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES.split(), start=1)}
ORDERS = ("day first", "month first")
_LONGEST = 64  # characters of a time

_ROUNDING = 1  # the seconds by which start + duration may miss the end
_UNIX_ZERO = datetime(1970, 1, 1)
_YEAR_1970 = 25_569  # as spreadsheets count days


class Kind(Enum):
    SECONDS = auto()  # since the first sample
    TIME_OF_DAY = auto()
    EITHER = auto()  # such as 0:03:20


class Time(NamedTuple):
    seconds: float
    kind: Kind = Kind.SECONDS


class TimeReader(NamedTuple):
    clock: Clock
    mark: str | None  # the decimal one

    def read(self, cell: Any, column: TimeColumn) -> Time | None:
        """Return None for an empty cell."""
        if is_blank(cell):
            return None
        if isinstance(cell, timedelta):
            return Time(cell.total_seconds())
        if isinstance(cell, datetime):
            return self._of_date(cell, column)
        if isinstance(cell, Real) and len(column.units) < 2:
            return self._in_unit(float(cell), column)
        return self._of_text(
            cell.isoformat() if isinstance(cell, time) else cell, column
        )

    def _of_text(self, cell: Any, column: TimeColumn) -> Time:
        text = tidy(str(cell))
        if len(text) > _LONGEST:
            raise ValueError(f"{text[:40]!r}... is not a number")
        if ":" in text and (dates := dates_in(text)):
            return self._of_date(self._nearest(dates.values()), column)
        if len(column.units) > 1 and (found := _of_fields(text, column)):
            return found
        if dial := _ON_A_DIAL.fullmatch(text):
            return _of_dial(dial, column)
        if len(column.units) > 1 or ":" in text:
            raise _unknown_form(text, column)
        if column.units in ((), ("s",)):
            text = SECONDS_SUFFIX.sub("", text)
        return self._in_unit(read_number(text, self.mark), column)

    def _in_unit(self, number: float, column: TimeColumn) -> Time:
        (unit,) = column.units or ("s",)
        if unit == CLOCK:
            raise _unknown_form(f"{number:g}", column)
        if unit != SAMPLES:
            return Time(number * SECONDS_IN[unit])
        if self.clock.sfreq is None:
            raise ValueError(f"{column.title!r} counts samples, so pass recording=")
        return Time(self.clock.time_of_sample(number))

    def _nearest(self, readings: Iterable[datetime]) -> datetime:
        """Take the reading that lies nearest to the recording: 1/2/2020 has two."""
        start = self.clock.start_time or datetime.min
        return min(readings, key=lambda date: abs(seconds_between(start, date)))

    def _of_date(self, date: datetime, column: TimeColumn) -> Time:
        start = self.clock.start_time
        if is_undated(date):
            return Time(seconds_between(_UNIX_ZERO, date))
        if start is None:
            raise ValueError(
                f"the column {column.title!r} holds dates, but must hold seconds "
                "unless recording= gives a recording that knows its start_time"
            )
        return Time(seconds_between(start, date))


def _unknown_form(text: str, column: TimeColumn) -> ValueError:
    return ValueError(
        f"{text!r} under {column.title!r} can be read in several ways. Name its form "
        f'in columns=, as ({column.title!r}, "mm:ss"), or with "hh:mm", "clock" or "s"'
    )


def _of_fields(text: str, column: TimeColumn) -> Time | None:
    """Read 03.20 or 3:20 under a title that says mm.ss; None if it has another form."""
    later = r"[:.]([0-5]\d)" * (len(column.units) - 1)
    if not (match := re.fullmatch(rf"(\d+){later}([.,]\d+)?", text)):
        return None
    *fields, decimals = match.groups(default="")
    fields[-1] += decimals.replace(",", ".")
    pairs = zip(fields, column.units, strict=True)
    seconds = sum(float(field) * SECONDS_IN[unit] for field, unit in pairs)
    return Time(seconds, Kind.EITHER if "h" in column.units else Kind.SECONDS)


def _of_dial(dial: re.Match[str], column: TimeColumn) -> Time:
    hours, _, seconds, half_of_day = dial.groups()
    if half_of_day or column.units == (CLOCK,):
        return Time(_dial_seconds(dial), Kind.TIME_OF_DAY)
    # A spreadsheet turns a typed 03:20 into 03:20:00, whatever the title says.
    contradicts_title = column.units == ("min", "s") and int(hours) > 0
    if contradicts_title and column.is_stated and seconds == "00":
        return Time(_dial_seconds(dial) / 60)
    if seconds is None or contradicts_title:
        raise _unknown_form(dial[0], column)
    return Time(_dial_seconds(dial), Kind.EITHER)


def _dial_seconds(dial: re.Match[str]) -> float:
    hours, minutes, seconds, half_of_day = dial.groups(default="")
    hour = int(hours)
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day.lower() == "p" else 0)
    return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", ".") or 0)


def is_undated(date: datetime) -> bool:
    """MNE writes the seconds of a recording without a date as a time early in 1970."""
    return 0 <= seconds_between(_UNIX_ZERO, date) < 31 * DAY


def dates_in(text: str) -> dict[str, datetime]:
    """Return each valid reading of a date with a time, by the order of its fields."""
    with suppress(ValueError):
        return dict.fromkeys(ORDERS, datetime.fromisoformat(text))
    match = _LOCAL_DATE.fullmatch(text)
    dial = match and _ON_A_DIAL.fullmatch(match[4])
    if not (match and dial):
        return {}
    first, second, third = match.groups()[:3]
    fields = [(third, second, first), (third, first, second)]
    if first.isdigit() and len(first) == 4:
        fields = [(first, second, third)] * 2
    readings = {}
    for order, (year, month, day) in zip(ORDERS, fields, strict=True):
        with suppress(KeyError, ValueError, OverflowError):
            number = int(month) if month.isdigit() else _MONTHS[month[:3].lower()]
            # Two digits are read as EDF reads them.
            century = 0 if len(year) > 2 else 1900 if int(year) >= 85 else 2000
            midnight = datetime(century + int(year), number, int(day))
            readings[order] = midnight + timedelta(seconds=_dial_seconds(dial))
    return readings


def is_dial(cell: Any) -> bool:
    """Return whether a cell reads like 14:00:00, or like 2:00 PM."""
    return isinstance(cell, time) or bool(_ON_A_DIAL.fullmatch(tidy(str(cell))))


class Entry(NamedTuple):
    """What a row says of one event."""

    row: Row
    start: Time
    stop: Time | None
    duration: float | None
    text: str


def on_time_axis(
    entries: list[Entry], table: CellTable, columns: EventColumns, clock: Clock
) -> list[Entry]:
    """Turn all times into seconds since the first sample."""
    times = [time for entry in entries for time in (entry.start, entry.stop) if time]
    kinds = {time.kind for time in times}
    if kinds <= {Kind.SECONDS}:
        if not columns.start.units:
            _refuse_days([time.seconds for time in times], table, columns)
        return entries
    if Kind.TIME_OF_DAY not in kinds and not _reads_as_clock(
        entries, table, columns, clock
    ):
        return entries
    if clock.start_time is None:
        raise ValueError(
            f"{table.name} holds times of day, so recording= must give a recording "
            "that knows its start_time."
        )
    converted = []
    for entry in entries:
        start = _since_start(entry.start, clock)
        if entry.start.kind is not Kind.SECONDS and start + DAY <= clock.end_or(0):
            raise ValueError(
                f"{table.locate(entry.row)} gives a time of day that comes more than "
                "once in the recording. Write the date before it, or into a column "
                'that columns={"date": ...} names.'
            )
        stop = entry.stop
        if stop and stop.kind is not Kind.SECONDS:
            length = (_since_start(stop, clock) - start) % DAY
            # Half a day or more is rather an end that was typed before its start.
            stop = Time(start + (length if length < DAY / 2 else length - DAY))
        converted.append(entry._replace(start=Time(start), stop=stop))
    return converted


def _refuse_days(numbers: list[float], table: CellTable, columns: EventColumns) -> None:
    """Refuse dates and times that a spreadsheet saved as its own count of days."""
    if all(round(number, 4) == number for number in numbers):
        return
    low, high = min(numbers), max(numbers)
    are_dates = low > _YEAR_1970 and high < 3 * _YEAR_1970 and high - low < 7
    on_seconds = all(abs(n * DAY - round(n * DAY)) < 0.01 for n in numbers)
    if on_seconds and (are_dates or (0 <= low < high < 1 and columns.stop)):
        raise ValueError(
            f"The times of {table.name}, such as {high}, look like a spreadsheet's "
            "count of days. Format those cells as dates or times, or pass "
            f'columns={{"start": ({columns.start.title!r}, "s")}} if they are seconds.'
        )


def _since_start(time: Time, clock: Clock) -> float:
    if time.kind is Kind.SECONDS:
        return time.seconds
    seconds = round((time.seconds - clock.start_of_day) % DAY, 6)
    # What lies outside the recording belongs to the nearer of its two ends.
    is_before = DAY - seconds < seconds - clock.end_or(DAY)
    return seconds - DAY if is_before else seconds


def _reads_as_clock(
    entries: list[Entry], table: CellTable, columns: EventColumns, clock: Clock
) -> bool:
    """Decide between the two readings of h:mm:ss by which fits the recording."""
    starts = [entry.start for entry in entries if entry.start.kind is Kind.EITHER]
    if not starts or columns.start.is_elapsed:
        return False
    as_elapsed = [time.seconds for time in starts]
    if max(as_elapsed) >= DAY:
        return False
    title = columns.start.title
    remedy = f'pass columns={{"start": ({title!r}, "clock")}}, or with "elapsed"'
    if clock.start_time is None:
        raise ValueError(
            f"{table.name} has times as h:mm:ss, which may be times of day or count "
            f"from the first sample. Give a recording= that knows its start_time, or "
            f"{remedy}."
        )
    as_clock = [_since_start(time, clock) for time in starts]
    if as_elapsed == as_clock:  # it starts at midnight
        return True
    n_elapsed = sum(0 <= seconds <= clock.end_or(DAY) for seconds in as_elapsed)
    n_clock = sum(0 <= seconds <= clock.end_or(DAY) for seconds in as_clock)
    if (n_elapsed == len(starts)) == (n_clock == len(starts)):
        raise ValueError(
            f"{table.name} has times as h:mm:ss. Of {len(starts)}, the recording holds "
            f"{n_clock} as time of day, and {n_elapsed} as time since the first "
            f"sample. To say which they are, {remedy}."
        )
    return n_clock > n_elapsed


def offsets_are_no_ends(entries: Sequence[Entry], columns: EventColumns) -> bool:
    """Tell a column of shifts, such as zeros, from the ends of the events."""
    if not (
        columns.duration and columns.stop and "offset" in words_of(columns.stop.title)
    ):
        return False
    pairs = [(e.start.seconds, e.stop.seconds) for e in entries if e.stop]
    return 2 * sum(stop > start for start, stop in pairs) <= len(pairs)


def interval_of(entry: Entry, columns: EventColumns) -> Annotation:
    start, duration = entry.start.seconds, entry.duration
    if duration is None and entry.stop is None:
        # BIDS has markers without a duration, but an interval needs its end.
        if not columns.duration or len(entry.row.cells) <= columns.duration.place:
            raise ValueError("the event has no end")
        duration = 0
    if entry.stop is None:
        stop = _after(start, duration or 0)
    elif duration is None or abs(start + duration - entry.stop.seconds) <= _ROUNDING:
        stop = entry.stop.seconds
    else:
        raise ValueError(
            "the start and the duration do not add up to the end. Choose with "
            'columns={"stop": None} or {"duration": None}'
        )
    if not start <= stop:
        raise ValueError(
            f"the event ends at {stop:g} s, before it starts at {start:g} s"
            + (". For times of day, pass recording=" if _could_be_clock(entry) else "")
        )
    return Annotation(start, stop, entry.text)


def _could_be_clock(entry: Entry) -> bool:
    return entry.start.kind is Kind.EITHER


def _after(start: float, duration: float) -> float:
    """Add without the noise that makes 0.1 + 0.2 differ from a typed 0.3."""
    return round(start + duration, 9) if abs(duration) > 1e-8 else start


def until_next(
    entries: list[Entry], table: CellTable, clock: Clock
) -> list[Annotation]:
    """Let each state last until the next begins."""
    if not entries:
        return []
    entries = sorted(entries, key=lambda entry: entry.start.seconds)
    starts = [entry.start.seconds for entry in entries]
    texts = [entry.text for entry in entries]
    steps = {round(later - start, 3) for start, later in pairwise(starts)}
    # A table with a row for each epoch repeats its stages; one of changes does not.
    has_epochs = any(text == later for text, later in pairwise(texts))
    if len(steps) == 1 and (has_epochs or clock.end is None):
        end = starts[-1] + steps.pop()
    elif clock.end is not None:
        end = max(starts[-1], clock.end)
    else:
        end = starts[-1]
        warn(
            f"The last row of {table.name}, {texts[-1]!r}, has no end and becomes a "
            "marker. With recording=, it lasts to the end of the recording."
        )
    return list(map(Annotation, starts, [*starts[1:], end], texts))
