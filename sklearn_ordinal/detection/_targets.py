"""The events that a detector learns from, or is scored by."""

from collections.abc import Sequence
from typing import Any

from .._data._clock import Clock
from .._data._events import Annotation
from .._data._intervals import events_of_each
from .._data._texts import is_background, likeliest_choice, unlike_texts
from .._utils._warnings import listing, warn


def check_targets(events: Any, clocks: Sequence[Clock]) -> list[list[Annotation]]:
    """Return each recording's events, without those that mark the background."""
    each = [
        [event for event in given if not is_background(event.text)]
        for given in events_of_each(events, clocks)
    ]
    if texts := unlike_texts(event for given in each for event in given):
        warn(
            f"All events count as one kind, though they read {listing(texts)}. Choose "
            f"with texts={likeliest_choice(texts)!r} in io.read_events or "
            "io.read_folder, or pass (start, stop) without texts if all are meant."
        )
    return each
