"""The command that writes the features of many recordings into one table."""

import json
import shutil
import tempfile
from collections import ChainMap
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .._data._description import Description, types_by_name
from .._data._labels import make_labellers
from .._data._recording import Recording, description_of
from .._engine._course import TimeCourse
from .._utils._files import Ledger, without_folders, writing
from .._utils._messages import held_warnings, listing
from .._utils._numbers import nan_mean
from .._utils._parallel import run_tasks, share_jobs
from .._utils._params import check_n_jobs, check_options
from .._utils._reports import printable
from .._utils._version import __version__
from ..io import read_recording
from ..io._event_writing import delimited
from ..ordinal import WindowedEntropyFeatures
from ..ordinal._measures import MEASURES as ORDINAL_MEASURES
from ..preprocessing import Preprocessor
from ..signal import WindowedSignalFeatures
from ..signal._measures import MEASURES as SIGNAL_MEASURES
from ._commands import reason_of, say
from ._roster import Entry, Roster, make_roster
from ._sources import find_sources, size_of

_MEASURES = ORDINAL_MEASURES | SIGNAL_MEASURES
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_REMEDY = "name another file with --out"


class Settings(NamedTuple):
    """All that the table depends on, as the JSON beside it records it."""

    measures: list[str]
    order: int
    delay: list[int | str]
    window: int | str
    step: int | str | None
    channels: list[str] | None  # None until the EEG channels are known
    band: tuple[float | None, float | None] | None
    resample: float
    summary: bool
    labels: str | None
    participants: Path | None
    patients: str | None
    encoding: str | None

    def preprocessor(self, n_jobs: int | None = None) -> Preprocessor:
        reads_amplitude = any(name in SIGNAL_MEASURES for name in self.measures)
        return Preprocessor(
            self.channels or "eeg",
            resample=self.resample,
            band=self.band,
            unit="uV" if reads_amplitude else None,
            missing="nan",
            n_jobs=n_jobs,
        )

    def estimators(self, n_jobs: int | None = None) -> Iterator[Any]:
        check_options(self.measures, "--measures", _MEASURES)
        shared: dict[str, Any] = {"window": self.window, "step": self.step}
        shared |= {"delay": self.delay, "n_jobs": n_jobs}
        if names := [name for name in self.measures if name in ORDINAL_MEASURES]:
            yield WindowedEntropyFeatures(self.order, measures=names, **shared)
        if names := [name for name in self.measures if name in SIGNAL_MEASURES]:
            yield WindowedSignalFeatures(names, **shared)

    @property
    def leading_titles(self) -> list[str]:
        titles = ["file", "patient", *(["label"] if self.labels else [])]
        if self.summary:
            return [*titles, "n_windows"]
        return [*titles, "time"] if self.labels else [*titles, "event", "time"]


class _Rows(NamedTuple):
    titles: list[str]
    text: str
    n_windows: int
    messages: list[str]


def features(paths: list[Path], out: Path, settings: Settings, jobs: int | None) -> int:
    """Return the number of inputs that failed."""
    jobs = check_n_jobs(jobs)
    _check_settings(settings)
    _check_out(out)
    sources, n_faults = find_sources(paths)
    roster = make_roster(
        paths,
        sources,
        labels=settings.labels,
        participants=settings.participants,
        patients=settings.patients,
        encoding=settings.encoding,
    )
    if settings.channels is None and roster.entries:
        settings = settings._replace(channels=_eeg_channels(roster, settings))
    # The rows wait in a file without a name, of which an interruption leaves nothing.
    with tempfile.TemporaryFile(dir=out.resolve().parent) as table:
        separator = _SEPARATORS[out.suffix.lower()]
        messages = _write_rows(table, separator, roster, settings, jobs)
        if not table.tell():
            raise ValueError("No recording gave any features, so nothing is written.")
        record = {"version": __version__, **settings._asdict()}
        # Only its name, since folders may name patients.
        record["participants"] = settings.participants and settings.participants.name
        record |= {"failed": roster.failures, "warnings": messages}
        _publish(table, out, json.dumps(record, indent=1) + "\n")
    n_failed = len(roster.failures) + n_faults
    n_done = len(sources) - len(roster.failures)
    print(f"{n_done} recording(s) written to {printable(str(out))}, {n_failed} failed.")
    return n_failed


def _check_settings(settings: Settings) -> None:
    """Name a faulty option once, and not for each file."""
    settings.preprocessor()._settings()
    with held_warnings():  # they come with the first file
        for estimator in settings.estimators():
            estimator._extractor_for(Description(1, settings.resample))
            estimator._windows_at(settings.resample)


def _record_of(out: Path) -> Path:
    return out.with_suffix(".json")


def _check_out(out: Path) -> Ledger:
    if out.suffix.lower() not in _SEPARATORS or not out.resolve().parent.is_dir():
        raise ValueError(f"--out {out} must be a .csv or .tsv in a folder that exists.")
    ledger = Ledger(out.parent, "features")
    for path in out, _record_of(out):
        ledger.check_replaceable(path, _REMEDY)
    return ledger


