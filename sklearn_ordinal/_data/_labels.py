"""Labels of windows, from annotations or from intervals."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._events._annotations import Annotation, plain_text
from .._events._forms import events_of_each
from .._events._texts import (
    check_asked,
    is_pair_of_markers,
    is_pair_of_texts,
    matching,
    of_one_kind,
    texts_of,
)
from .._utils._messages import listing
from .._utils._params import check_int, is_sequence
from .._utils._typing import Array
from ._recording import Recording, clock_of

# Margins in seconds and in shares, which keep rounding from deciding at an exact edge.
_MARGIN = 1e-9
_MARKER_SHARE = 1e-8


class Labeller(NamedTuple):
    """`labels[0]` is the background, and `events[k]` mark `labels[k + 1]`."""

    labels: Array
    events: list[Sequence[Annotation]]

    def choose(self, starts: Array, duration: float, min_overlap: float) -> Array:
        """Return the place in `labels` for each window."""
        best = np.zeros(starts.size)
        chosen = np.zeros(starts.size, dtype=int)
        for index, events in enumerate(self.events, start=1):
            share = shares(events, starts, duration)
            wins = (share > best + _MARGIN) & (share >= min_overlap - _MARGIN)
            best[wins], chosen[wins] = share[wins], index
        return chosen

    def used(self, starts: Array, duration: float, chosen: Array) -> set[Annotation]:
        """Return the events that overlap a window which has their label."""
        found = set()
        for index, events in enumerate(self.events, start=1):
            labelled = starts[chosen == index]
            for event in events:
                # The first such window that ends after the event has begun.
                earliest = event.start - duration + _MARGIN
                first = np.searchsorted(labelled, earliest, "right")
                end = max(event.stop - _MARGIN, event.start + _MARGIN)
                if first < labelled.size and labelled[first] < end:
                    found.add(event)
        return found


def shares(events: Sequence[Annotation], starts: Array, duration: float) -> Array:
    """Return the share of each window that `events` cover; a marker's is tiny."""
    stops = starts + duration
    last = stops.max()
    # The seconds covered so far rise within events, so they can be interpolated.
    edges, totals = [starts[0]], [0.0]
    for start, stop, _ in sorted(events):
        start = max(start, edges[-1])
        stop = min(stop, last)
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
    annotations = [event for recording in recordings for event in recording.annotations]
    texts = sorted({event.text for event in annotations})
    if events is None:
        # Each kind of text is named by its commonest spelling.
        spellings: dict[str, str] = {}
        for text, _ in Counter(sorted(e.text for e in annotations)).most_common():
            spellings.setdefault(plain_text(text), text)
        names = sorted(filter(None, spellings.values()))
        classes: dict[Any, list] = {name: [name] for name in names}
        return [_from_annotations(recording, classes, "") for recording in recordings]
    if isinstance(events, str) or is_pair_of_markers(events, annotations):
        events = [events]
    if _names_annotations(events):
        events = {key if isinstance(key, str) else tuple(key): 1 for key in events}
    if not isinstance(events, Mapping):
        each = events_of_each(events, [clock_of(r) for r in recordings])
        return [Labeller(np.arange(2), [intervals]) for intervals in of_one_kind(each)]

    classes = {}
    for key, label in events.items():
        classes.setdefault(check_int(label, "A label in events", 0), []).append(key)
    asked = texts_of(events)
    if not set(map(plain_text, asked)) & set(map(plain_text, texts)):
        raise ValueError(
            f"No annotation reads {listing(asked)}; there are {texts[:30]}."
        )
    check_asked(asked, texts, "the recordings")
    return [_from_annotations(recording, classes, 0) for recording in recordings]


def _names_annotations(events: Any) -> bool:
    if hasattr(events, "columns") or not is_sequence(events) or not len(events):
        return False
    return all(isinstance(entry, str) or is_pair_of_texts(entry) for entry in events)


def _from_annotations(
    recording: Recording, classes: dict[Any, list], background: Any
) -> Labeller:
    asked = texts_of(key for keys in classes.values() for key in keys)
    events: list[Sequence[Annotation]] = [
        [event for key in keys for event in matching(recording.annotations, key, asked)]
        for keys in classes.values()
    ]
    return Labeller(np.array([background, *classes]), events)
