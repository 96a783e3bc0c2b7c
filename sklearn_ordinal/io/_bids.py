"""The tables that BIDS puts beside a recording, or in any folder above it."""

import re
from itertools import combinations
from pathlib import Path

from .._data._channels import ChannelNotes
from .._data._electrodes import spelling
from .._data._recording import Recording, source_of, with_notes
from .._data._tables import Row
from .._data._units import exponent, factor
from .._utils._warnings import listing, warn
from ._delimited import HEADER_WITHIN, rows_of
from ._text import read_text

_NAME = re.compile(r"((?:[a-z]+-[a-z\d+]+_){0,12})([a-z]+)")  # entities, and a suffix
_DEPTH = 4  # of a recording in its data set: subject, session, modality

_Key = tuple[frozenset[str], str]


def _key(path: Path) -> _Key | None:
    match = _NAME.fullmatch(path.name.lower().partition(".")[0])
    return (frozenset(match[1].split("_")[:-1]), match[2]) if match else None


def is_bids(recording: Path) -> bool:
    return recording.name.startswith("sub-") and _key(recording) is not None


class Sidecars:
    """Finds tables by the rule of inheritance, and lists each folder only once."""

    def __init__(self, root: Path) -> None:
        # A folder inside a data set still inherits from the folders above it.
        above = [root, *root.parents][:_DEPTH]
        tops = [f for f in above if (f / "dataset_description.json").exists()]
        subjects = [f.parent for f in above if f.name.startswith("sub-")]
        self.top = [*tops, *subjects, root][0]
        self._tables: dict[Path, dict[_Key, Path]] = {}

    def find(self, recording: Path, suffix: str) -> list[Path]:
        """Return the nearest table that applies, or several if none is nearer."""
        key = _key(recording)
        if key is None or not is_bids(recording):
            return []
        entities, _ = key
        for folder in recording.parents:
            if not folder.is_relative_to(self.top):
                break
            tables = self._tables_in(folder)
            for size in range(len(entities), -1, -1) if tables else ():
                keys = [(frozenset(c), suffix) for c in combinations(entities, size)]
                if found := sorted(tables[key] for key in keys if key in tables):
                    return found
        return []

    def _tables_in(self, folder: Path) -> dict[_Key, Path]:
        if folder not in self._tables:
            paths = folder.glob("*.[tT][sS][vV]")
            self._tables[folder] = {key: path for path in paths if (key := _key(path))}
        return self._tables[folder]


def with_channel_table(recording: Recording, path: Path) -> Recording:
    """Add the status, the type and any missing unit of each channel."""
    rows = _read_channels(path)
    names = recording.channel_names or ()
    by_spelling = {spelling(name): row for name, row in rows.items()}
    types, bads = {}, []
    # Digital values have no unit, whatever the table says.
    places = getattr(source_of(recording), "uncalibrated", ())
    uncalibrated = [names[place] for place in places]
    units = []
    disputed = []
    for name, unit in zip(names, recording.units or [""] * len(names), strict=True):
        row = rows.get(name) or by_spelling.get(spelling(name), {})
        if row.get("status", "").lower() == "bad":
            bads.append(name)
        if row.get("type"):
            types[name] = row["type"].lower().replace("trig", "stim")
        stated = row.get("units", "")
        is_missing = unit.lower() in ("", "n/a") and name not in uncalibrated
        units.append(stated if is_missing and exponent(stated) is not None else unit)
        # MNE has brought other formats to volts, whatever their files hold.
        if unit != "V" and factor(unit, stated) not in (None, 1):
            disputed.append(name)
    if disputed:
        warn(
            f"{path} gives {listing(disputed)} another unit than the recording does, "
            "whose own is used. Correct one of the two."
        )
    described = with_notes(recording, ChannelNotes({}, types, tuple(bads)))
    described.units = tuple(units) if any(units) else recording.units
    return described


def _read_channels(path: Path) -> dict[str, dict[str, str]]:
    """Return the cells of each channel by their titles, without those that are n/a."""
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines[:HEADER_WITHIN], start=1):
        separator = max("\t,;", key=line.count)
        header = [title.strip(' "').lower() for title in line.split(separator)]
        if "name" in header:
            rows = rows_of(lines[number:], separator, path, Row(number, header))
            break
    else:
        warn(
            f"{path} has no column 'name', so its bad channels and units are not used."
        )
        return {}
    channels = {}
    for row in rows:
        pairs = zip(header, row.cells, strict=False)
        cells = {title: cell for title, cell in pairs if cell != "n/a"}
        channels[cells.get("name", "")] = cells
    return channels
