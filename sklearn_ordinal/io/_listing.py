"""What the files below a folder are: recordings, lists of events, or neither."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ._edf import list_channels
from ._formats import EDF_SUFFIXES, starts_like_edf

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

# Files that hold no events, whatever their names begin with.
_NO_LIST = re.compile(
    r".*\.(png|jpe?g|gif|svg|pdf|html?|md|py|ipynb|m|r|sh|bib|zip|gz|joblib|pkl|mp4|avi"
    r"|vmrk|amrk|eeg|dat|fdt|21e|pnt|log|fif)"
    r"|(readme|licen[cs]e|changes|requirements|sha\d+sums|md5sums).*"
    r"|(.*_)?(channels|electrodes|scans|sessions|participants|samples|beh)\.tsv"
    r"|(?!.*(seiz|annot|label)).*\.json"
)
_LIST_SUFFIXES = {".txt", ".tsv", ".csv", ".csv_bi", ".xlsx", ".xlsm", ".xls", ".ods"}
_LIST_SUFFIXES |= {".tse", ".tse_bi", ".lbl", ".lbl_bi", ".rec", ".seizures", ".json"}
_LIST_SUFFIXES |= {".xml", ".rml", ".evt", ".ann", ".annot", ".eannot", ".docx", ".edf"}


class Listing(NamedTuple):
    recordings: list[Path]
    others: list[Path]  # the files that might hold events
    twins: dict[Path, Path]  # a recording in a second format, and the one that is read
    skipped: dict[Path, str]  # what is not looked at, and why
    failures: list[OSError]  # folders that could not be listed


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def stem_of(path: Path) -> str:
    return path.name.lower().removesuffix(suffix_of(path))


def is_named_like_a_list(path: Path) -> bool:
    return suffix_of(path) in _LIST_SUFFIXES


def list_folder(root: Path) -> Listing:
    listing = Listing([], [], {}, {}, [])
    for files in _walk(root, listing):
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
            first = firsts.setdefault(stem_of(file), file)
            if first != file and suffix_of(file) not in EDF_SUFFIXES:
                listing.twins[file] = first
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
        stem = stem_of(file)
        return not {f"{stem}.vhdr", f"{stem}.ahdr", f"{stem}.vmrk"} & names_beside
    if suffix not in EDF_SUFFIXES:
        return suffix in _MNE_SUFFIXES and not _NO_RAW_FIF.fullmatch(file.name.lower())
    # A damaged file counts as a recording, so that opening it names the fault.
    with suppress(OSError, ValueError):
        if suffix == ".rec" and not starts_like_edf(file):  # TUSZ has texts named so
            return False
        return bool(list_channels(file))
    return True
