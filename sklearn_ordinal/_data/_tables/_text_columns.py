"""Which column of a table holds the texts of its events."""

import re

from ..._utils._warnings import listing, warn
from ._cells import CellTable, is_blank
from ._columns import Choices, EventColumns, chosen_place
from ._titles import (
    LABELS,
    REMARKS,
    STAGES,
    STANDARD_TEXTS,
    TEXTS,
    plain_title,
    words_of,
)

_LABEL_WORDS = {"label", "labels", "stage", "class", "annotation"}
# A column with such a word in its title says nothing on what an event is.
_BOOKKEEPING = re.compile(
    r"unnamed|index|id|no|nr|number|\w*samples?|epoch|date|\w*time|duration|offset"
    r"|channels?|confidence|probability|file(name)?|path|edf|record(ing)?|patient|subject"
)
_SLEEP_STAGE = re.compile(
    r"(sleep[ _]?)?(stage[ _]?)?(w|wake|awake|r|rem|n?rem ?[1-4]|[ns][1-4]|mt|\?)", re.I
)


def with_texts(
    table: CellTable, choices: Choices, sets: list[EventColumns]
) -> list[EventColumns]:
    """Give each set of columns its text, and name other columns that may be meant."""
    if "text" in choices:
        place = chosen_place(table, choices, "text")
        return [columns._replace(text=place) for columns in sets]
    times = {column.place for columns in sets for column in columns.times}
    others = {
        place: plain_title(title)
        for place, title in enumerate(table.header)
        if place not in times and table.is_filled(place)
    }
    # Remarks serve as texts only in a table that has no column for labels at all.
    has_labels = any(plain_title(title) in TEXTS for title in table.header)
    names = TEXTS if has_labels else REMARKS
    name = next((name for name in names if name in others.values()), None)
    if name is None:
        _warn_of_unread_labels(table, list(others))
        return sets
    places = [place for place, title in others.items() if title == name]
    if len(places) != len(sets):
        places = places[:1] * len(sets)
    _warn_of_rivals(table, places[0], [k for k in others if k not in places])
    return [
        columns._replace(text=place)
        for columns, place in zip(sets, places, strict=True)
    ]


def _warn_of_unread_labels(table: CellTable, places: list[int]) -> None:
    titles = []
    for place in places:
        words = words_of(table.header[place])
        is_bookkeeping = any(map(_BOOKKEEPING.fullmatch, words))
        if _LABEL_WORDS & set(words) or (words and not is_bookkeeping):
            titles.append(table.header[place])
    if titles:
        warn(
            f"The events of {table.name} get no text, though {listing(titles)} may "
            f'hold labels. Choose with columns={{"text": {titles[0]!r}}}, or None.'
        )


def _warn_of_rivals(table: CellTable, chosen: int, places: list[int]) -> None:
    texts = table.column(chosen)
    is_standard = plain_title(table.header[chosen]) in STANDARD_TEXTS
    tells_nothing = len({str(text) for text in texts}) == 1

    def is_rival(title: str) -> bool:
        says_label = bool(_LABEL_WORDS & set(words_of(title)))
        if is_standard:
            is_too = plain_title(title) in STANDARD_TEXTS
            return is_too or (says_label and tells_nothing)
        return says_label or plain_title(title) in (*LABELS, *STAGES)

    rivals = [
        table.header[place]
        for place in places
        if is_rival(table.header[place]) and table.column(place) != texts
    ]
    if rivals:
        warn(
            f"The texts of {table.name} are taken from {table.header[chosen]!r}, and "
            f'not from {listing(rivals)}. Choose with columns={{"text": ...}}.'
        )


def holds_stages(table: CellTable, columns: EventColumns) -> bool:
    """Return whether the texts are those of a hypnogram."""
    if columns.text is None:
        return False
    if {"stage", "sleepstage"} & set(words_of(table.header[columns.text])):
        return True
    texts = [str(cell) for cell in table.column(columns.text) if not is_blank(cell)]
    return all(map(_SLEEP_STAGE.fullmatch, texts))
