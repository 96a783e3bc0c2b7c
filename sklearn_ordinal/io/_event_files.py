"""Reading and writing files of events."""

import csv
import os
import secrets
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._data._events import Annotation, check_events
from .._data._recording import Recording
from .._utils._params import check_option, check_real
from .._utils._warnings import listing, warn
from ._chbmit import is_summary, read_summary
from ._edf_annotations import read_annotations
from ._edf_header import holds_annotations, read_header
from ._event_tables import FORMULA, MISSING, read_table
from ._text import read_text

_SZCORE = "onset duration eventType confidence channels dateTime recordingDuration"


def read_events(
    path: str | os.PathLike[str], *, recording: Any = None, decimal: str | None = None
) -> list[Annotation]:
    """Read the events of a recording from a file, whose form is told by its content.

    It may be a BIDS or SzCORE table, a TUSZ `.csv` or `.csv_bi`, a CHB-MIT summary,
    an EDF+ file, or any table with columns for onset and duration, or start and stop,
    as spreadsheets save it. Rows that read "bckg" are no events.

    Parameters
    ----------
    path : path
        The file.
    recording : path or Recording, default=None
        The recording that the events belong to. A CHB-MIT summary covers many, and
        needs the file's name, or the result of `read_edf`. An EDF+ file's events are
        counted from this recording's `start_time`.
    decimal : {".", ","}, default=None
        The decimal mark, for a table that does not show which it is.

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
    file = Path(path).expanduser()
    if decimal is not None:
        check_option(decimal, "decimal", (".", ","))
    with file.open("rb") as stream:
        if stream.read(8).rstrip(b" \0") in (b"0", b"\xffBIOSEMI"):
            return _from_edf(file, recording)
    text = read_text(file)
    if not is_summary(text):
        return read_table(text, file, decimal)
    files = read_summary(text, file)
    name = getattr(getattr(recording, "_source", None), "path", recording)
    key = Path(name).stem.lower() if isinstance(name, str | os.PathLike) else None
    if key not in files:
        raise ValueError(
            f"{file} covers the files {listing(list(files), 4)}, so recording= must "
            f"name one of them; got {name!r}."
        )
    return files[key or ""]


def _from_edf(file: Path, recording: Any) -> list[Annotation]:
    header = read_header(file)
    if not any(map(holds_annotations, header.signals)):
        raise ValueError(f"{file} is a plain EDF file, which cannot hold annotations.")
    events, onsets = read_annotations(file, header)
    # Without signals there is no first sample, so times count from the header's start.
    first = float(np.nan_to_num(onsets[0])) if onsets else 0.0
    shift = 0.0 if header.data_signals else first
    if header.start_time and (other := getattr(recording, "start_time", None)):
        apart = (header.start_time - other.replace(tzinfo=None)).total_seconds()
        if abs(apart) < 86400:
            shift = apart + first
        else:
            warn(
                f"{file} starts on {header.start_time}, but the recording on {other}. "
                "They are taken to start together."
            )
    return [Annotation(a + shift, b + shift, text) for a, b, text in events]


def write_events(
    path: str | os.PathLike[str],
    events: Iterable[Sequence],
    *,
    recording: Any = None,
    duration_seconds: float | None = None,
) -> None:
    """Write events as SzCORE's tab-separated table, whole or not at all.

    An event without text gets the type "sz", and no event at all gives one "bckg" row
    over the whole recording. A text that a spreadsheet would run as a formula gets an
    apostrophe in front, which `read_events` removes.

    Parameters
    ----------
    path : path
        The file, which is replaced if it exists.
    events : sequence of (start, stop) or (start, stop, text)
        In seconds from the first sample.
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
    checked = sorted(check_events(events, "events"))
    if not np.isfinite([event[:2] for event in checked]).all():
        raise ValueError("events must have finite times.")
    source = None if recording is None else Recording(recording)
    length = source._end if source else np.nan
    if duration_seconds is not None:
        length = check_real(duration_seconds, "duration_seconds")
    if not checked and np.isnan(length):
        raise ValueError(
            "A table without events must say how long the recording is. Pass "
            "recording=, with a rate, or duration_seconds=."
        )
    when = source and source.start_time and f"{source.start_time:%Y-%m-%d %H:%M:%S}"
    rest = [MISSING, MISSING, when or MISSING, _number(length)]
    rows = [
        [_number(start), _number(stop - start), _text(text or "sz"), *rest]
        for start, stop, text in checked or [Annotation(0, length, "bckg")]
    ]
    _replace(Path(path).expanduser(), [_SZCORE.split(), *rows])


def _number(value: float) -> str:
    if np.isnan(value):
        return MISSING
    return np.format_float_positional(float(value), 6, min_digits=2)


def _text(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if FORMULA.match(text) else text


def _replace(path: Path, rows: list[list[str]]) -> None:
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder of {path} does not exist.")
    draft = target.with_name(f".{secrets.token_hex(8)}.tsv")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerows(rows)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
