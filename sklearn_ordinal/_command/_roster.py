"""The patient, the label and the events of each recording that a command is given."""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from .._data._description import Description
from .._data._recording import description_of
from .._events._annotations import Annotation
from .._utils._files import without_folders
from .._utils._messages import held_warnings
from .._utils._reports import printable
from ..io import read_recording
from ..io._events import TableOptions
from ..io._folder_events import EventFinder, with_events
from ..io._layouts import Matches, list_folder
from ..io._people import People
from ..io._recordings import Sidecars
from ._commands import reason_of, say, with_options
from ._sources import Source, is_a_folder_of_recordings


class Entry(NamedTuple):
    source: Source
    patient: Any
    label: Any
    events: tuple[Annotation, ...]

    @property
    def name(self) -> str:
        return printable(str(self.source.name))


class Roster:
    """It holds no recording, so that its size hardly grows with a folder's."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.montages: list[Description] = []  # each only once
        self.failures: dict[str, str] = {}

    def fail(self, source: Source, reason: str) -> None:
        name = printable(str(source.name))
        self.failures[name] = with_options(without_folders(reason, [source.path]))
        say("error", f"{name}: {self.failures[name]}")


def make_roster(
    paths: list[Path],
    sources: list[Source],
    *,
    labels: str | None,
    participants: Path | None,
    patients: str | None,
    encoding: str | None,
) -> Roster:
    options = TableOptions.check(None, None, None, encoding)
    files = [source.path for source in sources]
    people = People(
        _common_folder(paths),
        files,
        options,
        patients=patients,
        labels=labels,
        participants=participants,
    )
    if people.needs_table or people.can_tell(files):
        owners = people.patients_of(files)
    else:
        owners = dict.fromkeys(files)
        say(
            "warning",
            "The paths do not say who is who, so the patients are left empty. Pass "
            "--patients file or --patients folder, whichever names them.",
        )
    given, faults = people.labels_of(owners)

    @lru_cache(maxsize=1)  # the files come folder by folder
    def finder(folder: Path) -> EventFinder:
        matches = Matches(list_folder(folder, with_subfolders=False), Sidecars(folder))
        return EventFinder(folder, matches, None, options, None, expects_events=False)

    roster = Roster()
    for source, file in zip(sources, files, strict=True):
        if file in faults:
            roster.fail(source, f"It lacks a label or a row: {faults[file]}.")
            continue
        try:
            with held_warnings():  # those of the recording come when it is read again
                recording = read_recording(file)
            found = finder(file.parent).find(file, recording)
        except Exception as error:  # one strange file must not end a night's work
            roster.fail(source, reason_of(error))
            continue
        events = with_events(recording, found).annotations
        roster.entries.append(Entry(source, owners[file], given[file], events))
        if (montage := description_of(recording)) not in roster.montages:
            roster.montages.append(montage)
    return roster


def _common_folder(paths: list[Path]) -> Path:
    folders = []
    for path in map(Path, map(os.path.abspath, paths)):
        folders.append(path if is_a_folder_of_recordings(path) else path.parent)
    return Path(os.path.commonpath(folders))
