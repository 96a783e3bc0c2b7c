"""From one cell to a time: seconds, a time of day, or a date."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from enum import Enum, auto
from numbers import Real
from typing import Any, NamedTuple

from .._clock import DAY, Clock, seconds_between
from ._cells import is_blank
from ._columns import TimeColumn
from ._decimals import SECONDS_SUFFIX, read_number, tidy
from ._titles import CLOCK, SAMPLES, SECONDS_IN

_DIAL = r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?"
_ON_A_DIAL = re.compile(_DIAL, re.I)
_LOCAL_DATE = re.compile(rf"(\w+)[ ./-]+(\w+)[ .,/-]+(\d+),? +({_DIAL})", re.I)
_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTHS = {name: number for number, name in enumerate(_MONTH_NAMES.split(), start=1)}
_LONGEST = 64  # characters of a time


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
            return self._of_dates([cell], column)
        if isinstance(cell, Real) and len(column.units) < 2:
            return self._in_unit(float(cell), column)
        return self._of_text(
            cell.isoformat() if isinstance(cell, time) else cell, column
        )

    def _of_text(self, cell: Any, column: TimeColumn) -> Time:
        text = tidy(str(cell))
        if len(text) > _LONGEST:
            raise ValueError(f"{text[:40]!r}... is not a number")
        if ":" in text and (dates := _dates(text)):
            return self._of_dates(dates, column)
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

    def _of_dates(self, readings: list[datetime], column: TimeColumn) -> Time:
        """Take the reading that lies near the recording: 1/2/2020 has two."""
        start = self.clock.start_time
        if start is None:
            raise ValueError(
                f"the column {column.title!r} holds dates, but must hold seconds "
                "unless recording= gives a recording that knows its start_time"
            )
        offsets = {seconds_between(start, date) for date in readings}
        near = [s for s in offsets if -DAY < s < self.clock.end_or(7 * DAY) + DAY]
        if len(near) != 1:
            raise ValueError(
                f"{readings[0]} is not one clear time in a recording that starts on "
                f"{start}. Write it as year-month-day, or as seconds"
            )
        return Time(near[0])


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
    if seconds is None or contradicts_title:
        raise _unknown_form(dial[0], column)
    return Time(_dial_seconds(dial), Kind.EITHER)


def _dial_seconds(dial: re.Match[str]) -> float:
    hours, minutes, seconds, half_of_day = dial.groups(default="")
    hour = int(hours)
    if half_of_day:
        hour = hour % 12 + (12 if half_of_day.lower() == "p" else 0)
    return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", ".") or 0)


def _dates(text: str) -> list[datetime]:
    """Return each valid reading of a date with a time."""
    with suppress(ValueError):
        return [datetime.fromisoformat(text)]
    match = _LOCAL_DATE.fullmatch(text)
    dial = match and _ON_A_DIAL.fullmatch(match[4])
    if not (match and dial):
        return []
    readings = []
    for year, month, day in _days(*match.groups()[:3]):
        with suppress(ValueError, OverflowError):
            since_midnight = timedelta(seconds=_dial_seconds(dial))
            readings.append(datetime(year, month, day) + since_midnight)
    return readings


def _days(first: str, second: str, third: str) -> list[tuple[int, int, int]]:
    """Return each year, month and day that three fields could stand for."""
    orders = [(third, second, first), (third, first, second)]
    if first.isdigit() and len(first) == 4:
        orders = [(first, second, third)]
    days = []
    for year, month, day in orders:
        number = int(month) if month.isdigit() else _MONTHS.get(month[:3].lower())
        if number and year.isdigit() and day.isdigit():
            centuries = (0,) if len(year) > 2 else (2000, 1900)
            days += [(century + int(year), number, int(day)) for century in centuries]
    return days
