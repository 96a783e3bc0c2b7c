"""A folder of recordings with their events and patients."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .._data._events import Annotation
from .._data._recording import Recording
from .._utils._params import check_option
from .._utils._typing import Array
from .._utils._warnings import warn
from ._chbmit import read_summary
from ._edf import eeg_rate, list_channels, read_edf
from ._event_files import read_events
from ._text import read_text

_SIGNALS = (".edf", ".bdf", ".rec")
_TABLES = (".csv_bi", ".tsv", ".csv", ".edf", ".txt")  # the first that exists is read
_ROLE = r"([._ -](events?|annotations?|labels?|seizures?|hypnogram))?"
_COPIES = {"derivatives", "sourcedata", "__macosx"}
_NO_PATIENT = {
    "edf",
    "eeg",
    "data",
    "raw",
    "train",
    "dev",
    "eval",
    "test",
    "validation",
}


def read_folder(
    path: str | os.PathLike[str], *, unannotated: str = "skip"
) -> tuple[list[Recording], list[list[Annotation]], Array]:
    """Open all EDF and BDF files below a folder, with their events and patients.

    It reads BIDS, CHB-MIT and TUSZ trees, and a folder for each patient in which
    `night.edf` has a table such as `night.csv` or `night_events.tsv` beside it. Samples
    stay on disk. Of a file with mixed rates, the channels at the EEG's rate are kept.

    Parameters
    ----------
    path : path
        The folder.
    unannotated : {"skip", "keep", "raise"}, default="skip"
        What to do with a recording for which no file of events is found, which is not
        the same as having no seizure. "skip" names it in a warning and leaves it out.
        "keep" takes it, without a warning, as one without events.

    Returns
    -------
    recordings : list of Recording
        In the order of their paths. Their annotations include the events.
    events : list of list of Annotation
        Those of each recording.
    groups : ndarray of str
        The patient of each: from the file's name in the three known layouts, and
        otherwise the first folder below `path` that is not one like "train".

    See Also
    --------
    read_edf, read_events : Read one file each.
    sklearn_ordinal.Preprocessor : Makes unlike recordings comparable.

    Examples
    --------
    >>> import edfio
    >>> import numpy as np
    >>> import tempfile
    >>> from sklearn_ordinal.io import read_folder, write_events
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/night.edf"
    >>> edfio.Edf([edfio.EdfSignal(np.arange(512.0), 256, label="Cz")]).write(path)
    >>> write_events(f"{folder.name}/night.tsv", [(0.5, 1.5, "sz")])
    >>> recordings, events, patients = read_folder(folder.name)
    >>> events
    [[Annotation(start=0.5, stop=1.5, text='sz')]]
    >>> folder.cleanup()
    """
    root = Path(path).expanduser()
    check_option(unannotated, "unannotated", ("skip", "keep", "raise"))
    if not root.is_dir():
        raise NotADirectoryError(f"{root} is not a folder.")
    recordings, events, groups, unknown = [], [], [], []
    for files in _listings(root):
        summaries = _summaries(files)
        for file in files:
            if file.suffix.lower() not in _SIGNALS or not (
                rates := list_channels(file)
            ):
                continue
            recording = read_edf(file, sfreq=eeg_rate(rates))
            own = summaries.get(file.stem.lower())
            if table := _table_of(file, files):
                own = read_events(table, recording=recording)
            if own is None:
                unknown.append(str(file.relative_to(root)))
                if unannotated != "keep":
                    continue
            marks = sorted({*recording.annotations, *(own or ())})
            recordings.append(Recording(recording, annotations=marks))
            events.append(own or [])
            groups.append(_patient(file, root))
    if unknown and unannotated != "keep":
        message = (
            f"No events were found for {', '.join(unknown)}. Put a table beside each, "
            'or pass unannotated="keep" if they truly have none.'
        )
        if unannotated == "raise" or not recordings:
            raise ValueError(message)
        warn(f"{message} They are left out.")
    if not recordings:
        raise ValueError(f"{root} holds no EDF or BDF file.")
    return recordings, events, np.array(groups)


def _listings(root: Path) -> Iterator[list[Path]]:
    """Yield the visible files of each folder, once even if links lead there again."""
    seen = set()
    for parent, folders, files in os.walk(root, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(
            f for f in folders if f[0] != "." and f.lower() not in _COPIES
        )
        yield [Path(parent, name) for name in sorted(files) if name[0] != "."]


def _summaries(files: list[Path]) -> dict[str, list[Annotation]]:
    return {
        name: events
        for file in files
        if file.name.lower().endswith("summary.txt")
        for name, events in read_summary(read_text(file), file).items()
    }


def _table_of(file: Path, files: list[Path]) -> Path | None:
    stem = re.escape(re.sub(r"_i?eeg$", "", file.stem.lower()))
    stem = re.sub(r"\w\\-psg$", ".", stem)  # Sleep-EDF varies the last letter
    pattern = re.compile(rf"{stem}(_i?eeg)?(\.[eb]df)?{_ROLE}")
    found = [
        other
        for suffix in _TABLES
        for other in files
        if other.suffix.lower() == suffix and pattern.fullmatch(other.stem.lower())
        if suffix != ".edf" or not list_channels(other)
    ]
    return found[0] if found else None


def _patient(file: Path, root: Path) -> str:
    name = re.match(
        r"sub-[A-Za-z0-9]+(?=_)|\w{8}(?=_s\d+_t\d+)|chb\d\d(?=[a-z]?_)", file.name
    )
    if name:
        return "chb01" if name[0] == "chb21" else name[0]  # one patient, recorded twice
    folders = file.relative_to(root).parts[:-1]
    return next(
        (f for f in folders if f.lower() not in _NO_PATIENT), root.resolve().name
    )
