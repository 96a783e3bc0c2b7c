"""Labels of windows, from annotations or from intervals."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._utils._params import check_int, is_sequence
from .._utils._typing import Array
from .._utils._warnings import listing, warn
from ._events import Annotation, check_events, is_background, is_seizure
from ._recording import Recording

# Margins in seconds and in shares, which keep rounding from deciding at an exact edge.
_MARGIN = 1e-9
_MARKER_SHARE = 1e-8


class Labeller(NamedTuple):
    """`labels[0]` is the background, and `events[k]` mark `labels[k + 1]`."""

    labels: Array
    events: list[Sequence[Annotation]]

    def choose(self, starts: Array, duration: float, min_overlap: float) -> Array:
        """Return the place in `labels` for each window."""
        best, chosen = np.zeros(starts.size), np.zeros(starts.size, dtype=int)
        for index, events in enumerate(self.events, start=1):
            share = shares(events, starts, duration)
            wins = (share > best + _MARGIN) & (share >= min_overlap - _MARGIN)
            best[wins], chosen[wins] = share[wins], index
        return chosen

    def used(self, starts: Array, duration: float, chosen: Array) -> set[Annotation]:
        """Return the events that overlap a window which has their label."""
        found = set()
        for index, events in enumerate(self.events, start=1):
            own = starts[chosen == index]
            for event in events:
                first = np.searchsorted(own, event.start - duration + _MARGIN, "right")
                if first < own.size and own[first] < max(
                    event.stop - _MARGIN, event.start + _MARGIN
                ):
                    found.add(event)
        return found


def shares(events: Sequence[Annotation], starts: Array, duration: float) -> Array:
    """Return the share of each window that `events` cover; a marker's is tiny."""
    stops, edges, totals = starts + duration, [starts[0]], [0.0]
    last = stops.max()
    for start, stop, _ in sorted(events):
        start, stop = max(start, edges[-1]), min(stop, last)
        if stop > start:
            edges += [start, stop]
            totals += [totals[-1], totals[-1] + stop - start]
    covered = np.interp(stops, edges, totals) - np.interp(starts, edges, totals)
    markers = np.sort([start for start, stop, _ in events if start == stop]) + _MARGIN
    marked = np.searchsorted(markers, stops) > np.searchsorted(markers, starts)
    return np.maximum(covered / duration, _MARKER_SHARE * marked)


def touches(events: Sequence[Annotation], starts: Array, duration: float) -> Array:
    return shares(events, starts, duration) > _MARGIN


def make_labellers(events: Any, recordings: Sequence[Recording]) -> list[Labeller]:
    """Interpret the `events` parameter, for each recording."""
    texts = sorted({event.text for r in recordings for event in r.annotations})
    if events is None:
        classes: dict[Any, list] = {text: [text] for text in texts if text}
        return [_from_annotations(r, classes, "") for r in recordings]
    if isinstance(events, str) or _is_pair_of_markers(events, recordings):
        events = [events]
    if _names_annotations(events):
        events = dict.fromkeys(
            (e if isinstance(e, str) else tuple(e) for e in events), 1
        )
    if not isinstance(events, Mapping):
        each = intervals_of_each(events, recordings)
        _warn_of_texts({event.text for intervals in each for event in intervals})
        return [Labeller(np.arange(2), [intervals]) for intervals in each]
    classes = {}
    for key, label in events.items():
        classes.setdefault(check_int(label, "A label in events", 0), []).append(key)
    asked = [
        text for key in events for text in (key if isinstance(key, tuple) else [key])
    ]
    if absent := [text for text in asked if text not in texts]:
        message = f"No annotation reads {listing(absent)}; there are {texts[:30]}."
        if absent == asked:
            raise ValueError(message)
        warn(message)
    return [_from_annotations(r, classes, 0) for r in recordings]


