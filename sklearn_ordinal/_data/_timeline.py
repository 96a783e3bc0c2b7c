"""Events and gaps on the time axis of a recording."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._utils._typing import Array


class Annotation(NamedTuple):
    """An event, in seconds from the first sample."""

    start: float
    stop: float
    text: str = ""


class Stretch(NamedTuple):
    """Samples recorded without a gap, and the second at which they begin."""

    start: int
    stop: int
    onset: float


def check_events(events: Iterable[Sequence], name: str) -> tuple[Annotation, ...]:
    checked = []
    for event in events:
        try:
            start, stop, *text = event
            annotation = Annotation(float(start), float(stop), *map(str, text))
        except (TypeError, ValueError):
            annotation = Annotation(np.nan, np.nan)
        if isinstance(event, str) or not annotation.start <= annotation.stop:
            raise ValueError(
                f"{name} must hold (start, stop) or (start, stop, text) in seconds, "
                f"with start <= stop; got {event!r}."
            )
        checked.append(annotation)
    return tuple(checked)


def to_seconds(samples: Array, sfreq: float, stretches: Sequence[Stretch]) -> Array:
    if len(stretches) <= 1:
        return samples / sfreq
    starts, _, onsets = np.array(stretches).T
    index = np.searchsorted(starts, samples, side="right") - 1
    return onsets[index] + (samples - starts[index]) / sfreq
