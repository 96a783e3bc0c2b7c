"""Reading the events of a recording from any kind of file, and handing them to MNE."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._data._opening import wrap_recording
from .._data._recording import Recording, clock_of
from .._data._sources import is_mne
from .._events._annotations import Annotation, is_background, is_seizure
from .._events._cells import CellTable, table_of_frame
from .._events._clock import DAY, Clock, seconds_between, shifted, started_apart
from .._events._columns import Choices, check_choices
from .._events._forms import check_events
from .._events._table import events_in
from .._events._texts import TextChoice
from .._utils._messages import import_extra, listing, warn
from .._utils._params import check_option
from ._edf_format import holds_annotations, is_edf, read_annotations, read_header
from ._recordings import clock_of_file
from ._table_files import read_text, table_of_text
from ._workbooks import is_workbook, table_of_workbook

# It gives None if the file lists only other recordings.
EventSource: TypeAlias = Callable[[Clock], list[Annotation] | None]

# A spreadsheet would run a cell that begins like this; an apostrophe keeps it text.
FORMULA = re.compile(r"'*\s*[=+@-]")
_TUSZ = {"channel", "start_time", "stop_time", "label"}

# All are matched against single lines, stripped of what a spreadsheet adds.
_FILE = re.compile(r"\W*File +Name *: *(.*)", re.I)
_COUNT = re.compile(r"\W*Number +of +Seizures[^:]*: *(\d+)", re.I)
_TIME = re.compile(r"\W*Seizure ?\d* ?(Start|End) +Time *:(.*)", re.I)
_SECONDS = re.compile(r" *(\d+(?:\.\d+)?) ?(?:s|secs?|seconds?)?", re.I)


class TableOptions(NamedTuple):
    """What the user has said of how tables are written."""

    choices: Choices
    decimal: str | None
    sheet: str | None
    encoding: str | None

    @classmethod
    def check(
        cls, columns: Any, decimal: Any, sheet: Any, encoding: Any
    ) -> "TableOptions":
        if decimal is not None:
            check_option(decimal, "decimal", (".", ","))
        if encoding is not None:
            codecs.lookup(encoding)  # which names an unknown one
        return cls(check_choices(columns), decimal, sheet, encoding)


def read_events(
    path: Any,
    *,
    recording: Any = None,
    decimal: str | None = None,
    columns: dict[str, Any] | None = None,
    texts: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[Annotation]:
    """Read the events of a recording from a file, whose form is told by its content.

    It may be a BIDS or SzCORE table, a TUSZ `.csv` or `.csv_bi`, a CHB-MIT summary,
    an EDF+ file, a hypnogram, or any table with columns for onset and duration, or
    start and stop, as text or as a workbook. Rows that read "bckg" are no events. What
    has several readings gets an error that names the keyword which settles it.

    Parameters
    ----------
    path : path or data frame
        The file, or its table.
    recording : path, Recording or mne.io.Raw, default=None
        The recording that the events belong to. It chooses the rows of a list that
        covers many files, and places dates and times of day.
    %(decimal)s
    %(columns)s
    %(texts)s
    %(sheet)s
    %(encoding)s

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
    options = TableOptions.check(columns, decimal, sheet, encoding)
    wanted = None if texts is None else TextChoice.check(texts)
    if hasattr(path, "columns"):
        name = "the data frame"
        source = source_of_table(table_of_frame(path, name), options)
    else:
        name = str(path)
        source = open_events(Path(path).expanduser(), options)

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
    wanted.check_against({event.text for event in events}, name)
    return wanted.select(events)


def without_background(events: list[Annotation]) -> list[Annotation]:
    return [event for event in events if not is_background(event.text)]


def _clock(recording: Any) -> Clock:
    if recording is None:
        return Clock()
    if isinstance(recording, str | os.PathLike):
        return clock_of_file(Path(recording).expanduser())
    return clock_of(wrap_recording(recording))


class Summary(dict[str, list[Annotation]]):
    """The seizures of each file in a summary of CHB-MIT."""

    @classmethod
    def of_file(cls, path: Path, encoding: str | None) -> "Summary":
        return cls(read_summary(read_text(path, encoding), path))

    def __call__(self, clock: Clock) -> list[Annotation] | None:
        return self.get(clock.path.stem.lower()) if clock.path else None


def open_events(path: Path, options: TableOptions) -> EventSource:
    """Tell the form of a file by its content."""
    with path.open("rb") as file:
        first_bytes = file.read(8)
    if is_edf(first_bytes):
        return partial(_from_edf, path)
    if is_workbook(first_bytes):
        table = table_of_workbook(path, options.choices, options.sheet)
        return source_of_table(table, options)
    _refuse_known_binaries(path, first_bytes)
    text = read_text(path, options.encoding)
    if is_summary(text):
        return Summary(read_summary(text, path))
    return source_of_table(table_of_text(text, path, options.choices), options)


