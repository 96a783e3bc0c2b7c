"""The command that finds events in many recordings, and can go on where it stopped."""

import errno
import os
from collections import defaultdict
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from sklearn.base import clone

from .._data._recording import Recording
from .._utils._files import without_folders
from .._utils._messages import held_warnings
from .._utils._parallel import run_tasks, share_jobs
from .._utils._params import check_n_jobs
from .._utils._reports import printable
from .._utils._version import __version__
from ..detection import EventDetector
from ..detection._results import doubt_about
from ..detection._unjudged import describe_causes
from ..io import read_recording
from ..io._layouts import list_folder
from ._commands import load_model, model_digest, reason_of, say, table_of
from ._report import recording_page
from ._shelf import Result, Shelf, open_shelf
from ._sources import Source, content_of, find_sources, size_of, stamps_of

_DISK_IS_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


class _Job(NamedTuple):
    """What all recordings of a scan share."""

    detector: EventDetector
    model_name: str
    settings: dict[str, Any]
    report: bool


class _Task(NamedTuple):
    source: Source
    result: Result
    has_changed: bool  # so that its table is not of this recording any more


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
    detector, jobs = load_model(model, threshold), check_n_jobs(jobs)
    settings = {
        "model": model_digest(model),
        "threshold": detector.threshold,
        "version": __version__,
    }
    job = _Job(detector, printable(model.name) if model else "ready", settings, report)
    sources, n_faults = find_sources(paths)
    _check_out(out, sources)
    try:
        with open_shelf(Path(os.path.realpath(out))) as shelf:
            waiting = _plan(shelf, sources, job)
            n_failed = _work_through(waiting, shelf, job, jobs)
    except OSError as error:
        if error.errno not in _DISK_IS_FULL:
            raise
        raise OSError(
            f"{out} is full ({error.strerror}). The finished tables are whole: make "
            "room, and run the same command again."
        ) from error
    overview = out / (shelf.index if report else shelf.summary).name
    print(
        f"{len(waiting) - n_failed} scanned, {len(sources) - len(waiting)} done "
        f"before, {n_failed + n_faults} failed. See {printable(str(overview))}."
    )
    return n_failed + n_faults


def _check_out(out: Path, sources: list[Source]) -> None:
    folder = Path(os.path.realpath(out))
    holds_an_input = any(
        folder in Path(os.path.realpath(source.path)).parents for source in sources
    )
    if holds_an_input or list_folder(folder).recordings:
        raise ValueError(
            f"--out {out} holds recordings, beside which a model's events would pass "
            "for annotations. Name a folder of its own."
        )


def _plan(shelf: Shelf, sources: list[Source], job: _Job) -> list[_Task]:
    """Give each source its result, and return those that are still to do."""
    by_source = {result.record["source"]: result for result in shelf.results}
    results = [by_source.pop(source.key, None) for source in sources]
    unclaimed = defaultdict(list)
    for other in by_source.values():
        unclaimed[other.summary["recording"]].append(other)
    waiting = []
    for source, result in zip(sources, results, strict=True):
        namesakes = unclaimed[printable(str(source.name))]
        same = _result_of_the_same(source, [result] if result else namesakes)
        if same and not result:  # its folder was moved or renamed
            namesakes.remove(same)
        result = same or result or shelf.new_result(source)
        if same and _is_done(same, job):
            result.belong_to(source, "done")
            shelf.save_record(result)
        else:
            result.belong_to(source, "not scanned")
            waiting.append(_Task(source, result, has_changed=not same))
    return waiting


def _result_of_the_same(source: Source, results: list[Result]) -> Result | None:
    """Return the result that came from just these samples, if there is one."""
    if not results:
        return None
    try:
        files = source.files()
    except Exception:  # scanning it will name the fault
        files = [source.path]
    with suppress(OSError):
        stamps = stamps_of(files)
        for result in results:
            # Two patients' files can share a size and a time, so these are no proof.
            is_its_own = result.record["source"] == source.key
            may_trust = is_its_own or not result.record.get("content")
            if may_trust and result.record.get("stamps") == stamps:
                return result
        content = content_of(files)
        for result in results:
            if result.record.get("content") == content:
                result.record["stamps"] = stamps
                return result
    return None


def _is_done(result: Result, job: _Job) -> bool:
    return (
        result.record.get("settings") == job.settings
        and result.has_its_table
        and (result.file(".html").exists() or not job.report)
    )


