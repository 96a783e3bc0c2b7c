"""Reading the events of one recording."""

import os
from pathlib import Path
from typing import Any

from .._data._clock import Clock
from .._data._events import Annotation
from .._data._opening import wrap_recording
from .._data._recording import clock_of
from .._data._tables import check_choices, table_of_frame
from .._data._texts import TextChoice, is_background
from .._utils._params import check_option
from .._utils._warnings import listing, warn
from ._event_sources import Summary, open_events, source_of_table
from ._formats import clock_of_file


def read_events(
    path: Any,
    *,
    recording: Any = None,
    decimal: str | None = None,
    columns: dict[str, Any] | None = None,
    texts: Any = None,
    sheet: str | None = None,
) -> list[Annotation]:
    """Read the events of a recording from a file, whose form is told by its content.

    It may be a BIDS or SzCORE table, a TUSZ `.csv` or `.csv_bi`, a CHB-MIT summary,
    an EDF+ file, a hypnogram, or any table with columns for onset and duration, or
    start and stop, as text or as a workbook. Rows that read "bckg" are no events. What
    has several readings gets a warning or an error that names the keyword to settle it.

    Parameters
    ----------
    path : path or data frame
        The file, or its table.
    recording : path, Recording or mne.io.Raw, default=None
        The recording that the events belong to. It chooses the rows of a list that
        covers many files, and places dates and times of day.
    decimal : {".", ","}, default=None
        The decimal mark, for a table that does not show which it is.
    %(columns)s
    %(texts)s
    sheet : str, default=None
        The sheet of a workbook that has events on several.

    Returns
    -------
    events : list of Annotation
        `(start, stop, text)` in seconds from the first sample, in order of time.

    See Also
    --------
    write_events : Writes SzCORE's table.
    read_folder : Finds the events of each recording in a folder.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_ordinal.io import read_events
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "events.csv")
    ...     _ = path.write_text("Start;End;Label\\n10,5;30;seizure")
    ...     read_events(path)
    [Annotation(start=10.5, stop=30.0, text='seizure')]
    """
    if decimal is not None:
        check_option(decimal, "decimal", (".", ","))
    choices = check_choices(columns)
    wanted = None if texts is None else TextChoice.check(texts)
    if hasattr(path, "columns"):
        name = "the data frame"
        source = source_of_table(table_of_frame(path, name), choices, decimal)
    else:
        name = str(path)
        source = open_events(Path(path).expanduser(), choices, decimal, sheet)

    clock = _clock(recording)
    events = source(clock)
    if events is None and isinstance(source, Summary):
        raise ValueError(
            f"{name} covers the files {listing(list(source), 4)}, so recording= must "
            f"name one of them; got {clock.path or recording!r}."
        )
    if events is None:
        warn(f"No row of {name} names {clock.path}, so it gets no events.")
        return []
    if wanted is None:
        return without_background(events)
    wanted.warn_of_absent({event.text for event in events}, name)
    return wanted.select(events, clock.end_or(float("inf")))


def without_background(events: list[Annotation]) -> list[Annotation]:
    return [event for event in events if not is_background(event.text)]


def _clock(recording: Any) -> Clock:
    if recording is None:
        return Clock()
    if isinstance(recording, str | os.PathLike):
        return clock_of_file(Path(recording).expanduser())
    return clock_of(wrap_recording(recording))
