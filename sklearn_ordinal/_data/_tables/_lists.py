"""Tables that list the events of many recordings."""

import re
from pathlib import PurePath, PureWindowsPath

from ..._utils._warnings import listing, warn
from ._cells import CellTable, is_blank
from ._columns import Choices, chosen_place
from ._titles import plain_title

_FILE_TITLE = re.compile(
    r"(edf|eeg|psg)?(file|record|recording|edf|path)(name|id|path)?"
)
_PERSON_TITLE = re.compile(r"(patient|subject|participant|case)(id|name|no|number)?")
_RECORDING_SUFFIX = re.compile(r"\.([eb]df|rec|vhdr|eeg|set|fif|fif\.gz|gdf|cnt|mff)$")
_OTHER_SUFFIX = re.compile(r"\.[a-z][a-z\d]{1,3}$")  # as of a stimulus


def rows_of_recording(
    table: CellTable, choices: Choices, path: PurePath | None
) -> CellTable | None:
    """Keep the rows of one recording; None if the table lists only others."""
    is_chosen = "file" in choices
    place = file_column(table, choices)
    if place is None:
        if not is_chosen:
            _warn_of_people(table)
        return table
    title = table.header[place]
    cells = [str(cell) for cell in table.column(place)]
    names = [name for name in dict.fromkeys(cells) if not is_blank(name)]
    if path is None:
        if len(names) > 1:
            warn(
                f"{table.name} lists the events of {listing(names, 3)}, and all are "
                'returned. Choose one with recording=, or pass columns={"file": None}.'
            )
        return table
    closeness = {name: _closeness(name, path, is_chosen) for name in names}
    best = max(closeness.values(), default=0)
    if len(names) <= 1 and not is_chosen:
        if not best:  # it may have been renamed
            warn(
                f"The column {title!r} of {table.name} names {listing(names)}, but its "
                f'events are taken for those of {path.name}. Pass columns={{"file": '
                f"{title!r}}} if they are not, or None in place of that title."
            )
        return table
    for row, cell in zip(table.rows, cells, strict=True):
        if is_blank(cell):
            raise ValueError(
                f"{table.locate(row)}: {title!r} is empty, so the row could belong to "
                "any recording. Fill it in."
            )
    if not best:
        return None
    pairs = zip(table.rows, cells, strict=True)
    return table._replace(rows=[row for row, cell in pairs if closeness[cell] == best])


def file_column(table: CellTable, choices: Choices) -> int | None:
    if "file" in choices:
        return chosen_place(table, choices, "file")
    for place, title in enumerate(table.header):
        if _FILE_TITLE.fullmatch(plain_title(title)) and table.is_filled(place):
            cells = [str(c).lower() for c in table.column(place) if not is_blank(c)]
            stems = [_RECORDING_SUFFIX.sub("", cell) for cell in cells]
            counts_rows = plain_title(title) == "record" and "".join(cells).isdigit()
            names_stimuli = all(map(_OTHER_SUFFIX.search, stems)) and stems == cells
            if not (counts_rows or names_stimuli):
                return place
    return None


def _parts(path: str | PurePath) -> list[str]:
    """Return the names along a path from any system, innermost first."""
    bare = _RECORDING_SUFFIX.sub("", str(path).strip().lower())
    return list(reversed(PureWindowsPath(bare).parts))


def _closeness(name: str, path: PurePath, or_folder: bool) -> float:
    """Return how much of the end of `path` a cell repeats, or 0 if it names another."""
    named, actual = _parts(name), _parts(path)
    shared = 0
    for one, other in zip(named, actual, strict=False):
        if one != other:
            break
        shared += 1
    if shared == 1 and len(named) == 2 and len(actual) > 1:  # p1/night is not p2/night
        return 0
    if not shared and or_folder and named and named[0] in actual:
        return 0.5
    return shared


def _warn_of_people(table: CellTable) -> None:
    for place, title in enumerate(table.header):
        if _PERSON_TITLE.fullmatch(plain_title(title)):
            people = {str(cell) for cell in table.column(place) if not is_blank(cell)}
            if len(people) > 1:
                warn(
                    f"{table.name} lists the events of {listing(sorted(people), 3)}, "
                    f'and all are returned. With columns={{"file": {title!r}}} and '
                    "recording=, those are kept that name its file or its folder."
                )
