"""The command that finds events in many recordings, and can go on where it stopped."""

import errno
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from sklearn.base import clone

from .._data._recording import Recording
from .._utils._files import write_text
from .._utils._messages import held_warnings
from .._utils._parallel import run_tasks, share_jobs
from .._utils._params import check_n_jobs
from .._utils._reports import printable
from .._utils._version import __version__
from ..detection import EventDetector
from ..detection._results import describe_causes, doubt_about
from ..io._layouts import RECORDING_SUFFIXES, list_folder, suffix_of
from ..io._recordings import Sidecars, open_file
from ._commands import EXPECTED, load_model, model_digest, say, table_of
from ._report import index_page, recording_page
from ._shelf import Place, Shelf

_DISK_IS_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class _Input(NamedTuple):
    path: Path
    name: str  # for people
    place: Place

    @property
    def key(self) -> str:
        return str(self.path.resolve())


class _Scanned(NamedTuple):
    record: dict[str, Any]
    table: str
    page: str | None


def scan(
    paths: list[Path],
    out: Path,
    model: Path | None,
    threshold: float | None,
    jobs: int | None,
    report: bool,
) -> int:
    """Return the number of inputs that failed."""
    detector = load_model(model, threshold)
    settings = {
        "model": model_digest(model),
        "threshold": detector.threshold,
        "version": __version__,
    }
    files, n_failed = _find_recordings(paths)
    if any(out.resolve() in file.resolve().parents for file in files):
        raise ValueError(
            f"--out {out} holds recordings, beside which a model's events would pass "
            "for annotations. Name a folder of its own."
        )
    shelf = Shelf(out)
    inputs = [
        _Input(file, printable(name.as_posix()), shelf.place_of(file, name))
        for file, name in files.items()
    ]
    waiting = [one for one in inputs if not _is_done(one, settings, report)]
    unfinished = {
        one.key: {"recording": one.name, "status": "not scanned"} for one in waiting
    }
    over_files, within_file = share_jobs(check_n_jobs(jobs), list(map(_size, waiting)))
    detector.set_params(n_jobs=within_file)
    model_name = printable(model.name) if model else "ready"
    work = partial(_scan_one, settings, model_name, report, detector)
    try:
        outcomes = run_tasks(work, waiting, n_jobs=over_files)
        for number, (one, outcome) in enumerate(zip(waiting, outcomes, strict=True), 1):
            print(f"[{number}/{len(waiting)}] {one.name}: ", end="")
            if failure := _store(one, outcome):
                n_failed += 1
                unfinished[one.key] |= {"status": "failed", "messages": failure}
            else:
                del unfinished[one.key]
    except BaseException:
        with suppress(OSError):  # the first fault is the one to report
            _write_overview(shelf, unfinished, report)
        raise
    _write_overview(shelf, unfinished, report)
    print(
        f"{len(waiting) - len(unfinished)} scanned, {len(inputs) - len(waiting)} done "
        f"before, {n_failed} failed. See {shelf.index if report else shelf.summary}."
    )
    return n_failed


def _find_recordings(paths: list[Path]) -> tuple[dict[Path, Path], int]:
    """Map each recording to its path below the inputs' common folder; count faults."""
    files: dict[Path, Path] = {}  # by their real paths, so that none comes twice
    folders: list[Path] = []
    faults: list[str] = []
    for path in (Path(os.path.normpath(path.absolute())) for path in paths):
        found = [path]
        if path.is_dir() and suffix_of(path) not in RECORDING_SUFFIXES:
            listing = list_folder(path)
            found = listing.recordings
            faults += map(str, listing.failures)
            if not found:
                faults.append(f"{path} holds no recording of a known format.")
            for left_out, why in listing.skipped.items():
                say("note", f"{left_out} is left out: {why}.")
            for twin, first in listing.twins.items():
                say("note", f"{twin} is a copy of {first.name}, and is left out.")
        folders.append(path.parent if found == [path] else path)
        for file in found:
            files.setdefault(file.resolve(), file)
    if not files:
        raise ValueError(" ".join(faults))
    for fault in faults:
        say("error", fault)
    root = os.path.commonpath(folders)
    return {file: file.relative_to(root) for file in files.values()}, len(faults)


