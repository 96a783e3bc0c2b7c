"""A folder of recordings with their events, patients and labels."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._data._recording import with_subject
from .._data._study import Study
from .._events._texts import TextChoice
from .._utils._messages import listing, warn
from .._utils._params import check_option
from ._events import TableOptions, without_background
from ._folder_events import EventFinder, Found, with_events
from ._layouts import Matches, list_folder
from ._patients import check_patients
from ._people import People
from ._recordings import Opened, Sidecars, is_bids, open_file


class Survey:
    """The files below a folder, and why each one that is not read is left out."""

    def __init__(self, root: Path, errors: str) -> None:
        self.root, self.errors = root, errors
        self.listing = list_folder(root)
        self.sidecars = Sidecars(root)
        self.matches = Matches(self.listing, self.sidecars)
        self.left_out = dict(self.listing.skipped)
        self.failures: list[str] = []

    def name(self, file: Path) -> str:
        is_below = file.is_relative_to(self.root)
        return (file.relative_to(self.root) if is_below else file).as_posix()

    @contextmanager
    def _guarded(self, file: Path, skip: bool = False) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, ImportError) as error:
            if self.errors == "skip" or skip:
                self.left_out[file] = str(error)
                self.failures.append(f"{self.name(file)} ({error})")
            elif type(error) is ValueError:
                advice = f'To go on without {self.name(file)}, pass errors="skip".'
                raise ValueError(f"{error} {advice}") from error
            else:
                raise

    def open_recordings(self) -> dict[Path, Opened]:
        for failure in self.listing.failures:
            with self._guarded(Path(failure.filename), skip=True):
                raise failure
        files, opened = self.listing.recordings, {}
        for file in files:
            with self._guarded(file):
                if first := self.listing.rivals.get(file):
                    raise ValueError(
                        f"{file} differs from {first.name} beside it, or is damaged, "
                        f"and a table with their name could be of either. Rename one."
                    )
                opened[file] = open_file(file, self.sidecars)
        # MNE reads a FIF file that was split together with its later parts.
        later = {p.resolve() for one in opened.values() for p in one.parts[1:]}
        for twin, first in self.listing.twins.items():
            self.left_out[twin] = f"a copy of {first.name}"
        return {f: one for f, one in opened.items() if f.resolve() not in later}

    def find_events(
        self, opened: dict[Path, Opened], finder: EventFinder
    ) -> dict[Path, Found]:
        found = {}
        for file, one in opened.items():
            with self._guarded(file):
                found[file] = finder.find(file, one.recording)
        return found

    def unread_lists(self, found: dict[Path, Found], finder: EventFinder) -> list[Path]:
        """Return the files that look like lists of events, and serve no recording."""
        summaries = [file for each in self.matches.summaries.values() for file in each]
        strays = [file for file in summaries if not finder.sources.get(file)]
        strays += [file for file in self.matches.strays if file not in finder.sources]
        for file in [*strays, *(file for one in found.values() for file in one.unread)]:
            self.left_out.setdefault(file, "not read")
        return strays

    def warn_of_failures(self) -> None:
        if self.failures:
            more = len(self.failures) - 5
            warn(
                "These cannot be read, and are left out: "
                f"{'; '.join(self.failures[:5])}"
                + (f"; and {more} more, which summary() lists." if more > 0 else "")
            )

    def without_unannotated(
        self, found: dict[Path, Found], strays: list[Path], unannotated: str
    ) -> list[Path]:
        """Return the recordings to keep, and name what the others' events may be in."""
        bare = [file for file, one in found.items() if one.table is None]
        if not bare:
            return list(found)
        message = f"No events were found for {', '.join(map(self.name, bare[:20]))}"
        message += f" and {len(bare) - 20} more." if len(bare) > 20 else "."
        if all(map(is_bids, bare)):  # whose other folders hold tables of many kinds
            folders = {file.parent for file in bare}
            strays = [file for file in strays if file.parent in folders]
        lists = [*(other for file in bare for other in found[file].unread), *strays]
        hints = ""
        if names := [self.name(file) for file in dict.fromkeys(lists)]:
            hints += (
                f" {listing(names)} may hold some: name the right one with tables=."
            )
        if unannotated == "keep":
            if names:
                warn(
                    f"{listing(names)} may hold events, but are not read. To read one, "
                    "name it with tables=."
                )
            return list(found)
        if texts := sorted(
            {text for file in bare for text in found[file].unused_texts}
        ):
            hints += (
                f" Annotations inside the files read {listing(texts)}: choose the "
                "events with texts=, or pass texts=[] if none is one."
            )
        message += hints or " Put a table beside each, or name it with tables=."
        message += ' Pass unannotated="keep" if they truly have none.'
        if len(bare) == len(found):
            message += " If each file or patient has one label, pass labels=."
        if unannotated == "raise" or len(bare) == len(found):
            raise ValueError(message)
        warn(f"{message} They are left out.")
        self.left_out |= dict.fromkeys(bare, "no events were found")
        return [file for file in found if found[file].table is not None]

    def leave_out_unlabelled(self, faults: dict[Path, str], n_files: int) -> None:
        if not faults:
            return
        each = [f"{self.name(file)} ({why})" for file, why in faults.items()]
        more = f"; and {len(each) - 5} more" if each[5:] else ""
        names = "; ".join(each[:5]) + more
        if len(faults) == n_files:
            raise ValueError(
                f"No recording has a label and a row: {names}. If the patients are "
                "wrong, say who is who with patients=."
            )
        if self.errors == "raise":
            raise ValueError(
                f"These lack a label or a row: {names}. To go on without them, pass "
                'errors="skip".'
            )
        warn(f"These lack a label or a row, and are left out: {names}.")
        self.left_out |= faults

    def row(self, file: Path, opened: Opened, found: Found) -> dict[str, Any]:
        texts = sorted({event.text for event in found.chosen})
        unchosen = {event.text for event in without_background(found.events)}
        omitted = {
            "channels at other rates": opened.other_rates,
            "events": sorted(unchosen - set(texts)),
            "annotations": found.unused_texts,
        }
        table = found.table
        return {
            "file": self.name(file),
            "table": self.name(table) if isinstance(table, Path) else table or "none",
            "n_events": len(found.chosen),
            "texts": ", ".join(texts[:5]) + (", ..." if len(texts) > 5 else ""),
            "left_out": "; ".join(
                f"{kind}: {listing(names, 5)}"
                for kind, names in omitted.items()
                if names
            ),
        }

    def rows_left_out(self) -> list[dict[str, Any]]:
        return [
            {"file": self.name(file), "left_out": reason}
            for file, reason in sorted(self.left_out.items())
        ]


