"""The table with a row for each participant: whose each row is, and what it says."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._events._annotations import plain_text
from .._events._cells import (
    CellTable,
    Row,
    decimal_mark,
    is_blank,
    read_number,
    table_of_frame,
    tidy,
    with_named_index,
)
from .._events._columns import words_of
from .._utils._messages import listing
from ._events import TableOptions
from ._headers import with_upper_titles
from ._layouts import PARTICIPANTS, stem_of, suffix_of
from ._recordings import Sidecars
from ._table_files import find_table, read_text
from ._workbooks import find_sheets, is_workbook

_PEOPLE = {"participant", "subject", "subj", "sub", "patient", "pat", "person", "case"}
_NAMES = {"id", "pid", "participantid", "subjectid", "patientid", "code", "name"}
_COUNTS = {"no", "nr", "number"}  # which alone number the rows
_NUMERIC = re.compile(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d\d?)?")
# What SPSS, databases and people write for no value, and a formula that has failed.
_NO_VALUE = re.compile(r"[.?]|NULL|[nN]\. ?[adAD]\.?|#[A-Z/0]+[!?]")
_WORD = re.compile(r"[^\W_]+")


class Participants:
    """A table, and the column that names its rows."""

    def __init__(
        self, table: CellTable, place: int, decimal: str | None, frame: Any = None
    ) -> None:
        self.table, self.place, self.decimal = table, place, decimal
        self.frame = frame  # if the table came as one
        self.by_key: dict[str, list[Row]] = defaultdict(list)
        self.by_number: dict[str, list[Row]] = defaultdict(list)
        for row in table.rows:
            if not is_blank(row.cell(place)):
                key = _key(row.cell(place))
                self.by_key[key].append(row)
                self.by_number[_without_zeros(key)].append(row)

    def id_of(self, row: Row) -> str:
        return _text(row.cell(self.place))

    def rows_of(self, name: Any) -> list[Row]:
        """A spreadsheet makes 7 of 007, so zeros count only where ids need them."""
        key = _key(name)
        return self.by_key.get(key) or self.by_number.get(_without_zeros(key), [])

    def named_by(self, path: Path) -> dict[str, str]:
        """Map the participants whom a relative path names to its names for them."""
        found: dict[str, str] = {}
        for name in _names_in(path):
            for row in self.rows_of(name)[:1]:  # `match` refuses any others
                found.setdefault(self.id_of(row), name)
        # Anyone called ann_marie is not also ann. But the 2 of jk_2 may be a session.
        longest = max(found.values(), key=len, default="")
        if not any(map(str.isdigit, longest)):
            within = set(_runs_of_words(longest)) - {longest, *path.parts[:-1]}
            return {key: name for key, name in found.items() if name not in within}
        return found

    def match(self, patients: Sequence[Any]) -> dict[Any, Row]:
        """Return the row of each patient who has one, and refuse any doubt."""
        rows, owners = {}, dict[int, Any]()
        for patient in dict.fromkeys(patients):
            if not (found := self.rows_of(patient)):
                continue
            if len(found) > 1:
                places = [f"{self.id_of(row)!r} in row {row.number}" for row in found]
                raise ValueError(
                    f"The patient {patient!r} has several rows in {self.table.name}: "
                    f"{', '.join(places[:5])}. Keep one. For a label that differs "
                    "between a patient's files, pass a function as labels=."
                )
            rows[patient] = row = found[0]
            if (other := owners.setdefault(row.number, patient)) != patient:
                raise ValueError(
                    f"The patients {other!r} and {patient!r} both match "
                    f"{self.id_of(row)!r} in {self.table.name}. Give each a row, or "
                    "with patients= one name."
                )
            _refuse_overlong(row, self.table)
        self._refuse_other_titles(set(owners))
        return rows

    def _refuse_other_titles(self, used: set[int]) -> None:
        """Below a second, different header, the columns hold other things."""
        titles = list(map(_plain, self.table.header))
        telling = {title for title in titles if title and not _names_people(title)}
        last = max(used, default=0)
        for row in self.table.rows[1:]:  # the first may hold units
            if row.number in used or row.number > last:
                continue
            cells = [_plain(str(cell)) for cell in row.cells]
            has_numbers = any(re.search(r"\d", cell) for cell in set(cells) - telling)
            if has_numbers or not telling & set(cells):
                continue
            pairs = enumerate(zip(cells, titles, strict=False))
            if any(
                own not in ("", title) for k, (own, title) in pairs if k != self.place
            ):
                raise ValueError(
                    f"{self.table.locate(row)} holds other titles than "
                    f"{listing(self.table.header)}. Put all rows under one header."
                )

    def absence_of(self, patients: Sequence[Any]) -> str:
        return f"{self.table.name} has no row for {listing(patients)}; {self.sample}"

    @property
    def sample(self) -> str:
        ids = listing([self.id_of(rows[0]) for rows in self.by_key.values()], 4)
        return f"its column {self.table.header[self.place]!r} holds {ids or 'nothing'}"

    def place_of(self, title: str) -> int:
        header = self.table.header
        places = [k for k, other in enumerate(header) if other == title] or [
            k for k, other in enumerate(header) if _plain(other) == _plain(title)
        ]
        if len(places) != 1:
            raise ValueError(
                f"labels={title!r} must name one column of {self.table.name}, which "
                f"has {listing(header, 30)}."
            )
        return places[0]

    def values(self, place: int, rows: Sequence[Row]) -> list[Any]:
        """Return a column's numbers, or else its texts; None where a cell is empty."""
        filled = [row for row in rows if not _is_empty(row.cell(place))]
        if "+" not in self.table.column(place):  # beside which a dash means negative
            filled = [row for row in filled if row.cell(place) not in ("-", "–", "--")]
        cells = [row.cell(place) for row in filled]
        if self.frame is None and all(_NUMERIC.fullmatch(_text(c)) for c in cells):
            cells = self._numbers(place, filled)
        elif any(isinstance(cell, str) for cell in cells):
            cells = _in_one_spelling([" ".join(str(cell).split()) for cell in cells])
        by_row = {row.number: cell for row, cell in zip(filled, cells, strict=True)}
        return [by_row.get(row.number) for row in rows]

    def _numbers(self, place: int, rows: Sequence[Row]) -> list[Any]:
        cells = [row.cell(place) for row in rows]
        texts = [cell for cell in cells if isinstance(cell, str)]
        if any(
            re.fullmatch(r"\d\d?\.\d\d?\.\d+|\d{4}\.\d\d?\.\d\d?", t) for t in texts
        ):
            return cells  # which are dates
        others = (str(cell) for row in self.table.rows for cell in row.cells)
        mark = self.decimal or decimal_mark(texts, others, self.table.separator)
        numbers = []
        for row, cell in zip(rows, cells, strict=True):
            try:
                number = read_number(cell, mark) if isinstance(cell, str) else cell
            except ValueError as error:
                raise ValueError(f"{self.table.locate(row)}: {error}.") from None
            numbers.append(float(number))
        return list(map(int, numbers)) if all(n % 1 == 0 for n in numbers) else numbers

    def columns(self, rows: Sequence[Row]) -> dict[str, Any]:
        """Return all but the ids, for a data frame."""
        columns: dict[str, Any] = {}
        for place, title in enumerate(self.table.header):
            if place == self.place or not title:
                continue
            if title in columns:
                raise ValueError(f"{self.table.name} has two columns {title!r}.")
            if hasattr(self.frame, "iloc"):  # whose categories must stay categories
                columns[title] = self.frame.iloc[[r.number for r in rows], place].array
            else:
                values = self.values(place, rows)
                columns[title] = [np.nan if v is None else v for v in values]
        return columns


