"""Writing events as SzCORE's table."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._data._opening import open_recording
from .._data._recording import Recording, clock_of
from .._events._annotations import Annotation, DetectedEvent, DetectedEvents
from .._events._cells import MISSING
from .._events._clock import Clock
from .._events._forms import check_events
from .._events._stretches import spans_in_seconds
from .._utils._files import write_text
from .._utils._params import check_real
from ._edf_format import is_edf
from ._events import FORMULA
from ._table_files import has_header, read_text
from ._workbooks import is_workbook

_SZCORE = "onset duration eventType confidence channels dateTime recordingDuration"
_SLIVER_SECONDS = 0.05  # by which resampling may move the end of a stretch


def write_events(
    path: str | os.PathLike[str],
    events: Iterable[Sequence],
    *,
    recording: Any = None,
    duration_seconds: float | None = None,
) -> None:
    """Write events as SzCORE's tab-separated table, whole or not at all.

    An event without text gets the type "sz". No event at all gives one "bckg" row over
    each recorded stretch, or for a detector's list over each span that it has judged.
    A text that a spreadsheet would run as a formula gets an apostrophe in front, which
    `read_events` removes.

    Parameters
    ----------
    path : path
        The file. One that exists is replaced only if it is a table of events, and keeps
        its permissions.
    events : sequence of (start, stop) or (start, stop, text)
        In seconds from the first sample. The events of an `EventDetector` also fill
        the columns `confidence` and `channels`.
    recording : Recording or mne.io.Raw, default=None
        Gives the columns `dateTime` and `recordingDuration`, which are otherwise "n/a".
    duration_seconds : float, default=None
        The length of the recording, in place of `recording`. A table without events
        needs one of the two.

    See Also
    --------
    read_events : Reads this and other forms.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_ordinal.io import read_events, write_events
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_events(path := pathlib.Path(folder, "night.tsv"), [(10, 25)])
    ...     read_events(path)
    [Annotation(start=10.0, stop=25.0, text='sz')]
    """
    target = Path(path).expanduser()
    opened = None if recording is None else open_recording(recording)
    clock = Clock() if opened is None else clock_of(opened)
    given = events if hasattr(events, "columns") else list(events)
    checked: Sequence[Annotation] = check_events(given, "events", clock)
    if isinstance(given, list):  # checking would drop their confidence and channels
        pairs = zip(given, checked, strict=True)
        checked = [one if isinstance(one, DetectedEvent) else c for one, c in pairs]
    if not np.isfinite([(event.start, event.stop) for event in checked]).all():
        raise ValueError("events must have finite times.")
    length = clock.end_or(np.nan)
    if duration_seconds is not None:
        length = check_real(duration_seconds, "duration_seconds")
    if not checked and np.isnan(length):
        raise ValueError(
            "A table without events must say how long the recording is. Pass "
            "recording=, with a rate, or duration_seconds=."
        )
    check_replaceable(target)
    unjudged = events.unjudged if isinstance(events, DetectedEvents) else _gaps(opened)
    write_text(target, event_table(sorted(checked), unjudged, clock.start_time, length))


def _gaps(recording: Recording | None) -> list[Annotation]:
    if recording is None or not recording.sfreq:
        return []
    spans = spans_in_seconds(recording.stretches, recording.sfreq)
    between = ((stop, start) for (_, stop), (start, _) in pairwise([(0, 0), *spans]))
    return [Annotation(a, b, "gap") for a, b in between if b - a > _SLIVER_SECONDS]


def event_table(
    events: Sequence[Annotation],
    unjudged: Sequence[Annotation],
    start_time: datetime | None,
    length: float,
) -> str:
    when = f"{start_time:%Y-%m-%d %H:%M:%S}" if start_time else MISSING
    rows = [
        [
            _number(event.start),
            _number(event.stop - event.start),
            event.text or "sz",
            _number(getattr(event, "confidence", np.nan)),
            ",".join(getattr(event, "channels", ())) or MISSING,
            when,
            _number(length),
        ]
        for event in events or _background(unjudged, length)
    ]
    return delimited([_SZCORE.split(), *rows])


def _background(unjudged: Sequence[Annotation], length: float) -> list[Annotation]:
    starts = [0, *(span.stop for span in unjudged)]
    stops = [*(min(span.start, length) for span in unjudged), length]
    least = _SLIVER_SECONDS if unjudged else 0
    judged = zip(starts, stops, strict=True)
    return [Annotation(a, b, "bckg") for a, b in judged if b - a > least]


def delimited(rows: Iterable[Sequence[Any]], separator: str = "\t") -> str:
    """Lay out cells so that a spreadsheet runs none of them as a formula."""
    content = io.StringIO()
    writer = csv.writer(content, delimiter=separator, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in rows)
    return content.getvalue()


class _Number(str):
    """A cell whose minus sign starts no formula."""


def _number(value: float) -> str:
    if np.isnan(value):
        return MISSING
    return _Number(np.format_float_positional(float(value), 6, min_digits=2))


def _cell(value: Any) -> Any:
    if isinstance(value, _Number) or not isinstance(value, str):
        return None if value != value else value  # NaN leaves the cell empty
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if FORMULA.match(text) else text


def check_replaceable(path: Path) -> None:
    """Refuse to write a table of events over anything else that holds data."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        first_bytes = file.read(8)
    if not (is_edf(first_bytes) or is_workbook(first_bytes)):
        with suppress(ValueError):  # no text, or far too long
            text = read_text(path).strip()
            is_table = path.suffix.lower() in (".tsv", ".csv")
            has_no_rows = "\n" not in text and text.replace("\t", "").isprintable()
            if not text or has_header(text) or (is_table and has_no_rows):
                return
    raise FileExistsError(
        f"{path} exists and is no table of events, so it is not overwritten. Name "
        "another file for the output."
    )