def read_folder(
    path: str | os.PathLike[str],
    *,
    labels: str | Callable[[Path], Any] | None = None,
    participants: Any = None,
    unannotated: str = "skip",
    tables: Callable[[Path], Any] | None = None,
    patients: str | Callable[[Path], Any] | None = None,
    errors: str = "raise",
    columns: dict[str, Any] | None = None,
    texts: Any = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Study:
    """Open all recordings below a folder, with their events, patients and labels.

    It reads BIDS, CHB-MIT and TUSZ trees, and a folder for each patient in which
    `night.edf` has a table such as `night.csv` or `night_events.xlsx` beside it. Files
    are opened as by `read_recording`. Where the names allow several readings, an error
    names the keyword that settles it. The result's `summary()` shows every choice.

    Parameters
    ----------
    path : path
        The folder.
    labels : str or callable, default=None
        One label for each recording: the title of a column of the participants' table,
        or a function of the recording's `pathlib.Path`. Tables of events are then
        optional. A recording without a label is refused.
    participants : path or data frame, default=None
        A table with a row for each patient, and their ids under a title such as
        "participant_id", or in its index. By default it is the folder's
        `participants.tsv`. Ids match despite "sub-", letter case and lost leading
        zeros, and settle who is who where the paths alone do not.
    unannotated : {"skip", "keep", "raise"}, default="skip"
        What to do with a recording for which no events are found, which is not the
        same as having no seizure. "skip" names it in a warning and leaves it out.
        "keep" takes it as one without events, and so does "skip" with `labels`.
    tables : callable, default=None
        From the `pathlib.Path` of a recording to that of its table. It may also return
        the same path for the file's own annotations, None for no table, or the events.
    patients : {"file", "folder"} or callable, default=None
        Whose a recording is: the name of its file, that of the folder which holds it,
        or a function of its `pathlib.Path`. By default that comes from the file's name
        in the three known layouts, and is otherwise the first folder below `path` that
        is not one like "train". Paths that have another reading are refused.
    errors : {"raise", "skip"}, default="raise"
        "skip" leaves out, with a warning, a recording that is damaged, whose table
        is, or that lacks its label.
    %(columns)s
    %(texts)s
    %(decimal)s
    %(sheet)s
    %(encoding)s

    Returns
    -------
    recordings, events, groups : Study
        A tuple, with the further attributes `labels` and `participants`.
        The recordings carry their patients into `make_epochs`, and their
        annotations include all events of their tables. With `texts`, a recording
        without a table takes its events from its own annotations.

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
    if not (tables is None or callable(tables)):
        raise TypeError(f"tables must be a function of a path, got {tables!r}.")
    check_patients(patients)
    wanted = None if texts is None else TextChoice.check(texts)
    options = TableOptions.check(columns, decimal, sheet, encoding)
    if not root.is_dir():
        raise NotADirectoryError(f"{root} is not a folder.")

    survey = Survey(root, errors)
    expects_events = labels is None or unannotated == "raise"
    finder = EventFinder(
        root, survey.matches, tables, options, wanted, expects_events=expects_events
    )
    opened = survey.open_recordings()
    found = survey.find_events(opened, finder)
    strays = [] if tables else survey.unread_lists(found, finder)
    survey.warn_of_failures()
    if not found:
        raise ValueError(
            f"{root} holds no EDF, BDF or other recording that can be read."
        )
    kept = list(found)
    if expects_events:
        kept = survey.without_unannotated(found, strays, unannotated)
    if wanted:
        present = {event.text for file in kept for event in found[file].events}
        wanted.check_against(present, str(root))

    people = People(
        root, kept, options, patients=patients, labels=labels, participants=participants
    )
    owners = people.patients_of(kept)
    given, faults = people.labels_of(owners)
    survey.leave_out_unlabelled(faults, len(kept))
    if isinstance(participants, str | os.PathLike):
        survey.left_out.pop(root / participants, None)
        survey.left_out.pop(Path(participants).absolute(), None)

    groups = [owners[file] for file in given]
    recordings = [
        with_subject(with_events(opened[file].recording, found[file]), owners[file])
        for file in given
    ]
    study = Study(
        (recordings, [found[file].chosen for file in given], np.array(groups))
    )
    study.labels = None if labels is None else np.array(list(given.values()))
    study._participants = people.columns_of(groups)
    rows = [
        survey.row(file, opened[file], found[file])
        | {"patient": owners[file], "label": label}
        for file, label in given.items()
    ]
    study._rows = rows + survey.rows_left_out()
    if unrecorded := people.unrecorded(groups):
        why = f"no recording: {listing(unrecorded)}"
        study._rows.append({"file": "the participants", "left_out": why})
    return study