def _refuse_overlong(row: Row, table: CellTable) -> None:
    if not all(map(is_blank, row.cells[len(table.header) :])):
        raise ValueError(
            f"{table.locate(row)} has more cells than there are titles. Give each "
            "column a title, also that of the rows' numbers."
        )


def _is_empty(cell: Any) -> bool:
    return is_blank(cell) or bool(_NO_VALUE.fullmatch(str(cell)))


def _text(cell: Any) -> str:
    """Undo what spreadsheets do to an id or a number, such as making 7.0 of 7."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(tidy(str(cell)).split()))


def _plain(text: str) -> str:
    return plain_text(text).casefold()


def _key(name: Any) -> str:
    return _text(name).casefold().removeprefix("sub-")


def _without_zeros(key: str) -> str:
    return key.lstrip("0") if key.isdigit() else key


def _in_one_spelling(texts: list[str]) -> list[str]:
    """Take "Patient" and "patient" for one, as the commoner of them spells it."""
    spellings: dict[str, str] = {}
    for text, _ in Counter(sorted(texts)).most_common():
        spellings.setdefault(_plain(text), text)
    return [spellings[_plain(text)] for text in texts]


def _names_in(path: Path) -> list[str]:
    """Return a path's folders, and each run of the words of its file's name.

    A bare number is more often a date's or a session's, unless it is the first word
    and the only number.
    """
    stem = stem_of(path)
    runs = _runs_of_words(stem)
    numbers = [run for run in runs if run.isdigit()]
    if len(numbers) > 1 or not stem.startswith(tuple(numbers)):
        runs = [run for run in runs if not run.isdigit()]
    return [*path.parts[:-1], stem, *runs]


def _runs_of_words(text: str) -> list[str]:
    words = list(_WORD.finditer(text))
    runs = [text[a.start() : b.end()] for a, b in combinations(words, 2)]
    return [*runs, *(word[0] for word in words)]


def _names_people(title: str) -> bool:
    words = set(words_of(title))
    return bool(words - _COUNTS) and words <= _PEOPLE | _NAMES | _COUNTS


def _rank(label: str | None, header: Sequence[str]) -> int:
    """A title such as "Patient" may stand alone above the table."""
    if not any(map(_names_people, header)) or sum(map(bool, header)) < 2:
        return 0
    return 1 + (label is not None and _plain(label) in map(_plain, header))


def default_table(root: Path) -> Path | None:
    """Return the participants' table in a folder, or at the top of its data set."""
    for folder in dict.fromkeys([root, Sidecars(root).top]):
        found = [f for f in folder.iterdir() if PARTICIPANTS.fullmatch(f.name)]
        found = [file for file in found if suffix_of(file) == ".tsv"] or sorted(found)
        if len(found) > 1:
            raise ValueError(
                f"{folder} holds {listing([file.name for file in found])}. Choose with "
                "participants=."
            )
        if found:
            return found[0]
    return None


