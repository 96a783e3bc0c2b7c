"""The patient and the label of each file, from its path and the participants' table."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._events._cells import Row, is_blank
from .._utils._files import without_folders
from .._utils._messages import listing
from ._events import TableOptions
from ._participants import Participants, default_table, read_participants
from ._patients import doubt_about_paths, patients_of

_SAY_WHO = (
    'Say who is who with patients="file", patients="folder" or a function of the path.'
)
_NEXT_WORD = re.compile(r"[ _-]+([^\W\d_]+)(?![^\W_])")


class People:
    """Who is who below a folder. A table that nobody asked for may be faulty."""

    def __init__(
        self,
        root: Path,
        files: Sequence[Path],
        options: TableOptions,
        *,
        patients: str | Callable[[Path], Any] | None,
        labels: str | Callable[[Path], Any] | None,
        participants: Any,
    ) -> None:
        if not (labels is None or callable(labels) or isinstance(labels, str)):
            raise TypeError(
                "labels must be a column's title or a function of a path, got "
                f"{labels!r}."
            )
        self.root, self.patients, self.labels = root, patients, labels
        self.title = labels if isinstance(labels, str) else None
        self.needs_table = participants is not None or self.title is not None
        self.table: Participants | None = None
        self.fault = ""  # why there is none
        try:
            self.table = self._read(participants, files, options)
        except (OSError, ValueError, ImportError) as error:
            if self.needs_table:
                raise
            self.fault = without_folders(str(error), [root])

    def _read(
        self, given: Any, files: Sequence[Path], options: TableOptions
    ) -> Participants:
        if isinstance(given, str | os.PathLike):
            given = Path(given).expanduser()
            if not given.exists() and (self.root / given).exists():
                given = self.root / given
        elif given is None and (given := default_table(self.root)) is None:
            raise ValueError(
                f"{self.root} has no participants.tsv. Name one table for all "
                "recordings with participants=."
            )
        paths = [file.relative_to(self.root) for file in files]
        return read_participants(given, self.title, options, paths)

    def can_tell(self, files: Sequence[Path]) -> bool:
        """Return whether it is known who is who."""
        is_plain = self.patients or not doubt_about_paths(files, self.root)
        return bool(is_plain or self._ids_in(files))

    def _ids_in(self, files: Sequence[Path]) -> list[dict[str, str]]:
        """Return the participants that each path names, if that can settle a doubt."""
        if not self.table:
            return []
        named = [self.table.named_by(file.relative_to(self.root)) for file in files]
        return named if all(named) or (any(named) and self.needs_table) else []

    def patients_of(self, files: Sequence[Path]) -> dict[Path, Any]:
        is_doubtful = not self.patients and doubt_about_paths(files, self.root)
        if is_doubtful and (named := self._ids_in(files)):
            return self._by_ids(files, named)
        if is_doubtful and self.table and self.needs_table:
            raise ValueError(
                f"The paths do not say who is who, and none holds an id of "
                f"{self.table.table.name}; {self.table.sample}. {_SAY_WHO}"
            )
        names = patients_of(files, self.root, self.patients)
        return dict(zip(files, names, strict=True))

    def _by_ids(
        self, files: Sequence[Path], named: list[dict[str, str]]
    ) -> dict[Path, Any]:
        """A file that names no participant gets its own name, which has no row."""
        assert self.table is not None
        patients, firsts = {}, dict[str, tuple[str, Path]]()
        stems = patients_of(files, self.root, "file")
        for file, stem, names in zip(files, stems, named, strict=True):
            if len(names) > 1:
                raise ValueError(
                    f"{file} may be of any of {listing(sorted(names))} in "
                    f"{self.table.table.name}. {_SAY_WHO}"
                )
            name = next(iter(names.values()), stem)
            patients[file], first = firsts.setdefault(name.casefold(), (name, file))
            # Each group may count its people from 1.
            if self._around(name, file)[0] != self._around(name, first)[0]:
                raise ValueError(
                    f"{first} and {file} may be of one person or of two. {_SAY_WHO} "
                    "Equal names are one patient."
                )
        self._refuse_longer_names(patients)
        return patients

    def _refuse_longer_names(self, patients: dict[Path, str]) -> None:
        """The file "ann_marie" may be Ann's, or of someone whose row is missing.

        A word after a name tells a session only if it follows another name too.
        """
        files_by_word: dict[str, dict[str, Path]] = defaultdict(dict)
        for file, name in patients.items():
            word = _NEXT_WORD.match(self._around(name, file)[-1])
            if word and not any(map(str.isdigit, name)):
                files_by_word[word[1]][name] = file
        for files in files_by_word.values():
            (name, file), *others = files.items()
            if not others:
                raise ValueError(
                    f"{file} may be of {name!r}, or of someone with a longer name who "
                    f"has no row among the participants. {_SAY_WHO}"
                )

    def _around(self, name: str, file: Path) -> list[str]:
        """Return what stands before and after a name in a file's path."""
        path = file.relative_to(self.root).as_posix().casefold()
        whole_name = rf"(?<![^\W_]){re.escape(name.casefold())}(?![^\W_])"
        return re.split(whole_name, path, maxsplit=1)

    def labels_of(
        self, patients: dict[Path, Any]
    ) -> tuple[dict[Path, Any], dict[Path, str]]:
        """Return each file's label, and why each of the others has none."""
        labels: dict[Path, Any] = dict.fromkeys(patients)
        faults = {}
        if self.table and self.needs_table:
            rows = self.table.match(list(patients.values()))
            faults = {
                file: self.table.absence_of([patient])
                for file, patient in patients.items()
                if patient not in rows
            }
            if self.title is not None:
                place = self.table.place_of(self.title)
                values = self.table.values(place, list(rows.values()))
                by_patient = dict(zip(rows, values, strict=True))
                labels = {file: by_patient.get(p) for file, p in patients.items()}
        if callable(self.labels):
            labels = {file: self.labels(file) for file in patients}
        for file, label in labels.items():
            if self.labels is not None and _is_missing(label):
                faults.setdefault(file, self._why_unlabelled(patients[file], label))
        return {f: label for f, label in labels.items() if f not in faults}, faults

    def _why_unlabelled(self, patient: Any, label: Any) -> str:
        if self.table and self.title:
            return f"{self.title!r} is empty for {patient!r} in {self.table.table.name}"
        return f"labels gives {label!r}"

    def columns_of(self, patients: Sequence[Any]) -> dict[str, Any] | str:
        """Return the table's columns with a row for each patient, or else why not."""
        try:
            if self.table:
                return self.table.columns(self._rows(self.table, patients))
        except ValueError as error:  # which concerns only those who look at the table
            return str(error)
        return self.fault

    @staticmethod
    def _rows(table: Participants, patients: Sequence[Any]) -> list[Row]:
        rows = table.match(patients)
        if absent := [name for name in dict.fromkeys(patients) if name not in rows]:
            raise ValueError(f"{table.absence_of(absent)}.")
        return list(rows.values())

    def unrecorded(self, patients: Sequence[Any]) -> list[str]:
        """Return the ids of the rows that belong to none of some patients."""
        if not (self.table and self.needs_table):
            return []
        used = {row.number for row in self.table.match(patients).values()}
        rows = (row for rows in self.table.by_key.values() for row in rows)
        return [self.table.id_of(row) for row in rows if row.number not in used]


def _is_missing(label: Any) -> bool:
    if np.ndim(label):
        raise TypeError(f"labels must give one text or number, got {label!r}.")
    return label is None or is_blank(str(label)) or str(label) in ("<NA>", "NaT")
