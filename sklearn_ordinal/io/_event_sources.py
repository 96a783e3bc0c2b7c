"""Files of events in each form, opened once and asked for any recording's events."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

from .._data._clock import DAY, Clock, seconds_between, shifted
from .._data._events import Annotation
from .._data._tables import CellTable, Choices, events_in
from .._data._texts import is_seizure
from .._utils._warnings import warn
from ._chbmit import is_summary, read_summary
from ._delimited import table_of_text
from ._edf_annotations import read_annotations
from ._edf_header import holds_annotations, is_edf, read_header
from ._text import read_text
from ._workbooks import is_workbook, table_of_workbook

# It gives None if the file lists only other recordings.
EventSource: TypeAlias = Callable[[Clock], list[Annotation] | None]

# A spreadsheet would run a cell that begins like this; an apostrophe keeps it text.
FORMULA = re.compile(r"'*\s*[=+@-]")
_TUSZ = {"channel", "start_time", "stop_time", "label"}


class Summary(dict[str, list[Annotation]]):
    """The seizures of each file in a summary of CHB-MIT."""

    @classmethod
    def of_file(cls, path: Path) -> "Summary":
        return cls(read_summary(read_text(path), path))

    def __call__(self, clock: Clock) -> list[Annotation] | None:
        return self.get(clock.path.stem.lower()) if clock.path else None


def open_events(
    path: Path, choices: Choices, decimal: str | None = None, sheet: str | None = None
) -> EventSource:
    """Tell the form of a file by its content."""
    with path.open("rb") as file:
        first_bytes = file.read(8)
    if is_edf(first_bytes):
        return partial(_from_edf, path)
    if is_workbook(first_bytes):
        return source_of_table(
            table_of_workbook(path, choices, sheet), choices, decimal
        )
    text = read_text(path)
    if is_summary(text):
        return Summary(read_summary(text, path))
    return source_of_table(table_of_text(text, path, choices), choices, decimal)


def source_of_table(
    table: CellTable, choices: Choices, decimal: str | None
) -> EventSource:
    return partial(_from_table, table, choices, decimal)


def _from_table(
    table: CellTable, choices: Choices, decimal: str | None, clock: Clock
) -> list[Annotation] | None:
    events = events_in(table, choices, clock, decimal)
    if events is None:
        return None
    events = sorted(map(_without_guard, events))
    titles = {title.lower().replace(" ", "_") for title in table.header}
    return _merged(events) if titles >= _TUSZ else events


def _without_guard(event: Annotation) -> Annotation:
    is_guarded = event.text.startswith("'") and FORMULA.match(event.text)
    return event._replace(text=event.text[1:]) if is_guarded else event


def _merged(events: list[Annotation]) -> list[Annotation]:
    """Join the rows of one event, of which TUSZ has one for each channel and phase."""
    merged: list[Annotation] = []
    latest: dict[str, int] = {}  # the place of each kind's last event
    for event in events:
        kind = "seiz" if is_seizure(event.text) else event.text
        if kind in latest and event.start <= merged[latest[kind]].stop:
            last = merged[latest[kind]]
            merged[latest[kind]] = last._replace(stop=max(last.stop, event.stop))
        else:
            latest[kind] = len(merged)
            merged.append(event)
    return merged


def _from_edf(path: Path, clock: Clock) -> list[Annotation]:
    header = read_header(path)
    if not any(map(holds_annotations, header.signals)):
        raise ValueError(f"{path} is a plain EDF file, which cannot hold annotations.")
    timing = read_annotations(path, header)
    # Without signals there is no first sample, so times count from the header's start.
    shift = 0.0 if header.data_signals else timing.first_onset
    if header.start_time and clock.start_time:
        apart = seconds_between(clock.start_time, header.start_time)
        if abs(apart) < DAY:
            shift = apart + timing.first_onset
        else:
            warn(
                f"{path} starts on {header.start_time}, but the recording on "
                f"{clock.start_time}. They are taken to start together."
            )
    return shifted(timing.annotations, shift)
