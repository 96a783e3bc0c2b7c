"""The files below a folder, and the account of those that are left out."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._utils._warnings import listing, warn
from ._bids import Sidecars, is_bids
from ._event_reading import without_background
from ._folder_events import EventFinder, Found
from ._formats import Opened, open_file
from ._listing import list_folder
from ._matching import Matches


class Survey:
    """The files below a folder, and why each one that is not read is left out."""

    def __init__(self, root: Path, errors: str) -> None:
        self.root, self.errors = root, errors
        self.listing = list_folder(root)
        self.sidecars = Sidecars(root)
        self.matches = Matches(self.listing, self.sidecars)
        self.left_out = dict(self.listing.skipped)
        self.failures: list[str] = []

    def name(self, file: Path) -> str:
        is_below = file.is_relative_to(self.root)
        return (file.relative_to(self.root) if is_below else file).as_posix()

    @contextmanager
    def _guarded(self, file: Path, skip: bool = False) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, ImportError) as error:
            if self.errors == "skip" or skip:
                self.left_out[file] = str(error)
                self.failures.append(f"{self.name(file)} ({error})")
            elif type(error) is ValueError:
                advice = f'To go on without {self.name(file)}, pass errors="skip".'
                raise ValueError(f"{error} {advice}") from error
            else:
                raise

    def open_recordings(self) -> dict[Path, Opened]:
        for failure in self.listing.failures:
            with self._guarded(Path(failure.filename), skip=True):
                raise failure
        files, opened = self.listing.recordings, {}
        for file in files:
            with self._guarded(file):
                opened[file] = open_file(file, self.sidecars)
        # MNE reads a FIF file that was split together with its later parts.
        later = {p.resolve() for one in opened.values() for p in one.parts[1:]}
        if twins := self.listing.twins:
            for twin, first in twins.items():
                self.left_out[twin] = f"taken for a copy of {first.name}"
            warn(
                f"{listing([self.name(twin) for twin in twins], 3)} are left out, as "
                "copies in another format of the recordings with the same names. Open "
                "them with io.read_recording if they are not."
            )
        return {f: one for f, one in opened.items() if f.resolve() not in later}

    def find_events(
        self, opened: dict[Path, Opened], finder: EventFinder
    ) -> dict[Path, Found]:
        found = {}
        for file, one in opened.items():
            with self._guarded(file):
                found[file] = finder.find(file, one.recording)
        return found

    def unread_lists(self, found: dict[Path, Found], finder: EventFinder) -> list[Path]:
        """Return the files that look like lists of events, and serve no recording."""
        summaries = [file for each in self.matches.summaries.values() for file in each]
        strays = [file for file in summaries if not finder.sources.get(file)]
        strays += [file for file in self.matches.strays if file not in finder.sources]
        for file in [*strays, *(file for one in found.values() for file in one.unread)]:
            self.left_out.setdefault(file, "not read")
        return strays

    def warn_of_failures(self) -> None:
        if self.failures:
            more = len(self.failures) - 5
            warn(
                "These cannot be read, and are left out: "
                f"{'; '.join(self.failures[:5])}"
                + (f"; and {more} more, which summary() lists." if more > 0 else "")
            )

    def without_unannotated(
        self, found: dict[Path, Found], strays: list[Path], unannotated: str
    ) -> list[Path]:
        """Return the recordings to keep, and name what the others' events may be in."""
        if not found:
            raise ValueError(
                f"{self.root} holds no EDF, BDF or other recording that can be read."
            )
        bare = [file for file, one in found.items() if one.table is None]
        if not bare:
            return list(found)
        message = f"No events were found for {', '.join(map(self.name, bare[:20]))}"
        message += f" and {len(bare) - 20} more." if len(bare) > 20 else "."
        if all(map(is_bids, bare)):  # whose other folders hold tables of many kinds
            folders = {file.parent for file in bare}
            strays = [file for file in strays if file.parent in folders]
        lists = [*(other for file in bare for other in found[file].unread), *strays]
        hints = ""
        if names := [self.name(file) for file in dict.fromkeys(lists)]:
            hints += (
                f" {listing(names)} may hold some: name the right one with tables=."
            )
        if unannotated == "keep":
            if names:
                warn(
                    f"{listing(names)} may hold events, but are not read. To read one, "
                    "name it with tables=."
                )
            return list(found)
        if texts := sorted(
            {text for file in bare for text in found[file].unused_texts}
        ):
            hints += (
                f" Annotations inside the files read {listing(texts)}: choose the "
                "events with texts=, or pass texts=[] if none is one."
            )
        message += hints or " Put a table beside each, or name it with tables=."
        message += ' Pass unannotated="keep" if they truly have none.'
        if unannotated == "raise" or len(bare) == len(found):
            raise ValueError(message)
        warn(f"{message} They are left out.")
        self.left_out |= dict.fromkeys(bare, "no events were found")
        return [file for file in found if found[file].table is not None]

    def row(
        self, file: Path, patient: Any, opened: Opened, found: Found
    ) -> dict[str, Any]:
        texts = sorted({event.text for event in found.chosen})
        unchosen = {event.text for event in without_background(found.events)}
        omitted = {
            "channels at other rates": opened.other_rates,
            "events": sorted(unchosen - set(texts)),
            "annotations": found.unused_texts,
        }
        table = found.table
        return {
            "file": self.name(file),
            "patient": patient,
            "table": self.name(table) if isinstance(table, Path) else table or "none",
            "n_events": len(found.chosen),
            "texts": ", ".join(texts[:5]) + (", ..." if len(texts) > 5 else ""),
            "left_out": "; ".join(
                f"{kind}: {listing(names, 5)}"
                for kind, names in omitted.items()
                if names
            ),
        }

    def rows_left_out(self) -> list[dict[str, Any]]:
        return [
            {"file": self.name(file), "left_out": reason}
            for file, reason in sorted(self.left_out.items())
        ]
