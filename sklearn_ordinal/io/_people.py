"""The patient and the label of each file, from its path and the participants' table."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._events._cells import Row, is_blank
from .._utils._files import without_folders
from .._utils._messages import listing
from ._events import TableOptions
from ._layouts import stem_of
from ._participants import Participants, default_table, read_participants
from ._patients import doubt_about_paths, is_common_word, patients_of

_SAY_WHO = (
    'Say who is who with patients="file", patients="folder" or a function of the path.'
)
_NEXT_WORD = re.compile(r"[ _-]+([^\W\d_]+)(?![^\W_])")
_LAST_WORD = re.compile(r"(?<![^\W_])([^\W\d_]+)[\W\d_]*[\W_]$")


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
        paths = [self._relative(file) for file in files]
        return read_participants(given, self.title, options, paths)

    def can_tell(self, files: Sequence[Path]) -> bool:
        """Return whether it is known who is who."""
        is_plain = self.patients or not doubt_about_paths(files, self.root)
        return bool(is_plain or self._ids_in(files))

    def _ids_in(self, files: Sequence[Path]) -> list[dict[str, str]]:
        """Return the participants that each path names, if that can settle a doubt."""
        if not self.table:
            return []
        named = [self.table.named_by(self._relative(file)) for file in files]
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
        patients = dict(zip(files, names, strict=True))
        if self.table and not self.patients:
            self._refuse_longer_ids(patients)
        return patients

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
            if self._before(name, file) != self._before(name, first):
                raise ValueError(
                    f"{first} and {file} may be of one person or of two. {_SAY_WHO} "
                    "Equal names are one patient."
                )
        self._refuse_other_names(patients)
        return patients

    def _refuse_other_names(self, patients: dict[Path, str]) -> None:
        """The file "ann_marie" may be Ann's, or of someone whose row is missing.

        A word beside a name is harmless if it is a common one, stands in that person's
        row, or stands so beside another name too.
        """
        assert self.table is not None
        paths = {file: self._relative(file) for file in patients}
        by_folders = all(name in paths[file].parts for file, name in patients.items())
        files_by_word: dict[tuple[str, str], dict[str, Path]] = defaultdict(dict)
        for file, name in patients.items():
            rows = self.table.rows_of(name)
            known = {str(cell).casefold() for row in rows for cell in row.cells}
            for side, word in _words_beside(name, paths[file], by_folders).items():
                if not (is_common_word(word) or word in known):
                    files_by_word[side, word][name] = file
        for (_, word), files in files_by_word.items():
            (name, file), *others = files.items()
            if not others:
                raise ValueError(
                    f"{file} may be of {name!r}, or of someone with another or a "
                    f"longer name ({word!r}) who has no row. {_SAY_WHO}"
                )

    def _refuse_longer_ids(self, patients: dict[Path, Any]) -> None:
        """By its path alone, sub-01_2 is a file of sub-01."""
        assert self.table is not None
        for file, patient in patients.items():
            for name in self.table.named_by(self._relative(file)).values():
                if name.startswith(f"{patient}_"):
                    raise ValueError(
                        f"{file} may be of {patient!r} or of {name!r}. {_SAY_WHO}"
                    )

    def _before(self, name: str, file: Path) -> str:
        return _around(name, self._relative(file).as_posix())[0]

    def _relative(self, file: Path) -> Path:
        """macOS may store an accent apart from its letter, which would end a word."""
        return Path(unicodedata.normalize("NFC", str(file.relative_to(self.root))))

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


def _around(name: str, text: str) -> list[str]:
    """Return what stands before and after a name, or the whole text without it."""
    whole_name = rf"(?<![^\W_]){re.escape(name.casefold())}(?![^\W_])"
    return re.split(whole_name, text.casefold(), maxsplit=1)


def _words_beside(name: str, path: Path, by_folders: bool) -> dict[str, str]:
    """Return the words in a file's name that could make it someone else's.

    `by_folders` says that every patient was found as the name of a folder.
    """
    before, *after = _around(name, stem_of(path))
    is_code = any(map(str.isdigit, name))
    if not after:  # so only a folder bears the name
        first = re.split(r"[ _.]", before)[0]
        is_like_it = _letters(first) == _letters(name) != ""  # as p03 is like p01
        may_be_a_name = is_like_it if is_code else not by_folders
        return {"below": first} if may_be_a_name else {}
    if is_code or name in path.parts[:-1]:
        return {}
    found = {"before": _LAST_WORD.search(before), "after": _NEXT_WORD.match(after[0])}
    return {side: word[1] for side, word in found.items() if word}


def _letters(code: str) -> str:
    return re.sub(r"\d", "", code).casefold()


def _is_missing(label: Any) -> bool:
    if np.ndim(label):
        raise TypeError(f"labels must give one text or number, got {label!r}.")
    return label is None or is_blank(str(label)) or str(label) in ("<NA>", "NaT")
