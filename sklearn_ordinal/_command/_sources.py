"""The recordings that a command is given: what to call each, and whether it changed."""

import hashlib
import os
from collections import Counter
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .._utils._files import digest, source_key
from .._utils._messages import held_warnings
from ..io._layouts import RECORDING_SUFFIXES, list_folder, suffix_of
from ..io._recordings import Sidecars, open_file
from ._commands import say

# The files that hold a format's marks or channel names, which MNE does not list.
_COMPANIONS = {".vhdr": [".vmrk"], ".ahdr": [".amrk"], ".eeg": [".21E", ".LOG", ".PNT"]}


class Source(NamedTuple):
    path: Path
    name: PurePosixPath  # below the input, since the folders above may name a patient
    folder: str  # the input's own name, if `name` begins below it

    @property
    def key(self) -> str:
        return source_key(self.path)

    def parts(self) -> list[Path]:
        """Return the files that hold its samples, if MNE reads it."""
        with held_warnings():  # they come again when it is read
            return list(
                map(Path, open_file(self.path, Sidecars(self.path.parent)).parts)
            )

    def files(self) -> list[Path]:
        """Return all that a result rests on."""
        tables = Sidecars(self.path.parent).find(self.path, "channels")[:1]
        beside = map(self.path.with_suffix, _COMPANIONS.get(suffix_of(self.path), ()))
        given = [self.path, *tables, *self.parts(), *filter(Path.exists, beside)]
        files = (file for path in given for file in _files_of(path))
        return list({source_key(file): file for file in files}.values())


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.rglob("*") if file.is_file())


def size_of(source: Source) -> int:
    with suppress(OSError):
        return source.path.stat().st_size
    return 0


def stamps_of(files: list[Path]) -> list[list[int]]:
    """Return each size and time of change, which are quick to compare."""
    return [[status.st_size, status.st_mtime_ns] for status in map(Path.stat, files)]


def content_of(files: list[Path]) -> str:
    """Return a digest that survives a move or a copy; of one file, its SHA-256."""
    digests = []
    for path in files:
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return digests[0] if len(digests) == 1 else digest("".join(digests).encode())


def is_a_folder_of_recordings(path: Path) -> bool:
    """Some formats store one recording as a folder."""
    return path.is_dir() and suffix_of(path) not in RECORDING_SUFFIXES


def find_sources(paths: list[Path]) -> tuple[list[Source], int]:
    """Return each recording once, and the number of faults, which are printed."""
    inputs = list(dict.fromkeys(Path(os.path.normpath(p.absolute())) for p in paths))
    sources: dict[str, Source] = {}
    faults: list[str] = []
    for path, label in zip(inputs, _labels(inputs), strict=True):
        found = [Source(path, label, "")]
        if is_a_folder_of_recordings(path):
            found = []
            for file in _list_recordings(path, faults):
                name = _readable(file.relative_to(path).as_posix())
                if len(inputs) == 1:
                    found.append(Source(file, name, str(label)))
                else:
                    found.append(Source(file, label / name, ""))
        for source in found:
            sources.setdefault(source.key, source)
    if not sources:
        raise ValueError(" ".join(faults))
    for fault in faults:
        say("error", fault)
    later = {key for source in sources.values() for key in _later_parts(source)}
    return [source for key, source in sources.items() if key not in later], len(faults)


def _later_parts(source: Source) -> list[str]:
    """Return the keys of the files in which a split FIF recording goes on."""
    if suffix_of(source.path).startswith(".fif"):
        with suppress(Exception):  # scanning it will name the fault
            return list(map(source_key, source.parts()[1:]))
    return []


def _list_recordings(folder: Path, faults: list[str]) -> list[Path]:
    listing = list_folder(folder)
    faults += map(str, listing.failures)
    if not listing.recordings:
        faults.append(f"{folder} holds no recording of a known format.")
    for left_out, why in listing.skipped.items():
        say("note", f"{left_out} is left out: {why}.")
    for twin, first in listing.twins.items():
        say("note", f"{twin} is a copy of {first.name}, and is left out.")
    return listing.recordings


def _labels(inputs: list[Path]) -> list[PurePosixPath]:
    """Name each input by the shortest end of its path that no other one shares."""
    parts = [path.parts[1:] for path in inputs]
    counts = Counter(each[k:] for each in parts for k in range(len(each)))
    labels = []
    for each in parts:
        ends = (each[k:] for k in reversed(range(len(each))))
        labels.append(next((end for end in ends if counts[end] == 1), each))
    return [_readable("/".join(label)) for label in labels]


def _readable(name: str) -> PurePosixPath:
    """A name in another encoding than UTF-8 cannot go into a table as it is."""
    return PurePosixPath(os.fsencode(name).decode(errors="replace"))
