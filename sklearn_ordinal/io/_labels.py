"""Labels of windows, from annotations or from intervals."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._data._recording import Recording
from .._data._timeline import Annotation, check_events
from .._utils._params import check_int, is_sequence
from .._utils._typing import Array


class Labeller(NamedTuple):
    """`labels[0]` is the background, and `events[k]` mark `labels[k + 1]`."""

    labels: Array
    events: list[Sequence[Annotation]]

    def __call__(self, starts: Array, duration: float, min_overlap: float) -> Array:
        best, chosen = np.zeros(starts.size), np.zeros(starts.size, dtype=int)
        for index, events in enumerate(self.events, start=1):
            share = _covered(events, starts, starts + duration) / duration
            # The margins keep rounding in seconds from deciding at an exact share.
            wins = (share > best + 1e-9) & (share >= min_overlap - 1e-9)
            best[wins], chosen[wins] = share[wins], index
        return self.labels[chosen]


def _covered(events: Sequence[Annotation], starts: Array, stops: Array) -> Array:
    """Return how many seconds of each window lie in the union of `events`."""
    edges, totals = [starts[0]], [0.0]
    for start, stop, _ in sorted(events):
        start, stop = max(start, edges[-1]), min(stop, stops.max())
        if stop > start:
            edges += [start, stop]
            totals += [totals[-1], totals[-1] + stop - start]
    return np.interp(stops, edges, totals) - np.interp(starts, edges, totals)


def make_labellers(events: Any, recordings: Sequence[Recording]) -> list[Labeller]:
    """Interpret the `events` parameter, for each recording."""
    texts = sorted({event.text for r in recordings for event in r.annotations})
    if events is None:
        classes: dict[Any, list[str]] = {text: [text] for text in texts if text}
        return [_from_annotations(r, classes, "") for r in recordings]
    if isinstance(events, str):
        events = [events]
    if is_sequence(events) and len(events) and all(isinstance(e, str) for e in events):
        events = dict.fromkeys(events, 1)
    if not isinstance(events, Mapping):
        return [
            Labeller(np.arange(2), [intervals])
            for intervals in _intervals_of_each(events, recordings)
        ]
    classes = {}
    for text, label in events.items():
        if text not in texts:
            raise ValueError(f"No annotation reads {text!r}; there are {texts[:30]}.")
        classes.setdefault(check_int(label, "A label in events", 0), []).append(text)
    return [_from_annotations(r, classes, 0) for r in recordings]


def _from_annotations(
    recording: Recording, classes: dict[Any, list[str]], background: Any
) -> Labeller:
    events: list[Sequence[Annotation]] = [
        [event for event in recording.annotations if event.text in texts]
        for texts in classes.values()
    ]
    return Labeller(np.array([background, *classes]), events)


def _intervals_of_each(
    events: Any, recordings: Sequence[Recording]
) -> list[tuple[Annotation, ...]]:
    if not is_sequence(events):
        raise TypeError(f"events must be texts, a dict or intervals, got {events!r}.")
    nested = len(events) > 0 and all(
        is_sequence(entry) and all(map(is_sequence, entry)) for entry in events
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
        first, last, onset = recording.stretches[-1]
        end = onset + (last - first) / (recording.sfreq or np.nan)
        if late := [event[:2] for event in intervals if event.start > end]:
            raise ValueError(
                f"The event {late[0]} starts after recording {index} ends at "
                f"{end:g} s. Give events in seconds from its first sample."
            )
    return checked
