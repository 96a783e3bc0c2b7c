"""A folder of recordings with their events and patients."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._data._recording import Recording
from .._data._tables import check_choices
from .._data._texts import TextChoice
from .._utils._params import check_option
from ._event_reading import without_background
from ._folder_events import EventFinder, Found, warn_of_choices
from ._patients import patients_of
from ._study import Study, make_study
from ._survey import Survey


def read_folder(
    path: str | os.PathLike[str],
    *,
    unannotated: str = "skip",
    tables: Callable[[Path], Any] | None = None,
    patients: Callable[[Path], Any] | None = None,
    errors: str = "raise",
    columns: dict[str, Any] | None = None,
    texts: Any = None,
) -> Study:
    """Open all recordings below a folder, with their events and patients.

    It reads BIDS, CHB-MIT and TUSZ trees, and a folder for each patient in which
    `night.edf` has a table such as `night.csv` or `night_events.xlsx` beside it. Files
    are opened as by `read_recording`. Where the names allow several readings, a warning
    gives them, and the result's `summary()` shows every choice.

    Parameters
    ----------
    path : path
        The folder.
    unannotated : {"skip", "keep", "raise"}, default="skip"
        What to do with a recording for which no events are found, which is not the
        same as having no seizure. "skip" names it in a warning and leaves it out.
        "keep" takes it as one without events.
    tables : callable, default=None
        From the `pathlib.Path` of a recording to that of its table. It may also return
        the same path for the file's own annotations, None for no table, or the events.
    patients : callable, default=None
        From the `pathlib.Path` of a recording to its patient. By default that comes
        from the file's name in the three known layouts, and is otherwise the first
        folder below `path` that is not one like "train".
    errors : {"raise", "skip"}, default="raise"
        "skip" leaves out, with a warning, a recording that is damaged or whose table
        is.
    %(columns)s
    %(texts)s

    Returns
    -------
    recordings, events, groups : Study
        A tuple. The recordings' annotations include all events of their tables. With
        `texts`, a recording without a table takes its events from its own annotations.

    See Also
    --------
    read_recording, read_events : Read one file each.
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
    root = Path(path).expanduser().absolute()
    check_option(unannotated, "unannotated", ("skip", "keep", "raise"))
    check_option(errors, "errors", ("raise", "skip"))
    for name, function in {"tables": tables, "patients": patients}.items():
        if not (function is None or callable(function)):
            raise TypeError(f"{name} must be a function of a path, got {function!r}.")
    wanted = None if texts is None else TextChoice.check(texts)
    choices = check_choices(columns)
    if not root.is_dir():
        raise NotADirectoryError(f"{root} is not a folder.")

    survey = Survey(root, errors)
    finder = EventFinder(root, survey.matches, tables, choices, wanted)
    opened = survey.open_recordings()
    found = survey.find_events(opened, finder)
    strays = [] if tables else survey.unread_lists(found, finder)
    survey.warn_of_failures()
    warn_of_choices({survey.name(file): found[file] for file in found}, survey.name)
    kept = survey.without_unannotated(found, strays, unannotated)
    if wanted:
        present = {event.text for file in kept for event in found[file].events}
        wanted.warn_of_absent(present, str(root))

    groups = patients_of(kept, root) if patients is None else _named(patients, kept)
    rows = [
        survey.row(file, patient, opened[file], found[file])
        for file, patient in zip(kept, groups, strict=True)
    ]
    return make_study(
        [_with_events(opened[file].recording, found[file]) for file in kept],
        [found[file].chosen for file in kept],
        np.array(groups),
        rows + survey.rows_left_out(),
    )


def _named(patients: Callable[[Path], Any], files: list[Path]) -> list[Any]:
    names = [patients(file) for file in files]
    for file, name in zip(files, names, strict=True):
        if name is None or name == "":
            raise ValueError(f"patients gives {name!r} for {file}, which needs a name.")
    return [str(name) if isinstance(name, Path) else name for name in names]


def _with_events(recording: Recording, found: Found) -> Recording:
    marks = {*recording.annotations, *without_background(found.events), *found.chosen}
    return Recording(recording, annotations=sorted(marks))