def _is_pair(entry: Any) -> bool:
    """Return whether it is two texts, and not the start and the stop as texts."""
    if not (isinstance(entry, tuple | list) and [*map(type, entry)] == [str, str]):
        return False
    try:
        check_events([entry], "events")
    except ValueError:
        return True
    return False


def _is_pair_of_markers(events: Any, recordings: Sequence[Recording]) -> bool:
    return (
        isinstance(events, tuple)
        and _is_pair(events)
        and all(
            start == stop
            for recording in recordings
            for start, stop, text in recording.annotations
            if text in events
        )
    )


def _names_annotations(events: Any) -> bool:
    if hasattr(events, "columns") or not is_sequence(events) or not len(events):
        return False
    return all(isinstance(entry, str) or _is_pair(entry) for entry in events)


def _from_annotations(
    recording: Recording, classes: dict[Any, list], background: Any
) -> Labeller:
    events: list[Sequence[Annotation]] = [
        [event for key in keys for event in _matching(recording, key)]
        for keys in classes.values()
    ]
    return Labeller(np.array([background, *classes]), events)


def _matching(recording: Recording, key: str | tuple[str, str]) -> list[Annotation]:
    """Return the annotations with a text, or the intervals between two texts."""
    if not isinstance(key, tuple):
        return [event for event in recording.annotations if event.text == key]
    found: list[Annotation] = []
    marks = [event for event in sorted(recording.annotations) if event.text in key]
    opened = None
    for mark in marks:
        if opened is not None and mark.text == key[1]:
            found.append(Annotation(opened.start, mark.stop, key[0]))
            opened = None
        elif opened is None and mark.text == key[0]:
            opened = mark
        elif mark is marks[0]:
            warn(f"{key[1]!r} at {mark.start:g} s has no start, so it begins at 0 s.")
            found.append(Annotation(0.0, mark.stop, key[0]))
        else:
            raise ValueError(
                f"{key[0]!r} and {key[1]!r} must take turns, but {mark.text!r} comes "
                f"again at {mark.start:g} s. For two separate texts, pass a list."
            )
    if opened is not None:
        warn(
            f"{key[0]!r} at {opened.start:g} s has no end, so it lasts to the last "
            "sample."
        )
        found.append(Annotation(opened.start, recording._end, key[0]))
    return found


def _warn_of_texts(texts: set[str]) -> None:
    several = len(texts - {""}) > 1 and not all(map(is_seizure, texts - {""}))
    if several or any(map(is_background, texts)):
        wanted = max(sorted(texts), key=lambda t: (is_seizure(t), not is_background(t)))
        warn(
            "All intervals get the label 1, though they read "
            f"{listing(sorted(texts))}. To choose by text, attach them with "
            f"Recording(data, annotations=intervals) and pass events={wanted!r}."
        )


def _is_table(entry: Any) -> bool:
    return hasattr(entry, "columns") or hasattr(entry, "onset")


def intervals_of_each(
    events: Any, recordings: Sequence[Recording]
) -> list[tuple[Annotation, ...]]:
    if not (is_sequence(events) or _is_table(events)):
        raise TypeError(f"events must be texts, a dict or intervals, got {events!r}.")
    nested = (
        not _is_table(events)
        and len(events) > 0
        and all(
            _is_table(entry) or (is_sequence(entry) and all(map(is_sequence, entry)))
            for entry in events
        )
    )
    lists = events if nested else [events]
    if len(lists) != len(recordings):
        raise ValueError(
            f"events must hold a list of intervals for each of the {len(recordings)} "
            f"recording(s), got {len(lists)}. Use [] for one without events."
        )
    checked = [check_events(intervals, "events") for intervals in lists]
    for index, (recording, intervals) in enumerate(
        zip(recordings, checked, strict=True)
    ):
        if late := [event[:2] for event in intervals if event.start > recording._end]:
            raise ValueError(
                f"The event {late[0]} starts after recording {index} ends at "
                f"{recording._end:g} s. Give events in seconds from its first sample."
            )
    return checked
