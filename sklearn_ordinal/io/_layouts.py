"""What the files below a folder are, and which belong together."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ._edf import list_channels
from ._recordings import EDF_SUFFIXES, Sidecars, hold_the_same, starts_like_edf
from ._table_files import has_header, read_text

# Of one recording in several formats, the first is read.
_MNE_SUFFIXES = (
    *(".vhdr", ".ahdr", ".set", ".fif", ".fif.gz", ".gdf", ".cnt", ".lay", ".cdt"),
    *(".nedf", ".nxe", ".sqd", ".con", ".eeg", ".mff", ".ds", ".mefd"),
)
RECORDING_SUFFIXES = (*EDF_SUFFIXES, *_MNE_SUFFIXES)
_FOLDER_SUFFIXES = (".mff", ".ds", ".mefd")
_NO_RAW_FIF = re.compile(
    r".*[-_](epo|ave|ica|cov|fwd|inv|trans|proj|eve|annot|src|bem|sol)\.fif(\.gz)?"
)
_COPIES = {"derivatives", "sourcedata"}
SCAN_MARK = ".sklearn-ordinal-scan"  # a file in each folder that `scan` writes to

PARTICIPANTS = re.compile(r"participants\.(tsv|csv|txt|xlsx|xlsm|xls|ods)", re.I)

# Files that hold no events, whatever their names begin with.
_NO_LIST = re.compile(
    r".*\.(png|jpe?g|gif|svg|pdf|html?|md|py|ipynb|m|r|sh|bib|zip|gz|joblib|pkl|mp4|avi"
    r"|vmrk|amrk|eeg|dat|fdt|21e|pnt|log|fif)"
    r"|(readme|licen[cs]e|changes|requirements|sha\d+sums|md5sums).*"
    r"|(.*_)?(channels|electrodes|scans|sessions|participants|samples|beh)\.tsv"
    rf"|{PARTICIPANTS.pattern}"
    r"|(?!.*(seiz|annot|label)).*\.json"
)
_LIST_SUFFIXES = {".txt", ".tsv", ".csv", ".csv_bi", ".xlsx", ".xlsm", ".xls", ".ods"}

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
# Of several tables, the first is read.
_TABLES = (".csv_bi", ".tsv", ".csv", ".edf", ".txt", *_WORKBOOKS)
_ROLE = re.compile(r"[._ -](events?|annotations?|labels?|seizures?|hypnogram)$")
_KIND = re.compile(r"(_i?eeg|_meg|_raw|-psg)?(\.[eb]df)?$")
_SEPARATOR = re.compile(r"[._ (-]")

_LIST_SUFFIXES |= {".tse", ".tse_bi", ".lbl", ".lbl_bi", ".rec", ".seizures", ".json"}
_LIST_SUFFIXES |= {".xml", ".rml", ".evt", ".ann", ".annot", ".eannot", ".docx", ".edf"}


class Listing(NamedTuple):
    recordings: list[Path]
    others: list[Path]  # the files that might hold events
    twins: dict[Path, Path]  # a recording in a second format, and the one that is read
    rivals: dict[Path, Path]  # a recording that differs from another with its name
    skipped: dict[Path, str]  # what is not looked at, and why
    failures: list[OSError]  # folders that could not be listed


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def stem_of(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def is_named_like_a_list(path: Path) -> bool:
    return suffix_of(path) in _LIST_SUFFIXES


def list_folder(root: Path, *, with_subfolders: bool = True) -> Listing:
    listing = Listing([], [], {}, {}, {}, [])
    for files in islice(_walk(root, listing), None if with_subfolders else 1):
        names = {file.name.lower() for file in files}
        recordings = []
        for file in files:
            if _is_recording(file, names):
                recordings.append(file)
            elif _NO_RAW_FIF.fullmatch(file.name.lower()):
                listing.skipped[file] = "not a continuous recording"
            elif not _NO_LIST.fullmatch(file.name.lower()):
                listing.others.append(file)
        firsts: dict[str, Path] = {}
        for file in sorted(recordings, key=_rank):
            first = firsts.setdefault(stem_of(file).lower(), file)
            if first != file:
                is_copy = hold_the_same(first, file)
                (listing.twins if is_copy else listing.rivals)[file] = first
        listing.recordings.extend(f for f in recordings if f not in listing.twins)
    return listing


def _rank(recording: Path) -> int:
    return RECORDING_SUFFIXES.index(suffix_of(recording))


def _walk(root: Path, listing: Listing) -> Iterator[list[Path]]:
    """Yield the visible files of each folder, once even if links lead there again."""
    seen: dict[Path, str] = {}
    walk = os.walk(root, onerror=listing.failures.append, followlinks=True)
    for parent, folders, files in walk:
        first_visit = seen.setdefault(Path(parent).resolve(), parent)
        if first_visit != parent:
            listing.skipped[Path(parent)] = f"a link to {Path(first_visit).name}"
            folders.clear()
            continue
        below = []
        for name in sorted(folders):
            if name.lower() in _COPIES:
                listing.skipped[Path(parent, name)] = (
                    "holds copies, by the rules of BIDS"
                )
            elif os.path.lexists(Path(parent, name, SCAN_MARK)):
                listing.skipped[Path(parent, name)] = (
                    "holds a model's events, from scan"
                )
            elif name.lower().endswith(_FOLDER_SUFFIXES):
                files.append(name)
            elif not name.startswith(".") and name != "__MACOSX":
                below.append(name)
        folders[:] = below
        # Excel keeps a lock file beside a workbook that is open.
        visible = [name for name in sorted(files) if not name.startswith((".", "~$"))]
        yield [Path(parent, name) for name in visible]


def _is_recording(file: Path, names_beside: set[str]) -> bool:
    suffix = suffix_of(file)
    if suffix == ".eeg":  # Nihon Kohden's recording, or else BrainVision's samples
        stem = stem_of(file).lower()
        return not {f"{stem}.vhdr", f"{stem}.ahdr", f"{stem}.vmrk"} & names_beside
    if suffix not in EDF_SUFFIXES:
        return suffix in _MNE_SUFFIXES and not _NO_RAW_FIF.fullmatch(file.name.lower())
    # A damaged file counts as a recording, so that opening it names the fault.
    with suppress(OSError, ValueError):
        if suffix == ".rec" and not starts_like_edf(file):  # TUSZ has texts named so
            return False
        return bool(list_channels(file))
    return True


def _bare(stem: str) -> str:
    return _KIND.sub("", stem, count=1)


class Matches:
    """The tables of each recording, and the lists that belong to none."""

    def __init__(self, listing: Listing, sidecars: Sidecars) -> None:
        self.sidecars = sidecars
        self._owners: dict[tuple[Path, str], list[Path]] = defaultdict(list)
        for recording in listing.recordings:
            self._owners[recording.parent, stem_of(recording).lower()].append(recording)
        exact = set(self._owners)
        for recording in listing.recordings:
            key = recording.parent, _bare(stem_of(recording).lower())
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
    stem = stem_of(table).lower()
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
