"""Events on the time axis of a recording, and what their texts mean."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._utils._messages import listing, warn
from .._utils._params import is_sequence

Key: TypeAlias = str | tuple[str, str]  # a text, or the markers before and after

_BEGINS = r"onset|start\w*|begin\w*|on"
_ENDS = r"offset|end\w*|stop\w*|off"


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
        The highest probability within it, so that any lower threshold finds it too. It
        is not the chance that the event is real.
    channels : tuple of str
        The third of the channels that raised the alarm, most probable first. They are
        no localisation of its source.

    See Also
    --------
    EventDetector.detect : Gives them.

    Examples
    --------
    >>> from sklearn_ordinal.detection import DetectedEvent
    >>> DetectedEvent(10, 25, "sz").channels
    ()
    """

    confidence = float("nan")
    channels: tuple[str, ...] = ()

    def __repr__(self) -> str:
        details = f"confidence={self.confidence:.3f}, channels={self.channels}"
        return f"{super().__repr__().removesuffix(')')}, {details})"


def is_background(text: str) -> bool:
    """Return whether a text says that nothing happens."""
    return text.strip().lower() in ("bckg", "background")


def is_seizure(text: str) -> bool:
    """Return whether a text is one of SzCORE's or TUSZ's types of seizure."""
    return re.fullmatch(r"sz([_-].*)?|seiz|seizure|\w\wsz", text.lower()) is not None


def mentions_seizure(text: str) -> bool:
    words = r"seiz|(?<![a-z])(sz|ictal)(?![a-z])|anfall|crise|crisi|aanval|convuls"
    return is_seizure(text) or re.search(words, text.lower()) is not None


def is_pause(text: str) -> bool:
    """Return whether MNE marks with it that nothing was recorded."""
    return text.lower().startswith("bad_acq_skip")


def is_seam(text: str) -> bool:
    """Return whether MNE or EEGLAB marks with it where two recordings meet."""
    return text.lower() in ("edge boundary", "boundary")


def is_bad(text: str) -> bool:
    """Return whether MNE would leave such a span out."""
    return re.match(r"bad(?![a-z])", text.lower()) is not None


def is_technical(text: str) -> bool:
    """Return whether a device or a program wrote it about the recording itself."""
    notes = (
        r"new segment|recording (starts|ends)|(start|end) of recording|segment:|\+\d"
    )
    return is_seam(text) or is_bad(text) or bool(re.match(notes, text.lower()))


def matching(events: Iterable[Annotation], key: Key, end: float) -> list[Annotation]:
    """Return the events with a text, or the intervals between two texts."""
    if not isinstance(key, tuple):
        return [event for event in events if event.text == key]
    opening, closing = key
    marks = [event for event in sorted(events) if event.text in key]
    found, opened = [], None
    for mark in marks:
        if opened is not None and mark.text == closing:
            found.append(Annotation(opened.start, mark.stop, opening))
            opened = None
        elif opened is None and mark.text == opening:
            opened = mark
        elif mark is marks[0]:
            warn(f"{closing!r} at {mark.start:g} s has no start, so it begins at 0 s.")
            found.append(Annotation(0.0, mark.stop, opening))
        else:
            raise ValueError(
                f"{opening!r} and {closing!r} must take turns, but {mark.text!r} comes "
                f"again at {mark.start:g} s. For two separate texts, pass a list."
            )
    if opened is not None:
        warn(
            f"{opening!r} at {opened.start:g} s has no end, so it lasts to the last "
            "sample."
        )
        found.append(Annotation(opened.start, end, opening))
    return found


def is_pair_of_texts(entry: Any) -> bool:
    """Return whether it is two texts, and not a start and a stop written as texts."""
    if not (isinstance(entry, tuple | list) and [type(x) for x in entry] == [str, str]):
        return False
    try:
        return not float(entry[0]) <= float(entry[1])
    except ValueError:
        return True


def is_pair_of_markers(entry: Any, events: Iterable[Annotation]) -> bool:
    """Tell ("sz onset", "sz end") from a tuple of two texts of events that last."""
    if not (isinstance(entry, tuple) and is_pair_of_texts(entry)):
        return False
    return all(event.start == event.stop for event in events if event.text in entry)


class TextChoice(NamedTuple):
    """The checked `texts=` of the readers."""

    given: Callable[[str], bool] | Sequence[Any]

    @classmethod
    def check(cls, texts: Any) -> "TextChoice":
        if callable(texts):
            return cls(texts)
        if isinstance(texts, set | frozenset):
            texts = sorted(texts)
        entries = texts if is_sequence(texts) else [texts]
        if not all(isinstance(one, str) or is_pair_of_texts(one) for one in entries):
            raise TypeError(
                "texts must be a text, a list of texts and of pairs of markers, or a "
                f"function of a text; got {texts!r}."
            )
        return cls(entries)

    def select(self, events: Sequence[Annotation], end: float) -> list[Annotation]:
        if callable(self.given):
            return [event for event in events if self.given(event.text)]
        entries = [self.given] if is_pair_of_markers(self.given, events) else self.given
        keys = dict.fromkeys(e if isinstance(e, str) else (e[0], e[1]) for e in entries)
        return sorted(event for key in keys for event in matching(events, key, end))

    def warn_of_absent(self, present: Collection[str], where: str) -> None:
        if callable(self.given):
            return
        asked = [t for e in self.given for t in ([e] if isinstance(e, str) else e)]
        absent = [text for text in asked if text not in present]
        if absent and not all(map(is_background, present)):
            warn(
                f"No event of {where} reads {listing(absent)}; there are "
                f"{listing(sorted(present), 30)}."
            )


def unlike_texts(events: Iterable[Annotation]) -> list[str]:
    """Return the texts of events, unless they all name one kind."""
    texts = sorted({event.text for event in events} - {""})
    kinds = set()
    for text in texts:
        unnumbered = text.rstrip("0123456789 #")  # "Seizure 2" is one more seizure
        kinds.add("sz" if is_seizure(text) or is_seizure(unnumbered) else text)
    return texts if len(kinds) > 1 else []


def likeliest_choice(texts: Sequence[str]) -> Key:
    """Suggest, for a message, which of unlike texts is meant."""

    def with_word(words: str) -> list[str]:
        pattern = re.compile(rf"(?<![a-z])({words})(?![a-z])", re.I)
        return [text for text in texts if pattern.search(text)]

    def promise(text: str) -> tuple[bool, bool]:
        return mentions_seizure(text), not is_background(text)

    begins = with_word(_BEGINS)
    ends = with_word(_ENDS)
    if begins and ends:
        return max(begins, key=promise), max(ends, key=promise)
    return max(texts, key=promise)
