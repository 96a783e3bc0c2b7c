"""Which columns of a table hold the start, the end and the text of events."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from .._utils._messages import listing
from .._utils._params import check_option, check_real
from ._annotations import mentions_seizure
from ._cells import CellTable, is_blank

# Each from the most telling name to the least.
STARTS = ("onset", "start", "begin", "beginning", "from", "time")
STOPS = ("stop", "end", "offset", "finish", "to")
DURATIONS = ("duration", "dur", "length")
STANDARD_TEXTS = ("eventtype", "trialtype")  # of SzCORE and BIDS
LABELS = ("label", "description", "annotation", "text", "event", "type", "class")
STAGES = ("stage", "sleepstage")
TEXTS = (*STANDARD_TEXTS, *LABELS, *STAGES, "name", "value")
REMARKS = ("comment", "note")

SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
SAMPLES, CLOCK = "samples", "clock"
_SPELLINGS = {
    "ns": "ns nanoseconds",
    "us": "us usec microseconds",
    "ms": "ms msec msecs millisecond milliseconds",
    "s": "s ss sec secs second seconds",
    "min": "min mins mm minute minutes",
    "h": "h hh hr hrs hour hours",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_FILLERS = {"time", "in", "seizure", "sz", "event"}

Choices: TypeAlias = Mapping[str, Any]  # the checked `columns=` of the user

UNTIL_NEXT = "next"
_ROLES = ("start", "stop", "duration", "text", "file", "date")
_SYNONYMS = {"onset": "start", "end": "stop", "label": "text"}

_TIME_WORDS = {"onset", "start", "begin", "stop", "end"}

_LABEL_WORDS = {"label", "labels", "stage", "class", "annotation"}
# A column with such a word in its title says nothing on what an event is.
_BOOKKEEPING = re.compile(
    r"unnamed|index|id|no|nr|number|\w*samples?|epoch|date|\w*time|duration|offset"
    r"|channels?|confidence|probability|file(name)?|path|edf|record(ing)?|patient|subject"
)
_SLEEP_STAGE = re.compile(
    r"(sleep[ _]?)?(stage[ _]?)?(w|wake|awake|r|rem|n?rem ?[1-4]|[ns][1-4]|mt|\?)", re.I
)


def words_of(title: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("[µμ]", "u", title))
    return re.findall("[a-z]+", spaced.lower())


def plain_title(title: str) -> str:
    """Return what "Seizure type", "seizure_type" and "Type 2" have in common."""
    return "".join(word for word in words_of(title) if word != "seizure")


def units_of(title: str) -> tuple[str, ...]:
    """Return the unit of each field: ("ms",) for "Start (ms)", two for "mm:ss"."""
    words = words_of(title)
    if any(word.endswith(("sample", "samples")) for word in words):
        return (SAMPLES,)
    if CLOCK in words:
        return (CLOCK,)
    if words[:1] == ["second"] and len(words) > 1:  # as in "Second seizure"
        words = words[1:]
    units = tuple(dict.fromkeys(_UNITS[word] for word in words if word in _UNITS))
    # In "ss.ms", the milliseconds are the decimals of the seconds.
    return units[:-1] if units[-2:] == ("s", "ms") else units


def time_columns(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """Return the places of the titles that have the most telling of `names`."""
    titles = [set(words_of(title)) - _UNITS.keys() for title in header]
    for name in names:
        spellings = {name}, {f"{name}time"}, {f"t{name}"}, {"t", name}
        # In a table of sleep stages, this counts from the start of the recording.
        since_start = [{"recording", "onset"}] if name == "onset" else []
        fillers = _FILLERS - {name}
        places = [
            k
            for k, words in enumerate(titles)
            if words - fillers in (*spellings, *since_start)
        ]
        if places:
            return places
    return []


class TimeColumn(NamedTuple):
    place: int
    title: str
    units: tuple[str, ...]  # empty where nothing states them
    is_elapsed: bool = False  # the user has said that h:mm:ss is no time of day
    is_stated: bool = False  # the units are the user's, and not the title's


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
    return [TimeColumn(place, title, units, is_stated=True)]


def refuse_other_times(table: CellTable, sets: list[EventColumns]) -> None:
    read = {column.place for columns in sets for column in columns.times}
    titles = [table.header[place] for place in sorted(read)]
    if _is_bids(table):
        return
    unread = [
        title
        for place, title in enumerate(table.header)
        if _TIME_WORDS & set(words_of(title))
        if not {"sample", "samples", "date"} & set(words_of(title))
        if place not in read and table.is_filled(place)
        if all(table.column(place) != table.column(other) for other in read)
    ]
    if unread:
        raise ValueError(
            f"The times of {table.name} could be those under {listing(titles)}, or "
            f'under {listing(unread)}. Choose with columns={{"start": ..., "stop": '
            f"...}}."
        )


def with_texts(
    table: CellTable, choices: Choices, sets: list[EventColumns]
) -> list[EventColumns]:
    """Give each set of columns its text, unless other columns may be meant."""
    if "text" in choices:
        place = chosen_place(table, choices, "text")
        return [columns._replace(text=place) for columns in sets]
    times = {column.place for columns in sets for column in columns.times}
    others = {
        place: plain_title(title)
        for place, title in enumerate(table.header)
        if place not in times and table.is_filled(place)
    }
    # Remarks serve as texts only in a table that has no column for labels at all.
    has_labels = any(plain_title(title) in TEXTS for title in table.header)
    names = TEXTS if has_labels else REMARKS
    name = next((name for name in names if name in others.values()), None)
    if name is None:
        _refuse_unread_labels(table, list(others))
        return sets
    places = [place for place, title in others.items() if title == name]
    if len(places) != len(sets):
        places = places[:1] * len(sets)
    _refuse_rivals(table, places[0], [k for k in others if k not in places])
    return [
        columns._replace(text=place)
        for columns, place in zip(sets, places, strict=True)
    ]


def _refuse_unread_labels(table: CellTable, places: list[int]) -> None:
    def may_hold_labels(place: int) -> bool:
        words = words_of(table.header[place])
        cells = {
            str(cell).lower() for cell in table.column(place) if not is_blank(cell)
        }
        is_flag = len(cells) > 1 and cells <= {"0", "1", "0.0", "1.0", "true", "false"}
        if _LABEL_WORDS & set(words) or (is_flag and mentions_seizure(" ".join(words))):
            return True
        if _is_bids(table) or any(map(_BOOKKEEPING.fullmatch, words)):
            return False
        has_words = len(cells) > 1 and any(re.search(r"[^\W\de]", c) for c in cells)
        return bool(words) and (is_flag or has_words)

    if titles := [table.header[place] for place in places if may_hold_labels(place)]:
        raise ValueError(
            f"In {table.name}, {listing(titles)} may hold labels, without which all "
            f'rows are events of one kind. Choose with columns={{"text": '
            f"{titles[0]!r}}}, or None."
        )


def _is_bids(table: CellTable) -> bool:
    """BIDS says what its own columns mean, and lets the others hold anything."""
    return {"onset", "duration"} <= set(table.header) and table.header.count(
        "onset"
    ) == 1


def _refuse_rivals(table: CellTable, chosen: int, places: list[int]) -> None:
    texts = table.column(chosen)
    is_standard = plain_title(table.header[chosen]) in STANDARD_TEXTS
    tells_nothing = len({str(text) for text in texts}) == 1

    def is_rival(title: str) -> bool:
        says_label = bool(_LABEL_WORDS & set(words_of(title)))
        if is_standard:
            is_too = plain_title(title) in STANDARD_TEXTS
            return is_too or (says_label and tells_nothing)
        return says_label or plain_title(title) in (*LABELS, *STAGES)

    rivals = [
        table.header[place]
        for place in places
        if is_rival(table.header[place]) and table.column(place) != texts
    ]
    if rivals:
        raise ValueError(
            f"The texts of {table.name} could be those under {table.header[chosen]!r}, "
            f'or under {listing(rivals)}. Choose with columns={{"text": ...}}.'
        )


def holds_stages(table: CellTable, columns: EventColumns) -> bool:
    """Return whether the texts are those of a hypnogram."""
    if columns.text is None:
        return False
    if {"stage", "sleepstage"} & set(words_of(table.header[columns.text])):
        return True
    texts = [str(cell) for cell in table.column(columns.text) if not is_blank(cell)]
    return all(map(_SLEEP_STAGE.fullmatch, texts))