def _refuse_known_binaries(path: Path, first_bytes: bytes) -> None:
    if first_bytes.startswith(b"MATLAB"):
        raise ValueError(
            f"{path} is a MATLAB file, whose variables may mean anything. Load it with "
            "scipy.io.loadmat, and pass the events as (start, stop) in seconds."
        )
    if path.suffix.lower() == ".seizures":
        raise ValueError(
            f"{path} is in the binary format of WFDB, which is not read. CHB-MIT lists "
            "the same seizures in each folder's -summary.txt."
        )


def source_of_table(table: CellTable, options: TableOptions) -> EventSource:
    return partial(_from_table, table, options)


def _from_table(
    table: CellTable, options: TableOptions, clock: Clock
) -> list[Annotation] | None:
    events = events_in(table, options.choices, clock, options.decimal)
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
        if abs(apart) >= DAY:
            raise started_apart(
                f"{path} starts on", header.start_time, clock.start_time
            )
        shift = apart + timing.first_onset
    return shifted(timing.annotations, shift)


def _lines(text: str) -> list[str]:
    return [" ".join(line.split()).rstrip(' ",;') for line in text.split("\n")]


def is_summary(text: str) -> bool:
    if not re.search(r"Number\s+of\s+Seizures", text, re.I):
        return False
    return any(map(_FILE.match, _lines(text)))


def read_summary(text: str, path: Path) -> dict[str, list[Annotation]]:
    """Return the seizures of each file, by its name in lower case without a suffix."""
    blocks: list[tuple[str, int, list[tuple[int, str]]]] = []
    for number, line in enumerate(_lines(text), start=1):
        if name := _FILE.match(line):
            blocks.append((Path(name[1]).stem.lower(), number, []))
        elif blocks:
            blocks[-1][2].append((number, line))
    return {name: _seizures(first, lines, path) for name, first, lines in blocks}


def _seizures(first: int, lines: list[tuple[int, str]], path: Path) -> list[Annotation]:
    times: list[float] = []
    announced = None
    for number, line in lines:
        if count := _COUNT.match(line):
            announced = int(count[1])
        elif time := _TIME.match(line):
            is_end = len(times) % 2
            seconds = _SECONDS.fullmatch(time[2])
            if (
                not seconds
                or time[1].lower() != ("start", "end")[is_end]
                or (is_end and float(seconds[1]) < times[-1])
            ):
                raise ValueError(
                    f"Line {number} of {path} should give the "
                    f"{('start', 'end')[is_end]} of a seizure in seconds, but reads "
                    f"{line.strip()[:60]!r}."
                )
            times.append(float(seconds[1]))
    if announced is None:
        raise ValueError(
            f"Line {first} of {path} begins a file with no Number of Seizures."
        )
    if announced != len(times) / 2:
        raise ValueError(
            f"Line {first} of {path} begins a file that announces {announced} "
            f"seizure(s), but gives {len(times)} starts and ends."
        )
    return [
        Annotation(a, b, "sz") for a, b in zip(times[::2], times[1::2], strict=True)
    ]


def to_annotations(events: Iterable[Sequence], raw: Any) -> Any:
    """Turn events into annotations on the clock of an `mne.io.Raw`.

    Our events count from the first sample, and MNE's from the start of the
    measurement, which differs after a crop.

    Parameters
    ----------
    events : sequence of (start, stop) or (start, stop, text)
        In seconds from the first sample of `raw`. One without text reads "event".
    raw : mne.io.Raw
        The recording; it is not changed.

    Returns
    -------
    annotations : mne.Annotations
        For `raw.set_annotations`.

    See Also
    --------
    write_events : Writes them as a table.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sklearn_ordinal.io import to_annotations
    >>> info = mne.create_info(1, 100)
    >>> raw = mne.io.RawArray(np.zeros((1, 1000)), info, verbose=False)
    >>> to_annotations([(2, 5, "sz")], raw).duration
    array([3.])
    """
    if not (is_mne(raw) and hasattr(raw, "n_times")):
        raise TypeError(f"raw must be an mne.io.Raw, got {type(raw).__name__}.")
    clock = clock_of(Recording(raw))
    checked = check_events(events, "events", clock)
    for event in checked:
        if event.stop < 0 or event.start > clock.end_or(0):
            raise ValueError(
                f"The event {event.start, event.stop} lies outside the {clock.end:g} s "
                "of raw. Give events in seconds from its first sample."
            )
    date = raw.info["meas_date"]
    # Without a date, MNE counts new annotations from the first sample itself.
    offset = clock.mne_offset if date else 0
    return import_extra("mne", "eeg").Annotations(
        [event.start + offset for event in checked],
        [event.stop - event.start for event in checked],
        [event.text or "event" for event in checked],
        orig_time=date,
    )
