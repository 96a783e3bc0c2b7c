"""Events on the time axis of a recording, and what their texts mean."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from .._pickles import stored_in


@stored_in("io")
class Annotation(NamedTuple):
    """An event, in seconds from the first sample of its recording.

    Plain tuples serve wherever one is taken.

    Attributes
    ----------
    start, stop : float
        When it begins and ends. They are equal for a marker.
    text : str
        What it is.

    See Also
    --------
    read_events : Reads them from a table.

    Examples
    --------
    >>> from sklearn_ordinal.io import Annotation
    >>> Annotation(10, 25, "sz").stop
    25
    """

    start: float
    stop: float
    text: str = ""


@stored_in("detection")
class DetectedEvent(Annotation):
    """An `Annotation` that also says how sure the detector was, and on which channels.

    It unpacks and compares as `(start, stop, text)`, and `io.write_events` writes all.

    Attributes
    ----------
    start, stop : float
        When it begins and ends.
    text : str
        What it is.
    confidence : float
        The highest probability within it. It is not the chance that the event is real.
    channels : tuple of str
        The third of the channels that raised the alarm, most probable first. They are
        no localisation of its source.
    may_go_on : bool
        Whether the detector gave up on it after 30 minutes, so that it may last beyond
        `stop`.

    See Also
    --------
    EventDetector.predict : Gives them.

    Examples
    --------
    >>> from sklearn_ordinal.detection import DetectedEvent
    >>> DetectedEvent(10, 25, "sz").channels
    ()
    """

    confidence = float("nan")
    channels: tuple[str, ...] = ()
    may_go_on = False

    def __repr__(self) -> str:
        details = f"confidence={self.confidence:.3f}, channels={self.channels}"
        details += ", may_go_on=True" * self.may_go_on
        return f"{super().__repr__().removesuffix(')')}, {details})"


@stored_in("detection")
class DetectedEvents(list):
    """The list of one recording's events, which remembers what was not judged.

    `io.write_events` therefore calls none of that time background.

    Parameters
    ----------
    events : iterable of DetectedEvent, default=()
        The entries.
    unjudged : iterable of Annotation, default=()
        The attribute of that name: the spans, as in `Detection`.

    See Also
    --------
    EventDetector.predict : Gives one for each recording.

    Examples
    --------
    >>> from sklearn_ordinal.detection import DetectedEvents
    >>> from sklearn_ordinal.io import Annotation
    >>> DetectedEvents([], [Annotation(0, 60, "baseline")]).unjudged
    [Annotation(start=0, stop=60, text='baseline')]
    """

    def __init__(
        self, events: Iterable[DetectedEvent] = (), unjudged: Iterable[Annotation] = ()
    ) -> None:
        super().__init__(events)
        self.unjudged = list(unjudged)

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return DetectedEvents(found, self.unjudged) if isinstance(key, slice) else found

    def copy(self) -> "DetectedEvents":
        """Copy the list.

        Returns
        -------
        events : DetectedEvents
            With the same `unjudged`.
        """
        return self[:]


@lru_cache(maxsize=2**12)
def plain_text(text: str) -> str:
    """Return what "Seizure", "seizure." and MNE's "seizure@@C3" have in common."""
    typed = unicodedata.normalize("NFKC", text.partition("@@")[0])
    plain = " ".join(typed.split()).rstrip(".,;:! ") or typed
    # As codes, "a" and "A" are usually two.
    return plain.casefold() if len(plain) > 1 else plain


def is_background(text: str) -> bool:
    """Return whether a text says that nothing happens."""
    return plain_text(text) in ("bckg", "background")


def is_seizure(text: str) -> bool:
    """Return whether a text is one of SzCORE's or TUSZ's types of seizure."""
    return (
        re.fullmatch(r"sz([_-].*)?|seiz|seizure|\w\wsz", plain_text(text)) is not None
    )


def mentions_seizure(text: str) -> bool:
    words = r"seiz|(?<![a-z])(sz|ictal)(?![a-z])|anfall|crise|crisi|aanval|convuls"
    return is_seizure(text) or re.search(words, text.lower()) is not None


def is_pause(text: str) -> bool:
    """Return whether MNE marks with it that nothing was recorded."""
    return text.lower().startswith("bad_acq_skip")


def is_seam(text: str) -> bool:
    """Return whether MNE, EEGLAB or BrainVision marks with it where two parts meet."""
    return text.lower() in ("edge boundary", "boundary", "new segment/")


def is_bad(text: str) -> bool:
    """Return whether MNE would leave such a span out."""
    return re.match(r"bad(?![a-z])", text.lower()) is not None


def is_technical(text: str) -> bool:
    """Return whether a device or a program wrote it about the recording itself."""
    notes = (
        r"new segment|recording (starts|ends)|(start|end) of recording|segment:|\+\d"
    )
    return is_seam(text) or is_bad(text) or bool(re.match(notes, text.lower()))