def read_participants(
    given: Any, label: str | None, options: TableOptions, paths: Sequence[Path]
) -> Participants:
    """Read a file or a frame. The relative `paths` tell which column holds the ids."""
    frame = None
    if isinstance(given, str | os.PathLike):
        table = _table_of_file(Path(given), label, options)
    elif hasattr(given, "columns"):
        frame = _with_its_index(given)
        table = table_of_frame(frame, "the participants' data frame")
    else:
        raise TypeError(f"participants must be a path or a data frame, got {given!r}.")
    places = [k for k, title in enumerate(table.header) if _names_people(title)]
    if not places:
        raise _without_ids(table.name)
    readings = [Participants(table, k, options.decimal, frame) for k in places]
    return readings[0] if len(readings) == 1 else _likeliest(readings, paths)


def _likeliest(readings: list[Participants], paths: Sequence[Path]) -> Participants:
    table = readings[0].table
    # BIDS names its column, which settles a tie.
    merits = [
        (
            sum(bool(one.named_by(path)) for path in paths),
            words_of(table.header[one.place]) == ["participant", "id"],
        )
        for one in readings
    ]
    best = [one for one, m in zip(readings, merits, strict=True) if m == max(merits)]
    if len({tuple(map(_key, table.column(one.place))) for one in best}) > 1:
        raise ValueError(
            f"Any of {listing([table.header[one.place] for one in best])} in "
            f"{table.name} may name the patients. Title the right one participant_id."
        )
    return best[0]


def _with_its_index(frame: Any) -> Any:
    """Make a column of a pandas index, unless it only numbers the rows."""
    if not hasattr(frame, "iloc") or frame.index.nlevels > 1:
        return with_named_index(frame)
    name = frame.index.name
    has_ids = any(_names_people(str(title)) for title in frame.columns)
    if name in frame.columns or (name is None and has_ids):
        return frame
    if name is None and frame.index.dtype.kind in "iu":
        return frame
    is_telling = has_ids or _names_people(str(name))
    return frame.reset_index(names=name if is_telling else "participant_id")


def _table_of_file(path: Path, label: str | None, options: TableOptions) -> CellTable:
    with path.open("rb") as file:
        is_text = not is_workbook(file.read(8))
    rank = partial(_rank, label)
    if is_text:
        table = find_table(read_text(path, options.encoding), path, rank)
    else:
        sheets = find_sheets(path, rank, options.sheet)
        headers = {name: sheet.table.header for name, sheet in sheets.items()}
        ranks = {name: rank(header) for name, header in headers.items() if header}
        best = [name for name in ranks if ranks[name] == max(ranks.values())]
        if len(best) > 1:
            raise ValueError(
                f"{path} has participants on the sheets {listing(best)}. Choose with "
                "sheet=."
            )
        table = sheets[best[0]].table if best else None
    if table is None:
        raise _without_ids(str(path))
    table = _with_lower_titles(table)
    for row in table.rows[:1]:  # before its cells are taken for ids
        _refuse_overlong(row, table)
    return table


def _with_lower_titles(table: CellTable) -> CellTable:
    """Below a title that spans several columns, a row without an id names them."""
    if not table.rows:
        return table
    first, *rows = table.rows
    place = next((k for k, t in enumerate(table.header) if _names_people(t)), 0)
    if first.cell(place) not in ("", table.header[place]):
        return table
    # pandas repeats such a title, and a spreadsheet leaves the further cells empty.
    upper = [
        title if title != left else "" for left, title in pairwise(["", *table.header])
    ]
    further = {k for k, title in enumerate(upper) if not title and first.cell(k) != ""}
    if not further:
        return table
    lower = [
        str(first.cell(k)) if further & {k, k + 1} else title
        for k, title in enumerate(upper)
    ]
    return with_upper_titles(table._replace(header=lower, rows=rows), upper)


def _without_ids(name: str) -> ValueError:
    return ValueError(
        f"{name} has no column of ids beside the others. Title it participant_id, "
        "subject, patient or id."
    )