def _eeg_channels(roster: Roster, settings: Settings) -> list[str]:
    """Return those that any recording has."""
    types = dict(ChainMap(*map(types_by_name, roster.montages)))
    chooser = settings.preprocessor()._settings()
    try:
        return list(chooser.output_names(roster.montages, types) or ())
    except ValueError:
        found = listing(roster.montages[0].channel_names or (), 20)
        raise ValueError(
            f"No channel is a known electrode; there are {found}. Name the ones to "
            "take with --channels."
        ) from None


def _write_rows(
    table: BinaryIO,
    separator: str,
    roster: Roster,
    settings: Settings,
    jobs: int | None,
) -> dict[str, list[str]]:
    """Add to the roster's failures, and return the warnings of each file."""
    messages: dict[str, list[str]] = {}
    entries, told = roster.entries, set()
    over_files, within_file = share_jobs(jobs, [size_of(one.source) for one in entries])
    work = partial(_rows_or_reason, settings, separator, within_file)
    outcomes = run_tasks(work, entries, n_jobs=over_files)
    for place, (entry, rows) in enumerate(zip(entries, outcomes, strict=True), start=1):
        count, name = f"[{place}/{len(entries)}]", entry.name
        if isinstance(rows, str):
            print(f"{count} {name}: failed", flush=True)
            roster.fail(entry.source, rows)
            continue
        if not table.tell():
            table.write(delimited([rows.titles], separator).encode())
        table.write(rows.text.encode())
        print(f"{count} {name}: {rows.n_windows} window(s)", flush=True)
        for message in rows.messages:
            messages.setdefault(name, []).append(message)
            if message not in told:
                say("warning", f"{name}: {message}")
        told.update(rows.messages)
    return messages


def _rows_or_reason(
    settings: Settings, separator: str, n_jobs: int | None, entry: Entry
) -> _Rows | str:
    path = entry.source.path
    try:
        with held_warnings() as held:
            recording = Recording(read_recording(path), annotations=entry.events)
            clean = settings.preprocessor(n_jobs).apply(recording)
            courses = [one.time_course(clean) for one in settings.estimators(n_jobs)]
            lacking = list(_lacking(settings, clean, courses[0]))
    except Exception as error:  # one strange file must not end a night's work
        return reason_of(error)
    titles = [name for course in courses for name in course.names]
    values = np.hstack([course.values for course in courses])
    n_windows = int(np.sum(~np.isnan(values).all(axis=1)))
    cells = [entry.name, entry.patient, *([entry.label] if settings.labels else [])]
    if settings.summary:
        titles = [f"{title}__mean" for title in titles]
        rows: Any = [[*cells, n_windows, *nan_mean(values, 0).tolist()]]
    else:
        each = zip(_whens(settings, clean, courses[0]), values, strict=True)
        rows = ([*cells, *when, *numbers.tolist()] for when, numbers in each)
    doubts = [*(message for message, _ in held), *lacking]
    messages = dict.fromkeys(without_folders(one, [path]) for one in doubts)
    titles = [*settings.leading_titles, *titles]
    return _Rows(titles, delimited(rows, separator), n_windows, list(messages))


def _whens(settings: Settings, clean: Recording, course: TimeCourse) -> Iterator[tuple]:
    """Yield each window's time, after its event if there are no labels."""
    times = course.times.round(6).tolist()
    if settings.labels:
        return zip(times, strict=True)
    (labeller,) = make_labellers(None, [clean])
    duration = course.window / settings.resample
    texts = labeller.labels[labeller.choose(course.times - duration, duration, 0.5)]
    return zip(texts.tolist(), times, strict=True)


def _lacking(settings: Settings, clean: Recording, course: TimeCourse) -> Iterator[str]:
    """Name the channels that the measures of all channels had to go without."""
    pooled = [name for name in settings.measures if not _MEASURES[name].per_channel]
    if not pooled:
        return
    if "entropy" not in course:  # whose NaN show which channels a window lacks
        simplest = settings._replace(measures=["entropy"], order=2, delay=[1])
        (entropy,) = simplest.estimators()
        course = entropy.time_course(clean)
    by_channel = course["entropy"].reshape(len(course), clean.shape[0], -1)
    is_lost = np.isnan(by_channel[:, :, 0])
    places = np.unique(is_lost[~is_lost.all(axis=1)].nonzero()[1])
    if absent := [description_of(clean).label(place) for place in places]:
        yield (
            f"Without {listing(absent)}, in some or all windows, its {listing(pooled)} "
            "do not compare with other recordings'. Name the channels that all have "
            "with --channels."
        )


def _publish(table: BinaryIO, out: Path, record: str) -> None:
    """No step leaves a record beside a table that it does not describe."""
    ledger = _check_out(out)  # again, since the work can take hours
    table.seek(0)
    ledger.enter(out, table)
    table.seek(0)
    with writing(out) as file:
        shutil.copyfileobj(table, file)
        _record_of(out).unlink(missing_ok=True)
    ledger.write(_record_of(out), record)
