"""The format of the folders that `scan` writes, and the way from the earlier one."""

import csv
import json
from contextlib import suppress
from pathlib import Path

from .._pickles import State
from .._utils._files import Ledger, digest, source_key, without_folders

SCAN_FORMAT = "sklearn-ordinal scan 2"


def migrate_scan_folder(ledger: Ledger) -> None:
    """Bring a folder of `scan`'s format 1, which had no ledger, up to date."""
    records = {}
    for path in ledger.folder.rglob("*_events.json"):
        with suppress(OSError, ValueError, AttributeError):  # it is somebody else's
            record = json.loads(path.read_bytes())
            if record.get("format") == "sklearn-ordinal scan 1":
                records[path] = record
    summary, index = ledger.folder / "summary.tsv", ledger.folder / "index.html"
    if not records and ledger.entries:
        return
    rows = _rows_as_scan_wrote_them(summary, list(records.values()))
    if rows is not None:
        ledger.enter(summary, summary.read_bytes())
    # Only the summary knew of a failure.
    failed = {row["recording"]: row for row in rows or () if row["status"] == "failed"}
    _enter_page(ledger, index)
    for path, record in records.items():
        table = path.with_suffix(".tsv")
        written = record["table_digest"], record["replaced_digest"]
        if table.is_file() and digest(table.read_bytes()) in written:
            ledger.enter(table, table.read_bytes())
        _enter_page(ledger, path.with_suffix(".html"))
        current = _scan_record_in_format_2(record, failed)
        ledger.write(path, json.dumps(current, indent=1) + "\n")


def _enter_page(ledger: Ledger, page: Path) -> None:
    """Nothing else tells whether it was changed."""
    head = (
        b'<!doctype html>\n<meta charset="utf-8">\n<meta name="generator" content="sk'
    )
    if page.is_file() and page.read_bytes().startswith(head):
        ledger.enter(page, page.read_bytes())


def _rows_as_scan_wrote_them(summary: Path, records: list[State]) -> list[State] | None:
    """Return None if somebody has typed into the summary, or there is none."""
    columns = "recording table status n_events hours unjudged_percent unjudged model"
    names = [*columns.split(), "threshold", "messages"]
    if not summary.is_file():
        return None
    lines = summary.read_text("utf-8", "replace").splitlines()
    header, *cells = list(csv.reader(lines, delimiter="\t")) or [[]]
    if header != names or any(len(row) != len(names) for row in cells):
        return None
    rows = [dict(zip(names, row, strict=True)) for row in cells]

    def told(row: State) -> tuple:
        texts = (row[name] or "n/a" for name in names if name != "table")
        return tuple(text.removeprefix("'") for text in texts)

    known = {told(record["summary"]) for record in records}
    unfinished = ("failed", "not scanned")
    is_ours = all(row["status"] in unfinished or told(row) in known for row in rows)
    return rows if is_ours else None


def _scan_record_in_format_2(record: State, failed: dict[str, State]) -> State:
    source, summary = Path(record["source"]), record["summary"]
    if failure := failed.get(summary["recording"]):
        summary = {name: failure[name] for name in ("recording", "status", "messages")}
    messages = without_folders(summary["messages"], [source])
    kept = {name: record[name] for name in ("channels", "unjudged", "table_digest")}
    return kept | {
        "format": SCAN_FORMAT,
        "source": source_key(source),
        "folder": "",
        "stamps": list(record["files"].values()),
        "content": None,
        # It called unjudged time background, so the next scan must not skip it.
        "settings": record["settings"] | {"format": 1},
        "summary": summary | {"messages": messages},
        "seconds": 3600 * float(record["summary"]["hours"]),
    }