def _work_through(
    waiting: list[_Task], shelf: Shelf, job: _Job, jobs: int | None
) -> int:
    """Return how many failed."""
    shelf.write_overview(job.report)  # so that a kill leaves nothing stale in it
    over_files, within_file = share_jobs(jobs, [size_of(one.source) for one in waiting])
    job.detector.set_params(n_jobs=within_file)
    try:
        obstacles = [_set_aside(task, shelf) for task in waiting]
        free = (task for task, why in zip(waiting, obstacles, strict=True) if not why)
        scanned = run_tasks(partial(_scan_one, job), free, n_jobs=over_files)
        for place, task in enumerate(waiting):
            if obstacle := obstacles[place]:
                _store_failure(task, obstacle, shelf, retire=task.has_changed)
            else:
                _store(task, next(scanned), shelf)
            _tell(task.result.summary, f"[{place + 1}/{len(waiting)}]")
        next(scanned, None)  # so that joblib sees the end
    except BaseException:
        with suppress(OSError):  # the first fault is the one to report
            shelf.write_overview(job.report)
        raise
    shelf.write_overview(job.report)
    return sum(task.result.summary["status"] == "failed" for task in waiting)


def _set_aside(task: _Task, shelf: Shelf) -> str | None:
    """Take back an earlier result; return why no new one could be stored, if so."""
    try:
        shelf.check_replaceable(task.result)
        if task.has_changed:
            shelf.retire(task.result)
        shelf.save_record(task.result)
    except OSError as error:
        return _reason(error)
    return None


def _reason(error: OSError) -> str:
    """Say why one recording's files cannot be written. A full disk ends the scan."""
    if error.errno in _DISK_IS_FULL:
        raise error
    return str(error)


def _scan_one(job: _Job, task: _Task) -> _Scanned | str:
    """Return the outputs, or why there are none. Nothing is written here."""
    try:
        return _outputs(job, task)
    except Exception as error:  # one strange file must not end a night's work
        return reason_of(error)


def _outputs(job: _Job, task: _Task) -> _Scanned:
    files = task.source.files()
    stamps, content = stamps_of(files), content_of(files)
    with held_warnings() as held:
        recording = read_recording(task.source.path)
        found = job.detector.detect(recording)
        shown = _for_the_eye(job.detector, recording)
    doubts = dict.fromkeys(_without_paths(text, task) for text, _ in held)
    summary = task.result.summary | {
        "status": "done",
        "n_events": str(len(found.events)),
        "hours": f"{found.recorded_seconds / 3600:.3f}",
        "unjudged_percent": f"{100 * found.unjudged_share:.1f}",
        "unjudged": describe_causes(found.unjudged),
        "model": job.model_name,
        "threshold": f"{job.detector.threshold:g}",
        "messages": " ".join(
            [*doubts, doubt_about(found, "the recording") or ""]
        ).strip(),
    }
    record = {
        "stamps": stamps,
        "content": content,
        "settings": job.settings,
        "summary": summary,
        "seconds": found.recorded_seconds,
        "channels": found.channels,
        "unjudged": [span._asdict() for span in found.unjudged],
    }
    page = None
    if job.report:
        page = recording_page(task.result.stem, summary, list(doubts), found, shown)
    return _Scanned(record, table_of(found, recording), page)


def _without_paths(message: str, task: _Task) -> str:
    paths = task.source.path, task.result.file(".tsv")
    return printable(without_folders(message, paths))


def _for_the_eye(detector: EventDetector, recording: Recording) -> Recording:
    """Preprocess as the detector does, but keep what is clipped or marked bad."""
    preprocessor = clone(detector._model().preprocessor_of(recording))
    preprocessor.set_params(flat_seconds=None, max_clipped=None)
    return preprocessor._applied(Recording(recording, reject=()))


def _store(task: _Task, outcome: _Scanned | str, shelf: Shelf) -> None:
    if isinstance(outcome, str):
        _store_failure(task, outcome, shelf)
        return
    try:
        shelf.store(task.result, *outcome)
    except OSError as error:
        _store_failure(task, _reason(error), shelf)


def _store_failure(
    task: _Task, reason: str, shelf: Shelf, *, retire: bool = True
) -> None:
    result = task.result
    result.record = {"summary": {"messages": _without_paths(reason, task)}}
    result.belong_to(task.source, "failed")
    with suppress(OSError):  # by which it is known again in a renamed folder
        result.record["stamps"] = stamps_of([task.source.path])
    try:
        if retire:
            shelf.retire(result)
        shelf.save_record(result)
    except OSError as error:
        _reason(error)  # the summary lists it all the same


def _tell(summary: dict[str, str], count: str) -> None:
    name, has_failed = summary["recording"], summary["status"] == "failed"
    found = "{n_events} event(s), {unjudged_percent}% not judged"
    outcome = "failed" if has_failed else found.format(**summary)
    print(f"{count} {name}: {outcome}", flush=True)
    if summary["messages"]:
        say("error" if has_failed else "warning", f"{name}: {summary['messages']}")
