"""Which files of events belong to which recording, by their names."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ._bids import Sidecars
from ._delimited import has_header
from ._listing import Listing, is_named_like_a_list, stem_of, suffix_of
from ._text import read_text

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
# Of several tables, the first is read.
_TABLES = (".csv_bi", ".tsv", ".csv", ".edf", ".txt", *_WORKBOOKS)
_ROLE = re.compile(r"[._ -](events?|annotations?|labels?|seizures?|hypnogram)$")
_KIND = re.compile(r"(_i?eeg|_meg|_raw|-psg)?(\.[eb]df)?$")
_SEPARATOR = re.compile(r"[._ (-]")


def _bare(stem: str) -> str:
    return _KIND.sub("", stem, count=1)


class Matches:
    """The tables of each recording, and the lists that belong to none."""

    def __init__(self, listing: Listing, sidecars: Sidecars) -> None:
        self.sidecars = sidecars
        self._owners: dict[tuple[Path, str], list[Path]] = defaultdict(list)
        for recording in listing.recordings:
            self._owners[recording.parent, stem_of(recording)].append(recording)
        exact = set(self._owners)
        for recording in listing.recordings:
            key = recording.parent, _bare(stem_of(recording))
            if key not in exact:
                self._owners[key].append(recording)

        self._tables: dict[Path, list[Path]] = defaultdict(list)
        self._namesakes: dict[Path, list[Path]] = defaultdict(list)
        self.summaries: dict[Path, list[Path]] = defaultdict(list)  # by folder
        self.strays: list[Path] = []
        for file in listing.others:
            self._place(file)

    def _place(self, file: Path) -> None:
        if file.name.lower().endswith("summary.txt"):
            self.summaries[file.parent].append(file)
        elif suffix_of(file) in _TABLES and (owners := self._find(file, _names(file))):
            for recording in owners:
                self._tables[recording].append(file)
        elif owners := self._find(file, _beginnings(file)):
            for recording in owners:
                self._namesakes[recording].append(file)
        elif is_named_like_a_list(file):
            self.strays.append(file)

    def _find(self, file: Path, names: Iterator[str]) -> list[Path]:
        keys = ((file.parent, name) for name in names)
        return next((self._owners[key] for key in keys if key in self._owners), [])

    def tables_of(self, recording: Path) -> list[Path]:
        """Return the tables that could be a recording's, the one to read first."""
        tables = sorted(
            self._tables[recording], key=lambda file: _TABLES.index(suffix_of(file))
        )
        if tables and suffix_of(tables[0]) == ".csv_bi":  # TUSZ's .csv only adds detail
            tables = [
                table for table in tables if table != tables[0].with_suffix(".csv")
            ]
        return tables or self.sidecars.find(recording, "events")

    def namesakes_of(self, recording: Path) -> list[Path]:
        """Return the other files whose names begin with a recording's."""
        return self._namesakes[recording]


def _names(table: Path) -> Iterator[str]:
    """Yield the names of the recording that a table is named after, closest first."""
    stem = stem_of(table)
    without_role = _ROLE.sub("", stem)
    for name in (stem, without_role):
        yield name
        yield re.sub(r"\.[eb]df$", "", name)
        yield _bare(name)
    # Sleep-EDF puts the scorer's letter where the recording has a zero.
    if stem.endswith("-hypnogram") and without_role[-1:].isalpha():
        yield f"{without_role[:-1]}0-psg"


def _beginnings(file: Path) -> Iterator[str]:
    name = file.name.lower()
    for separator in reversed(list(_SEPARATOR.finditer(name))):
        yield name[: separator.start()]


def holds_events(file: Path) -> bool:
    """Return whether a file looks like a table of events, without reading its rows."""
    if suffix_of(file) in (".edf", *_WORKBOOKS):
        return True
    with suppress(OSError, ValueError):
        return suffix_of(file) in _TABLES and has_header(read_text(file))
    return False
