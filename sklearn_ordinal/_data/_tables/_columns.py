"""Which columns of a table hold the start and the end of events."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from ..._utils._params import check_option, check_real
from ..._utils._warnings import listing, warn
from ._cells import CellTable
from ._titles import (
    DURATIONS,
    STARTS,
    STOPS,
    TEXTS,
    plain_title,
    time_columns,
    units_of,
    words_of,
)

Choices: TypeAlias = Mapping[str, Any]  # the checked `columns=` of the user

UNTIL_NEXT = "next"
_ROLES = ("start", "stop", "duration", "text", "file")
_SYNONYMS = {"onset": "start", "end": "stop", "label": "text"}

_TIME_WORDS = {"onset", "start", "begin", "stop", "end"}


class TimeColumn(NamedTuple):
    place: int
    title: str
    units: tuple[str, ...]  # empty where nothing states them
    is_elapsed: bool = False  # the user has said that h:mm:ss is no time of day


class EventColumns(NamedTuple):
    """The columns of one event. A row may hold several, side by side."""

    start: TimeColumn
    stop: TimeColumn | None
    duration: TimeColumn | None
    text: int | None = None

    @property
    def times(self) -> list[TimeColumn]:
        return [column for column in (self.start, self.stop, self.duration) if column]


def check_choices(columns: Any) -> Choices:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise TypeError(
            'columns must map roles to titles, as in {"start": "Beginn", "text": '
            f'"Typ"}}; got {columns!r}.'
        )
    choices = {
        check_option(_SYNONYMS.get(role, role), "A key of columns", _ROLES): choice
        for role, choice in columns.items()
    }
    if isinstance(choices.get("duration"), Real):
        check_real(choices["duration"], "A duration in columns", closed=True)
    return choices


def _named_title(choices: Choices, role: str) -> str | None:
    """Return the title that the user gave a role, or None if that is no column."""
    choice = choices.get(role)
    if choice is None or isinstance(choice, Real) or choice == UNTIL_NEXT:
        return None
    return str(choice[0] if isinstance(choice, tuple | list) else choice)


def _find_title(header: Sequence[str], title: str) -> int | None:
    if title in header:
        return header.index(title)
    folded = [other.strip().casefold() for other in header]
    wanted = title.strip().casefold()
    return folded.index(wanted) if wanted in folded else None


def chosen_place(table: CellTable, choices: Choices, role: str) -> int | None:
    if (title := _named_title(choices, role)) is None:
        return None
    if (place := _find_title(table.header, title)) is None:
        raise ValueError(
            f"columns names {title!r}, but {table.name} has "
            f"{listing(table.header, 30)}."
        )
    return place


def header_rank(header: Sequence[str], choices: Choices) -> int:
    """Return 2 for titles with a start and an end, 1 with a start and a text, or 0."""

    def has(role: str, names: Sequence[str]) -> bool:
        if title := _named_title(choices, role):
            return _find_title(header, title) is not None
        return choices.get(role) is not None or bool(time_columns(header, names))

    if not has("start", STARTS):
        return 0
    if has("stop", STOPS) or has("duration", DURATIONS):
        return 2
    return int(has("text", ()) or any(plain_title(title) in TEXTS for title in header))


def find_times(table: CellTable, choices: Choices) -> list[EventColumns]:
    """Return the columns of times: one set, or one for each event of a row."""
    starts = _candidates(table, choices, "start", STARTS)
    stops = _candidates(table, choices, "stop", STOPS)
    durations = _candidates(table, choices, "duration", DURATIONS)
    if choices.get("stop") is not None and "duration" not in choices:
        durations = []
    if choices.get("duration") is not None and "stop" not in choices:
        stops = []

    # "Seizure 1 start" and "Seizure 2 start" differ only in their numbers.
    alike = len({tuple(words_of(column.title)) for column in starts}) == 1
    count = len(starts) if alike and len(starts) in (len(stops), len(durations)) else 1

    def each(columns: list[TimeColumn]) -> Sequence[TimeColumn | None]:
        if count == 1:
            return columns[:1] or [None]
        return sorted(columns, key=_number) if len(columns) == count else [None] * count

    sets = zip(each(starts), each(stops), each(durations), strict=True)
    return [EventColumns(start, stop, length) for start, stop, length in sets if start]


def _number(column: TimeColumn) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", column.title)]


def _candidates(
    table: CellTable, choices: Choices, role: str, names: Sequence[str]
) -> list[TimeColumn]:
    if role not in choices:
        return [
            TimeColumn(place, table.header[place], units_of(table.header[place]))
            for place in time_columns(table.header, names)
        ]
    if (place := chosen_place(table, choices, role)) is None:
        return []
    title, choice = table.header[place], choices[role]
    if not isinstance(choice, tuple | list):
        return [TimeColumn(place, title, units_of(title))]
    if choice[1:] in (("elapsed",), ["elapsed"]):
        return [TimeColumn(place, title, units_of(title), is_elapsed=True)]
    if len(choice) != 2 or not (units := units_of(str(choice[1]))):
        raise ValueError(
            'In columns, a title comes with a unit such as "s", "ms", "min", "mm:ss", '
            f'"clock", "elapsed" or "samples"; got {choice!r}.'
        )
    return [TimeColumn(place, title, units)]


def warn_of_unread_times(table: CellTable, sets: list[EventColumns]) -> None:
    read = {column.place for columns in sets for column in columns.times}
    titles = [table.header[place] for place in sorted(read)]
    if {"onset", "duration"} <= set(titles) and table.header.count("onset") == 1:
        return  # BIDS says what these mean, and lets other columns hold any times
    unread = [
        title
        for place, title in enumerate(table.header)
        if _TIME_WORDS & set(words_of(title))
        if not {"sample", "samples", "date"} & set(words_of(title))
        if place not in read and table.is_filled(place)
        if all(table.column(place) != table.column(other) for other in read)
    ]
    if unread:
        warn(
            f"The times of {table.name} are taken from {listing(titles)}, and not from "
            f'{listing(unread)}. Choose with columns={{"start": ..., "stop": ...}}.'
        )
