"""From the times in a table's rows to intervals on the recording's time axis."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from ..._utils._warnings import warn
from .._clock import DAY, Clock, seconds_between
from .._events import Annotation
from ._cells import CellTable, Row
from ._columns import EventColumns
from ._times import Kind, Time
from ._titles import words_of

_ROUNDING = 1  # the seconds by which start + duration may miss the end
_DAY_ZERO = datetime(1899, 12, 30)
_YEAR_1970 = 25_569  # as spreadsheets count days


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
        return entries if columns.start.units else _unless_days(entries, table, clock)
    if Kind.TIME_OF_DAY not in kinds and not _reads_as_clock(
        entries, table, columns, clock
    ):
        return entries
    if clock.start_time is None:
        raise ValueError(
            f"{table.name} holds times of day, so recording= must give a recording "
            "that knows its start_time."
        )
    if clock.end_or(0) > DAY:
        warn(
            f"{table.name} holds times of day, and the recording lasts over a day. The "
            "rows are taken to be in order, with no day left out. Write each time with "
            "its date to settle that."
        )
    converted, previous = [], -math.inf
    for entry in entries:
        start = _since_start(entry.start, clock)
        while start < previous and start + DAY <= clock.end_or(0):
            start += DAY
        stop = entry.stop
        if stop and stop.kind is not Kind.SECONDS:
            length = (_since_start(stop, clock) - start) % DAY
            # Half a day or more is rather an end that was typed before its start.
            stop = Time(start + (length if length < DAY / 2 else length - DAY))
        converted.append(entry._replace(start=Time(start), stop=stop))
        previous = start
    return converted


def _unless_days(entries: list[Entry], table: CellTable, clock: Clock) -> list[Entry]:
    """Spot dates and times that a spreadsheet saved as its own count of days."""
    numbers = [t.seconds for entry in entries for t in (entry.start, entry.stop) if t]
    if all(round(number, 4) == number for number in numbers):
        return entries
    low, high = min(numbers), max(numbers)
    are_dates = low > _YEAR_1970 and high < 3 * _YEAR_1970 and high - low < 7
    if are_dates and clock.start_time:
        zero = seconds_between(clock.start_time, _DAY_ZERO)

        def converted(time: Time) -> Time:
            return Time(round(zero + time.seconds * DAY, 3))

        if 0 <= converted(Time(low)).seconds <= clock.end_or(DAY):
            return [
                e._replace(start=converted(e.start), stop=e.stop and converted(e.stop))
                for e in entries
            ]
    on_seconds = all(abs(n * DAY - round(n * DAY)) < 0.01 for n in numbers)
    if are_dates or (0 <= low < high < 1 and on_seconds and entries[0].stop):
        warn(
            f"The times of {table.name}, such as {high}, are read as seconds, but look "
            "like a spreadsheet's count of days. Format those cells as dates or times, "
            'or name the unit in columns=, as in {"start": ("Start", "s")}.'
        )
    return entries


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
    remedy = (
        f'columns={{"start": ({columns.start.title!r}, "clock")}}, or with "elapsed"'
    )
    if clock.start_time is None:
        warn(
            f"{table.name} has times as h:mm:ss. They are read as time since the first "
            "sample, not as time of day. Settle that with a recording= that knows its "
            f"start_time, or with {remedy}."
        )
        return False
    end = clock.end_or(DAY)
    as_elapsed = [time.seconds for time in starts]
    as_clock = [_since_start(time, clock) for time in starts]
    if as_elapsed == as_clock:  # it starts at midnight
        return max(as_elapsed) < DAY and end <= DAY
    n_elapsed = sum(0 <= seconds <= end for seconds in as_elapsed)
    n_clock = sum(0 <= seconds <= end for seconds in as_clock)
    if max(as_elapsed) >= DAY:
        n_clock = 0
    if (n_elapsed == len(starts)) == (n_clock == len(starts)):
        reading = (
            "time of day" if n_clock > n_elapsed else "time since the first sample"
        )
        warn(
            f"{table.name} has times as h:mm:ss. Of {len(starts)}, the recording holds "
            f"{n_clock} as time of day, and {n_elapsed} as time since the first "
            f"sample. They are read as {reading}. Settle that with {remedy}."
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
            + (". For times of day, pass recording=" if _is_dial(entry) else "")
        )
    return Annotation(start, stop, entry.text)


def _is_dial(entry: Entry) -> bool:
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
