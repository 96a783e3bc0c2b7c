"""The recordings and the events that a detector is given."""

import os
from collections.abc import Sequence
from typing import Any

from .._data._chunks import full_description
from .._data._doubts import warn_if_transposed
from .._data._events import Annotation, is_background
from .._data._labels import intervals_of_each
from .._data._reading import is_continuous
from .._data._recording import Recording

NO_RATE = "Events are in seconds, so the rate is needed: pass sfreq=, or a Recording."


def read_recordings(X: Any, sfreq: float | None) -> list[Recording]:
    if (
        isinstance(X, str | os.PathLike)
        or is_continuous(X)
        or getattr(X, "ndim", 3) == 2
    ):
        raise TypeError("X must be a list of recordings: for one, pass [recording].")
    recordings = []
    for data in X:
        recording = Recording(data, sfreq=sfreq)
        _, rate, names, units = full_description(data, recording)
        if rate is None:
            raise ValueError(NO_RATE)
        if not names:
            warn_if_transposed(*recording.shape, "The recording")
        recordings.append(
            Recording(recording, sfreq=rate, channel_names=names, units=units)
        )
    return recordings


def read_events(events: Any, recordings: Sequence[Recording]) -> list[list[Annotation]]:
    each = intervals_of_each(events, recordings)
    return [[event for event in own if not is_background(event.text)] for own in each]
