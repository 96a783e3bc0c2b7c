"""Finding and reading the events of each recording in a folder."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._data._recording import Recording, clock_of
from .._events._annotations import Annotation, is_technical, mentions_seizure
from .._events._cells import table_of_frame
from .._events._forms import check_events
from .._events._texts import TextChoice
from ._events import (
    EventSource,
    Summary,
    TableOptions,
    open_events,
    source_of_table,
    without_background,
)
from ._layouts import Matches, holds_events

_CHOOSE = "Choose with tables=, a function from a recording's path to its table's"


class Found(NamedTuple):
    table: Path | str | None  # where the events come from; None if there are none
    events: list[Annotation]  # all that it holds
    chosen: list[Annotation]
    unread: list[Path]  # other files that could hold this recording's events
    unused_texts: list[str]  # of annotations inside the recording


class EventFinder:
    def __init__(
        self,
        root: Path,
        matches: Matches,
        tables: Callable[[Path], Any] | None,
        options: TableOptions,
        texts: TextChoice | None,
        *,
        expects_events: bool,
    ) -> None:
        self.expects_events = expects_events  # or else a namesake may hold anything
        self.root, self.matches, self.tables = root, matches, tables
        self.options, self.texts = options, texts
        self.sources: dict[Path, EventSource] = {}  # a list may serve many recordings

    def find(self, path: Path, recording: Recording) -> Found:
        table: Path | str | None
        if self.tables is None:
            table, events, unread = self._by_name(path, recording)
        else:
            table, events = self._given(self.tables(path), path, recording)
            unread = []
        marks = [e for e in recording.annotations if not is_technical(e.text)]
        if events is None and marks and self.texts and self.texts.given:
            table, events = path, marks
        if events is None:
            is_settled = self.texts is not None or self.tables is not None
            return Found(None, [], [], unread, [] if is_settled else _texts(marks))
        if self.texts is None:
            chosen = without_background(events)
            wanted = [event for event in marks if mentions_seizure(event.text)]
        else:
            chosen = self.texts.select(events)
            wanted = [] if self.tables else self.texts.select(marks)
        missed = [e for e in wanted if not any(_touch(e, other) for other in events)]
        if missed and not self.tables:
            raise ValueError(
                f"Inside {path}, an annotation reads {missed[0].text!r} at "
                f"{missed[0].start:g} s, where {table} has no event. {_CHOOSE}; "
                "lambda path: path takes the files' own annotations."
            )
        return Found(table, events, chosen, unread, [])

    def _read(self, table: Path, recording: Recording) -> list[Annotation] | None:
        if table not in self.sources:
            self.sources[table] = open_events(table, self.options)
        return self.sources[table](clock_of(recording))

    def _by_name(
        self, path: Path, recording: Recording
    ) -> tuple[Path | None, list[Annotation] | None, list[Path]]:
        """Return the table that is read, its events, and the files that are not."""
        tables = self.matches.tables_of(path)
        if not (self.expects_events or self.options.choices):
            tables = list(filter(holds_events, tables))
        namesakes = self.matches.namesakes_of(path)
        tables += [
            summary
            for summary in self.matches.summaries[path.parent]
            if self._lists(summary, recording)
        ]
        events = self._read(tables[0], recording) if tables else None
        if events is None:
            return None, None, [*tables, *namesakes]
        for other in [*tables[1:], *filter(holds_events, namesakes)]:
            if not self._agrees(other, recording, events):
                raise ValueError(
                    f"{path} has several tables that differ, {tables[0].name} and "
                    f"{other.name}. {_CHOOSE}."
                )
        return tables[0], events, []

    def _agrees(
        self, table: Path, recording: Recording, events: list[Annotation]
    ) -> bool:
        with suppress(ValueError):
            return self._read(table, recording) == events
        return False

    def _lists(self, summary: Path, recording: Recording) -> bool:
        if summary not in self.sources:
            self.sources[summary] = Summary.of_file(summary, self.options.encoding)
        return self.sources[summary](clock_of(recording)) is not None

    def _given(
        self, given: Any, path: Path, recording: Recording
    ) -> tuple[Path | str | None, list[Annotation] | None]:
        """Read what the function of `tables=` has returned."""
        clock = clock_of(recording)
        if given is None:
            return None, None
        if hasattr(given, "columns"):
            table = table_of_frame(given, f"the data frame for {path.name}")
            return "tables=", source_of_table(table, self.options)(clock)
        if not isinstance(given, str | os.PathLike):
            return "tables=", sorted(check_events(given, "What tables returns", clock))
        file = Path(given).expanduser()
        if not file.exists() and (self.root / file).exists():
            file = self.root / file
        file = file.absolute()
        if file == path:
            return path, [e for e in recording.annotations if not is_technical(e.text)]
        return file, self._read(file, recording)


def with_events(recording: Recording, found: Found) -> Recording:
    marks = {*recording.annotations, *without_background(found.events), *found.chosen}
    return Recording(recording, annotations=sorted(marks))


def _texts(events: list[Annotation]) -> list[str]:
    return sorted({event.text for event in events})


def _touch(one: Annotation, other: Annotation) -> bool:
    return one.start <= other.stop + 1 and other.start <= one.stop + 1
