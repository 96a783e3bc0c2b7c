"""Choosing events by their texts."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple, TypeAlias

from .._utils._messages import listing, warn
from .._utils._params import is_sequence
from ._annotations import (
    Annotation,
    is_background,
    is_seizure,
    is_technical,
    mentions_seizure,
    plain_text,
)

Key: TypeAlias = str | tuple[str, str]  # a text, or the markers before and after

_BEGINS = r"onset|start\w*|begin\w*|on"
_ENDS = r"offset|end\w*|stop\w*|off"
_ALIKE = 0.85  # the share of letters that a typing error leaves


def texts_of(keys: Iterable[Key]) -> list[str]:
    return [text for key in keys for text in ([key] if isinstance(key, str) else key)]


def _spells(text: str, wanted: str, asked: Collection[str]) -> bool:
    """Spellings count as one text, unless several of them are asked for by name."""
    return text == wanted or (
        text not in asked and plain_text(text) == plain_text(wanted)
    )


def matching(
    events: Iterable[Annotation], key: Key, asked: Collection[str]
) -> list[Annotation]:
    """Return the events with a text, or the intervals between two texts."""
    if not isinstance(key, tuple):
        return [event for event in events if _spells(event.text, key, asked)]
    marks = [e for e in sorted(events) if any(_spells(e.text, t, asked) for t in key)]
    for index, mark in enumerate(marks):
        if not _spells(mark.text, key[index % 2], asked):
            raise _unpaired(key, mark, "comes again" if index else "has no start")
    if len(marks) % 2:
        raise _unpaired(key, marks[-1], "has no end")
    pairs = zip(marks[::2], marks[1::2], strict=True)
    return [Annotation(first.start, last.stop, key[0]) for first, last in pairs]


def _unpaired(key: Key, mark: Annotation, fault: str) -> ValueError:
    return ValueError(
        f"{key[0]!r} and {key[1]!r} must take turns, but {mark.text!r} {fault} at "
        f"{mark.start:g} s. Add the missing marker, or give the intervals themselves "
        "as events= or through tables=. For two separate texts, pass a list."
    )


def check_asked(asked: Sequence[str], present: Collection[str], where: str) -> None:
    """Refuse a text that may be mistyped, and name the others that may be meant."""
    found = {plain_text(text) for text in present}
    wanted = {plain_text(text) for text in asked}
    absent = [text for text in asked if plain_text(text) not in found]
    others = [
        text
        for text in sorted(present)
        if plain_text(text) not in wanted
        if not (is_background(text) or is_technical(text))
    ]
    is_mistyped = any(_resembles(text, a) for text in others if text for a in absent)
    if absent and others and (is_mistyped or len(absent) == len(asked)):
        garbled = (
            ""
            if "".join([*absent, *others]).isascii()
            else (" If those are garbled, name the table's encoding=.")
        )
        raise ValueError(
            f"No event of {where} reads {listing(absent)}; there are "
            f"{listing(sorted(present), 30)}.{garbled} If none is meant, leave that "
            "text out, or give a reader a function: "
            f"texts=lambda text: text == {absent[0]!r}."
        )
    if absent and others:
        warn(
            f"No event of {where} reads {listing(absent)}, and those that read "
            f"{listing(others)} are left out."
        )
    elif alike := [text for text in others if any(_resembles(text, a) for a in asked)]:
        warn(
            f"The events of {where} that read {listing(alike)} are left out, though "
            f"they resemble {listing(list(asked))}. List them too if they are meant."
        )


def _resembles(text: str, asked: str) -> bool:
    """Spot "seizure 2", "seizures" and "siezure", but not "stage 2" for "stage 1"."""
    one, other = plain_text(text), plain_text(asked)
    if not one or (is_seizure(one) and is_seizure(other)):  # an empty text could be any
        return True
    if len(other) > 1 and re.search(rf"(?<![^\W_]){re.escape(other)}(?![^\W_])", one):
        return True
    is_code = re.search(r"\d|\b\w$", f"{one}\n{other}", re.M)
    return not is_code and SequenceMatcher(None, one, other).ratio() >= _ALIKE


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
    texts = set(map(plain_text, entry))
    return all(e.start == e.stop for e in events if plain_text(e.text) in texts)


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

    def select(self, events: Sequence[Annotation]) -> list[Annotation]:
        if callable(self.given):
            return [event for event in events if self.given(event.text)]
        entries = [self.given] if is_pair_of_markers(self.given, events) else self.given
        keys = dict.fromkeys(e if isinstance(e, str) else (e[0], e[1]) for e in entries)
        asked = texts_of(keys)
        found = [event for key in keys for event in matching(events, key, asked)]
        # A third spelling matches both of two that are asked for.
        return sorted({id(event): event for event in found}.values())

    def check_against(self, present: Collection[str], where: str) -> None:
        if not callable(self.given):
            check_asked(texts_of(self.given), present, where)


def unlike_texts(events: Iterable[Annotation]) -> list[str]:
    """Return the texts of events, unless they all name one kind."""
    texts = sorted({event.text for event in events} - {""})
    kinds = set()
    for text in map(plain_text, texts):
        unnumbered = text.rstrip("0123456789 #")  # "Seizure 2" is one more seizure
        kinds.add("sz" if is_seizure(text) or is_seizure(unnumbered) else text)
    return texts if len(kinds) > 1 else []


def of_one_kind(each: Iterable[Iterable[Annotation]]) -> list[list[Annotation]]:
    """Return each recording's events without the background, and refuse unlike ones."""
    kept = [[e for e in events if not is_background(e.text)] for events in each]
    if texts := unlike_texts(event for events in kept for event in events):
        raise ValueError(
            f"The events read {listing(texts)}, but would all count as one kind. "
            f"Choose with texts={likeliest_choice(texts)!r} in io.read_events or "
            "io.read_folder, or pass (start, stop) without texts if all are meant."
        )
    return kept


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
