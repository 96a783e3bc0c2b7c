"""Lists of the events of several files or people, and which rows are a recording's."""

import re
from pathlib import PurePath, PureWindowsPath

from .._utils._messages import listing
from ._cells import CellTable, is_blank
from ._columns import TEXTS, Choices, chosen_place, plain_title

_FILE_TITLE = re.compile(
    r"(edf|eeg|psg)?(file|record|recording|edf|path)(name|id|path)?"
)
_PERSON_TITLE = re.compile(
    r"(patient|subject|participant|case|mrn)(id|name|no|number)?"
)
_RECORDING_SUFFIX = re.compile(r"\.([eb]df|rec|vhdr|eeg|set|fif|fif\.gz|gdf|cnt|mff)$")
_OTHER_SUFFIX = re.compile(r"\.[a-z][a-z\d]{1,3}$")  # as of a stimulus


def rows_of_recording(
    table: CellTable, choices: Choices, path: PurePath | None
) -> CellTable | None:
    """Keep the rows of one recording; None if the table lists only others."""
    person = _person_column(table, path)
    if (
        person is not None
        and person == chosen_place(table, choices, "file")
        and file_column(table, {}) is not None
    ):
        choices = {}  # the files' names choose among that person's rows
    rows = _rows_of_file(table, choices, path)
    if rows is None or person is None or choices.get("file", True) is None:
        return rows
    own = [
        name for name in _people(table, person) if path and _closeness(name, path, True)
    ]
    if own and file_column(table, choices) is not None:
        kept = [row for row in rows.rows if str(row.cell(person)) in own]
        return rows._replace(rows=kept) if kept else None
    if len(people := _people(rows, person)) > 1:
        raise ValueError(
            f"{table.name} lists the events of {listing(people, 3)}. With "
            f'columns={{"file": {table.header[person]!r}}} and recording=, those are '
            "kept that name its file or its folder; None keeps all."
        )
    return rows


def _people(table: CellTable, place: int) -> list[str]:
    return sorted({str(cell) for cell in table.column(place) if not is_blank(cell)})


def _person_column(table: CellTable, path: PurePath | None) -> int | None:
    """Find it by its title, or by a cell that names a folder around the recording."""
    folders = {name for name in _parts(path or "")[1:4] if not name.isdigit()}
    for place, title in enumerate(map(plain_title, table.header)):
        names_folder = folders and folders & set(map(str.lower, _people(table, place)))
        if _PERSON_TITLE.fullmatch(title) or (names_folder and title not in TEXTS):
            return place
    return None


def _rows_of_file(
    table: CellTable, choices: Choices, path: PurePath | None
) -> CellTable | None:
    is_chosen = "file" in choices
    place = file_column(table, choices)
    if place is None:
        return table
    title = table.header[place]
    cells = [str(cell) for cell in table.column(place)]
    names = [name for name in dict.fromkeys(cells) if not is_blank(name)]
    if path is None:
        if len(names) > 1:
            raise ValueError(
                f"{table.name} lists the events of {listing(names, 3)}. Choose one "
                f"with "
                'recording=, or pass columns={"file": None} for all.'
            )
        return table
    closeness = {name: _closeness(name, path, is_chosen) for name in names}
    best = max(closeness.values(), default=0)
    if len(names) <= 1 and not is_chosen:
        if names and not best:  # it may have been renamed
            raise ValueError(
                f"The column {title!r} of {table.name} names {listing(names)}, and not "
                f'{path.name}. Pass columns={{"file": None}} if its events are this '
                f'recording\'s, or else {{"file": {title!r}}}.'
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
