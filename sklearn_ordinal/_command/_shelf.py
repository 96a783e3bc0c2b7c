"""The folder that `scan` writes to.

Each source has one result, be it a table or a failure, which a record in JSON
describes. The summary and the index are derived from the records alone. One scan at a
time holds the folder, and it replaces only what the folder's ledger knows as ours.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from filelock import FileLock, Timeout

from .._utils._files import Ledger, digest, remove_drafts
from .._utils._reports import printable
from ..io._event_writing import delimited
from ..io._layouts import SCAN_MARK, suffix_of
from ._migration import SCAN_FORMAT, migrate_scan_folder
from ._report import index_page
from ._sources import Source

COLUMNS = (
    *("recording", "table", "status", "n_events", "hours", "unjudged_percent"),
    *("unjudged", "model", "threshold", "messages"),
)
_REMEDY = "name another folder with --out"


@dataclass
class Result:
    """The files of one source, and its record."""

    folder: Path
    stem: str  # within it, with any subfolders
    record: dict[str, Any] = field(default_factory=dict)

    def file(self, suffix: str) -> Path:
        return self.folder / f"{self.stem}_events{suffix}"

    @property
    def summary(self) -> dict[str, str]:
        return self.record["summary"]

    @property
    def has_its_table(self) -> bool:
        table = self.file(".tsv")
        expected = self.record.get("table_digest")
        return (
            bool(expected)
            and table.is_file()
            and digest(table.read_bytes()) == expected
        )

    def belong_to(self, source: Source, status: str) -> None:
        named = {"recording": printable(str(source.name)), "status": status}
        self.record |= {
            "format": SCAN_FORMAT,
            "source": source.key,
            "folder": printable(source.folder),
            "summary": self.record.get("summary", {}) | named,
        }

    def row(self) -> dict[str, Any]:
        name, status = self.summary["recording"], self.summary["status"]
        if status == "failed":
            return dict(self.summary)
        if status != "done":
            return {"recording": name, "status": status}
        if not self.has_its_table:
            return {"recording": name, "status": "table changed or missing"}
        page = f"{self.stem}_events.html" if self.file(".html").is_file() else ""
        links = {"table": printable(f"{self.stem}_events.tsv"), "page": page}
        is_old = "format" in self.record["settings"]
        return (
            self.summary | links | {"seconds": self.record["seconds"], "is_old": is_old}
        )


class Shelf:
    def __init__(self, folder: Path) -> None:
        self.folder, self.ledger = folder, Ledger(folder, "scan")
        self.summary, self.index = folder / "summary.tsv", folder / "index.html"
        remove_drafts(folder)
        migrate_scan_folder(self.ledger)
        for path in (self.summary, self.index):
            self.ledger.check_replaceable(path, _REMEDY)
        (folder / SCAN_MARK).touch()
        self.results = list(self._read_results())
        # Some file systems do not tell capitals from small letters.
        self._taken = {result.stem.casefold() for result in self.results}

    def _read_results(self) -> Iterator[Result]:
        for path in sorted(self.folder.rglob("*_events.json")):
            if self.ledger.is_ours(path):
                record = json.loads(path.read_bytes())
                if record["format"] != SCAN_FORMAT:
                    raise ValueError(f"A later release has written {path}. Upgrade.")
                name = path.relative_to(self.folder).as_posix()
                yield Result(self.folder, name.removesuffix("_events.json"), record)

    def new_result(self, source: Source) -> Result:
        name = source.name
        suffix = suffix_of(Path(name)) if name.suffix else ""
        stem = str(name)[: len(str(name)) - len(suffix)]
        stem = stem.removesuffix("_eeg")  # as BIDS names the table
        in_folder = str(PurePosixPath(source.folder, stem))
        with_format = stem + suffix.replace(".", "_")
        candidates = [stem, in_folder, with_format, f"{stem}_{source.key[:8]}"]
        free = (one for one in candidates if one.casefold() not in self._taken)
        self.results.append(Result(self.folder, next(free, f"{stem}_{source.key}")))
        self._taken.add(self.results[-1].stem.casefold())
        return self.results[-1]

    def check_replaceable(self, result: Result) -> None:
        for suffix in (".tsv", ".json", ".html"):
            self.ledger.check_replaceable(result.file(suffix), _REMEDY)

    def _write(self, path: Path, text: str) -> None:
        self.ledger.check_replaceable(path, _REMEDY)
        if not path.exists() or path.read_bytes() != text.encode():
            path.parent.mkdir(parents=True, exist_ok=True)
            self.ledger.write(path, text)

    def _remove(self, path: Path) -> None:
        if self.ledger.is_ours(path):
            path.unlink()

    def save_record(self, result: Result) -> None:
        self._write(result.file(".json"), json.dumps(result.record, indent=1) + "\n")

    def store(
        self, result: Result, record: dict[str, Any], table: str, page: str | None
    ) -> None:
        """The record comes last, so that it calls nothing done which is not."""
        self.check_replaceable(result)
        self._remove(result.file(".html"))
        self._write(result.file(".tsv"), table)
        if page is not None:
            self._write(result.file(".html"), page)
        result.record |= record | {"table_digest": digest(table.encode())}
        self.save_record(result)
        self._remove(result.file(".tsv.outdated"))

    def retire(self, result: Result) -> None:
        """Keep a table that may no longer hold, under a name that says so."""
        table, outdated = result.file(".tsv"), result.file(".tsv.outdated")
        if self.ledger.is_ours(table):
            self.ledger.check_replaceable(outdated, _REMEDY)
            self.ledger.enter(outdated, table.read_bytes())
            table.replace(outdated)
        self._remove(result.file(".html"))

    def write_overview(self, with_index: bool) -> None:
        rows = self._rows()
        cells = ([row.get(column) or "n/a" for column in COLUMNS] for row in rows)
        texts = {self.summary: delimited([COLUMNS, *cells])}
        if with_index or self.index.exists():
            texts[self.index] = index_page(rows)
        try:
            for path, text in list(texts.items()):
                self._write(path, text)
                del texts[path]
        finally:
            for path in texts:  # none is better than a stale one
                self._remove(path)

    def _rows(self) -> list[dict[str, Any]]:
        """Namesakes are told apart by their folders, and else by their content."""
        rows = [result.row() for result in self.results]
        for qualified in (_with_folder, _with_digest):
            counts = Counter(row["recording"] for row in rows)
            for row, result in zip(rows, self.results, strict=True):
                if counts[row["recording"]] > 1:
                    row["recording"] = qualified(row["recording"], result.record)
        return sorted(rows, key=lambda row: _natural_order(row["recording"]))


def _with_folder(name: str, record: dict[str, Any]) -> str:
    return str(PurePosixPath(record["folder"], name))


def _with_digest(name: str, record: dict[str, Any]) -> str:
    return f"{name} ({(record.get('content') or record['source'])[:8]})"


def _natural_order(name: str) -> list[Any]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


@contextmanager
def open_shelf(folder: Path) -> Iterator[Shelf]:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".sklearn-ordinal-lock").acquire(timeout=0)
    except Timeout:
        raise BlockingIOError(
            f"Another scan is writing to {folder}. Wait for it, or {_REMEDY}."
        ) from None
    with lock:
        yield Shelf(folder)
