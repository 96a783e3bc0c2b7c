"""The folder that `scan` writes to: whose each file is, and what is done.

Beside each table lies a record in JSON. It is written first, and holds the digest of
its table, so that a run that was killed at any point is told from a finished one.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._utils._files import remove_drafts, write_text
from ..io._event_writing import tab_separated
from ..io._layouts import SCAN_MARK, suffix_of
from ._commands import digest
from ._report import is_our_page

_FORMAT = "sklearn-ordinal scan 1"
COLUMNS = (
    *("recording", "table", "status", "n_events", "hours", "unjudged_percent"),
    *("unjudged", "model", "threshold", "messages"),
)


class Place(NamedTuple):
    """The files of one recording."""

    folder: Path
    stem: str  # within it, with any subfolders

    @property
    def table(self) -> Path:
        return self.folder / f"{self.stem}_events.tsv"

    @property
    def record(self) -> Path:
        return self.table.with_suffix(".json")

    @property
    def page(self) -> Path:
        return self.table.with_suffix(".html")

    def read_record(self) -> dict[str, Any]:
        """Return it, or nothing if there is none of ours."""
        with suppress(OSError, ValueError):
            record = json.loads(self.record.read_bytes())
            if isinstance(record, dict) and record.get("format") == _FORMAT:
                return record
        return {}

    def table_digest(self) -> str | None:
        return digest(self.table.read_bytes()) if self.table.exists() else None

    def is_finished(self, record: dict[str, Any]) -> bool:
        return bool(record) and self.table_digest() == record["table_digest"]

    def check_ours(self) -> None:
        """Refuse to go on if a user's file, or a table that they edited, would go."""
        record = self.read_record()
        written = None, record.get("table_digest"), record.get("replaced_digest")
        for path, is_ours in [
            (self.table, self.table_digest() in written),
            (self.record, bool(record)),
            (self.page, is_our_page(self.page)),
        ]:
            if path.exists() and not is_ours:
                raise _foreign(path)

    def store(self, record: dict[str, Any], table: str, page: str | None) -> None:
        self.check_ours()
        self.table.parent.mkdir(parents=True, exist_ok=True)
        self.page.unlink(missing_ok=True)  # it shows an earlier run
        digests = {
            "table_digest": digest(table.encode()),
            "replaced_digest": self.table_digest(),
        }
        record = {"format": _FORMAT} | record | digests
        write_text(self.record, json.dumps(record, indent=1) + "\n")
        write_text(self.table, table)
        if page is not None:
            write_text(self.page, page)


def _foreign(path: Path) -> FileExistsError:
    return FileExistsError(
        f"{path} was not written by scan, or was changed since, so it is kept. Move it "
        "away, or name another folder with --out."
    )


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary, self.index = folder / "summary.tsv", folder / "index.html"
        header = tab_separated([COLUMNS]).encode()
        if self.summary.exists() and not self.summary.read_bytes().startswith(header):
            raise _foreign(self.summary)
        if self.index.exists() and not is_our_page(self.index):
            raise _foreign(self.index)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / SCAN_MARK).touch()
        remove_drafts(folder)
        self._places = {record["source"]: place for place, record in self._records()}
        # Some file systems do not tell capitals from small letters.
        self._taken = {place.stem.casefold() for place in self._places.values()}

    def _records(self) -> Iterator[tuple[Place, dict[str, Any]]]:
        for path in sorted(self.folder.rglob("*_events.json")):
            stem = path.relative_to(self.folder).as_posix().removesuffix("_events.json")
            place = Place(self.folder, stem)
            if record := place.read_record():
                yield place, record

    def place_of(self, source: Path, name: Path) -> Place:
        """Return the place that a recording had before, or else a free one."""
        key = str(source.resolve())
        if key not in self._places:
            suffix = suffix_of(name) if name.suffix else ""
            stem = name.as_posix()[: len(name.as_posix()) - len(suffix)]
            stem = stem.removesuffix("_eeg")  # as BIDS names the table
            with_format = stem + suffix.replace(".", "_")
            with_path = f"{stem}_{digest(ascii(key).encode())[:8]}"
            for candidate in (stem, with_format, with_path):
                if candidate.casefold() not in self._taken:
                    break
            self._taken.add(candidate.casefold())
            self._places[key] = Place(self.folder, candidate)
        return self._places[key]

    def rows(self, unfinished: dict[str, dict[str, str]]) -> list[dict[str, str]]:
        """Return a row for each finished table, of any run, and for this one's rest."""
        rows = {}
        for place, record in self._records():
            if place.is_finished(record):
                table = place.table.relative_to(self.folder).as_posix()
                page = place.page.relative_to(self.folder).as_posix()
                links = {"table": table, "page": page if place.page.exists() else ""}
                rows[record["source"]] = record["summary"] | links
        return sorted((rows | unfinished).values(), key=lambda row: row["recording"])

    def write_summary(self, rows: list[dict[str, str]]) -> None:
        cells = ([row.get(column) or "n/a" for column in COLUMNS] for row in rows)
        write_text(self.summary, tab_separated([COLUMNS, *cells]))
