"""Finding and parsing the text files of the Bonn sets, loose or zipped."""

import codecs
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath

import numpy as np

from .._utils._typing import Array

_N_TIMES = 4097
_MAX_FILE_BYTES = 2**20  # the real ones have 20 kB


def visible_files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, n) for n in sorted(files) if not n.startswith("."))


def read_segments(paths: Iterable[Path]) -> dict[str, Array]:
    """Map names such as Z001 to samples, from text files and zips of them."""
    found: dict[str, Array] = {}
    for path in paths:
        for name, source, content in _contents(path):
            if name not in found:
                found[name] = parse_segment(content, source)
    return found


def _segment_name(path: str) -> str | None:
    # The whole name must match, which leaves out macOS's "._Z001.txt" companions.
    name = PurePosixPath(path.replace("\\", "/")).name.upper()
    return name[:4] if re.fullmatch(r"[ZONFS]\d{3}\.TXT", name) else None


def _contents(path: Path) -> Iterator[tuple[str, str, bytes]]:
    if name := _segment_name(path.name):
        with path.open("rb") as file:
            yield name, str(path), file.read(_MAX_FILE_BYTES + 1)
    elif path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                for member in archive.namelist():
                    if name := _segment_name(member):
                        with archive.open(member) as stream:
                            content = stream.read(_MAX_FILE_BYTES + 1)
                        yield name, f"{member} in {path}", content
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise ValueError(
                f"{path} is not a whole zip file ({error}). Replace or delete it."
            ) from error


@lru_cache(maxsize=2**13)  # two million lines hold some thousand values
def _integer(cell: str) -> int | None:
    if match := re.fullmatch(r"([-+]?\d{1,4})(?:[.,]0{1,2}|\.0+)?", cell):
        return int(match[1])
    if re.fullmatch(r"[-+]?\d([.,]\d+)?[eE][-+]?\d{1,3}", cell):  # as np.savetxt writes
        value = float(cell.replace(",", "."))
        return int(value) if value.is_integer() and abs(value) < 1e4 else None
    return None


def parse_segment(content: bytes, source: str) -> Array:
    """Read one integer a line, however an editor or a spreadsheet saved them."""
    if len(content) > _MAX_FILE_BYTES:
        raise ValueError(f"{source} is over 1 MiB, too large for a Bonn segment.")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    samples = []
    lines = text.replace("−", "-").splitlines()
    if len(row := re.split(r"[,;\s]+", lines[-1].strip()) if lines else []) == _N_TIMES:
        lines = row  # saved as one row
    for number, line in enumerate(lines, start=1):
        cell = line.strip(" \t\xa0\"',;\x1a")
        if (sample := _integer(cell)) is not None:
            samples.append(sample)
        elif cell and samples and not cell.startswith("#"):  # above them: a heading
            raise ValueError(
                f"Line {number} of {source} should hold one integer of up to four "
                f"digits, got {line[:40]!r}."
            )
    if len(samples) != _N_TIMES:
        raise ValueError(
            f"{source} should hold {_N_TIMES} integers, one a line; found "
            f"{len(samples)}. Replace it with a fresh copy."
        )
    return np.array(samples)