def _size(one: _Input) -> int:
    with suppress(OSError):
        return one.path.stat().st_size
    return 0


def _states(path: Path, parts: list[str]) -> dict[str, list[int]]:
    """Return the size and the time of change of each file that a result rests on."""
    channel_tables = Sidecars(path.parent).find(path, "channels")[:1]
    files = [path, *channel_tables, *map(Path, parts)]
    return {str(f.resolve()): [f.stat().st_size, f.stat().st_mtime_ns] for f in files}


def _is_done(one: _Input, settings: dict[str, Any], report: bool) -> bool:
    record = one.place.read_record()
    with suppress(OSError):  # scanning it will name the fault
        return (
            one.place.is_finished(record)
            and record["settings"] == settings
            and record["files"] == _states(one.path, list(record["files"]))
            and (one.place.page.exists() or not report)
        )
    return False


def _scan_one(
    settings: dict[str, Any],
    model_name: str,
    report: bool,
    detector: EventDetector,
    one: _Input,
) -> _Scanned | str:
    """Return the outputs, or why there are none. Nothing is written here."""
    try:
        one.place.check_ours()
        with held_warnings() as held:
            recording, _, parts = open_file(one.path, Sidecars(one.path.parent))
            states = _states(one.path, list(map(str, parts)))
            found = detector.detect(recording)
            shown = _for_the_eye(detector, recording)
        doubts = [*(text for text, _ in held), doubt_about(found, "the recording")]
        messages = list(dict.fromkeys(map(printable, filter(None, doubts))))
        summary = {
            "recording": one.name,
            "status": "done",
            "n_events": str(len(found.events)),
            "hours": f"{found.recorded_seconds / 3600:.3f}",
            "unjudged_percent": f"{100 * found.unjudged_share:.1f}",
            "unjudged": describe_causes(found.unjudged),
            "model": model_name,
            "threshold": f"{detector.threshold:g}",
            "messages": " ".join(messages),
        }
        page = recording_page(summary, found, shown) if report else None
    except Exception as error:  # one strange file must not end a night's work
        return str(error) if isinstance(error, EXPECTED) else repr(error)
    record = {
        "source": one.key,
        "files": states,
        "settings": settings,
        "summary": summary,
        "channels": found.channels,
        "unjudged": [span._asdict() for span in found.unjudged],
    }
    return _Scanned(record, table_of(found, recording), page)


def _for_the_eye(detector: EventDetector, recording: Recording) -> Recording:
    """Preprocess as the detector does, but keep what is clipped or marked bad."""
    preprocessor = clone(detector._model().preprocessor_of(recording))
    preprocessor.set_params(flat_seconds=None, max_clipped=None)
    return preprocessor._applied(Recording(recording, reject=()))


def _store(one: _Input, outcome: _Scanned | str) -> str | None:
    """Write the outputs and say so; return the reason if that fails."""
    if isinstance(outcome, _Scanned):
        summary = outcome.record["summary"]
        try:
            one.place.store(*outcome)
        except OSError as error:
            if error.errno in _DISK_IS_FULL:
                print("failed")
                raise OSError(
                    f"{one.place.folder} is full ({error.strerror}). The finished "
                    "tables are whole: make room, and run the same command again."
                ) from error
            outcome = str(error)
    if isinstance(outcome, str):
        print("failed", flush=True)
        say("error", f"{one.name}: {outcome}")
        return printable(outcome)
    unjudged = summary["unjudged_percent"]
    print(f"{summary['n_events']} event(s), {unjudged}% not judged", flush=True)
    if summary["messages"]:
        say("warning", f"{one.name}: {summary['messages']}")
    return None


def _write_overview(
    shelf: Shelf, unfinished: dict[str, dict[str, str]], report: bool
) -> None:
    rows = shelf.rows(unfinished)
    shelf.write_summary(rows)
    if report or shelf.index.exists():
        write_text(shelf.index, index_page(rows))
