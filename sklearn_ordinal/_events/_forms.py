"""Events in every form that a user may pass."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._utils._params import is_sequence
from ._annotations import Annotation
from ._cells import table_of_frame
from ._clock import Clock
from ._table import events_in


def check_events(
    events: Iterable[Any], name: str, clock: Clock | None = None
) -> tuple[Annotation, ...]:
    """Accept intervals, a data frame of them, or `mne.Annotations`."""
    clock = clock or Clock()
    if hasattr(events, "columns"):
        return tuple(events_in(table_of_frame(events, name), {}, clock) or ())
    given = list(events)
    checked = [_check_event(event, name) for event in given]
    if given and isinstance(given[0], dict):  # as MNE gives them
        checked = clock.placed(checked, given[0].get("orig_time"))
    return tuple(checked)


def _check_event(event: Any, name: str) -> Annotation:
    try:
        if isinstance(event, dict):
            onset = event["onset"]
            event = onset, onset + event["duration"], event["description"]
        start, stop, *text = event
        annotation = Annotation(float(start), float(stop), *map(str, text))
    except (KeyError, TypeError, ValueError):
        annotation = Annotation(np.nan, np.nan)
    if isinstance(event, str) or not annotation.start <= annotation.stop:
        raise ValueError(
            f"{name} must hold (start, stop) or (start, stop, text) in seconds, "
            f"with start <= stop; got {event!r}."
        )
    return annotation


def _is_table(entry: Any) -> bool:
    return hasattr(entry, "columns") or hasattr(entry, "onset")


def _is_list_of_events(entry: Any) -> bool:
    return _is_table(entry) or (is_sequence(entry) and all(map(is_sequence, entry)))


def events_of_each(
    events: Any, clocks: Sequence[Clock]
) -> list[tuple[Annotation, ...]]:
    """Check a list of events for each recording, or the one list of a single one."""
    if not (is_sequence(events) or _is_table(events)):
        raise TypeError(f"events must be texts, a dict or intervals, got {events!r}.")
    is_nested = (
        not _is_table(events)
        and len(events) > 0
        and all(map(_is_list_of_events, events))
    )
    lists = events if is_nested else [events]
    if len(lists) != len(clocks):
        raise ValueError(
            f"events must hold a list of intervals for each of the {len(clocks)} "
            f"recording(s), got {len(lists)}. Use [] for one without events."
        )
    checked = []
    for index, (given, clock) in enumerate(zip(lists, clocks, strict=True)):
        checked.append(check_events(given, "events", clock))
        for event in checked[-1]:
            if event.start > clock.end_or(np.inf):
                raise ValueError(
                    f"The event {event.start, event.stop} starts after recording "
                    f"{index} ends at {clock.end:g} s. Give events in seconds from its "
                    "first sample."
                )
    return checked
