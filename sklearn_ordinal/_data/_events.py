"""Events on the time axis of a recording."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._event_columns import Column, find_columns


class Annotation(NamedTuple):
    """An event, in seconds from the first sample of its recording.

    Plain tuples serve wherever one is taken.

    Attributes
    ----------
    start, stop : float
        When it begins and ends. They are equal for a marker.
    text : str
        What it is.

    See Also
    --------
    read_events : Reads them from a table.

    Examples
    --------
    >>> from sklearn_ordinal.io import Annotation
    >>> Annotation(10, 25, "sz").stop
    25
    """

    start: float
    stop: float
    text: str = ""


def is_background(text: str) -> bool:
    """Return whether a text says that nothing happens."""
    return text.strip().lower() in ("bckg", "background")


def is_seizure(text: str) -> bool:
    return re.fullmatch(r"sz([_-].*)?|seiz|seizure|\w\wsz", text.lower()) is not None


def check_events(events: Iterable[Any], name: str) -> tuple[Annotation, ...]:
    """Accept intervals, a data frame of them, or `mne.Annotations`."""
    if hasattr(events, "columns"):
        events = _rows(events, name)
    checked = []
    for event in events:
        try:
            if isinstance(event, dict):  # as MNE gives them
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
        checked.append(annotation)
    return tuple(checked)


def _rows(frame: Any, name: str) -> Iterator[tuple]:
    titles = list(frame.columns)
    if (columns := find_columns(titles)) is None:
        raise ValueError(
            f"{name} needs the columns onset and duration, or start and stop, in "
            f"seconds; got {titles}."
        )

    def seconds(column: Column) -> Array:
        values = np.asarray(frame[titles[column.place]])
        if values.dtype.kind == "m":
            return values / np.timedelta64(1, "s")
        try:
            if values.dtype.kind != "M":
                cells = [np.nan if str(v) in ("n/a", "<NA>") else v for v in values]
                return np.array(cells, float) * column.seconds
        except (TypeError, ValueError):
            pass
        raise ValueError(
            f"The column {titles[column.place]!r} of {name} must hold seconds from the "
            f"first sample, got {values[:3]}."
        )

    starts = seconds(columns.start)
    if columns.duration:
        stops = starts + np.nan_to_num(seconds(columns.duration), posinf=np.inf)
    elif columns.stop:
        stops = seconds(columns.stop)
    texts = [""] * len(starts) if columns.text is None else frame[titles[columns.text]]
    known = ["" if str(text) in ("nan", "None", "<NA>") else text for text in texts]
    return zip(starts.tolist(), stops.tolist(), known, strict=True)
