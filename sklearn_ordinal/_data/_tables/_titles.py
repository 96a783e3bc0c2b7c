"""What the title of a column says: its role, and the unit of its times."""

import re
from collections.abc import Sequence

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
        fillers = _FILLERS - {name}
        places = [k for k, words in enumerate(titles) if words - fillers in spellings]
        if places:
            return places
    return []
