"""Which columns of a table hold the start, the end and the text of events."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

# Each from the most telling name to the least.
_STARTS = ("onset", "start", "begin", "beginning", "from", "time")
_STOPS = ("stop", "end", "offset", "finish", "to")
_DURATIONS = ("duration", "dur", "length")
_TEXTS = (
    *("eventtype", "trialtype", "label", "description", "annotation", "text", "event"),
    *("type", "class", "stage", "sleepstage", "name", "value", "comment", "note"),
)
_SECONDS = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "min": 60, "minutes": 60}
_SECONDS |= dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1)
_SECONDS |= dict.fromkeys(("h", "hours"), 3600)
_FILLERS = {"time", "in", "seizure", "sz", "event", "hh", "mm", "ss"}


class Column(NamedTuple):
    place: int
    seconds: float  # in one of its units


class EventColumns(NamedTuple):
    start: Column
    stop: Column | None
    duration: Column | None
    text: int | None


def _words(title: Any) -> list[str]:
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(title)).lower())


def _time_column(titles: Sequence[list[str]], names: Sequence[str]) -> Column | None:
    for name in names:
        for place, words in enumerate(titles):
            rest = {word for word in words if word not in _SECONDS} - (
                _FILLERS - {name}
            )
            if rest in ({name}, {f"{name}time"}, {f"t{name}"}, {"t", name}):
                units = [_SECONDS[word] for word in words if word in _SECONDS]
                return Column(place, units[0] if units else 1)
    return None


def find_columns(header: Sequence[Any]) -> EventColumns | None:
    """Return None unless there is a start, and an end or a duration."""
    titles = [_words(title) for title in header]
    start, stop, duration = (
        _time_column(titles, names) for names in (_STARTS, _STOPS, _DURATIONS)
    )
    if start is None or (stop is None and duration is None):
        return None
    joined = ["".join(w for w in words if w != "seizure") for words in titles]
    text = next((joined.index(name) for name in _TEXTS if name in joined), None)
    return EventColumns(start, stop, duration, text)
