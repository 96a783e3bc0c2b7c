"""The titles of a table, which merged cells may have spread over two rows."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TypeAlias

from .._events._cells import CellTable

HEADER_WITHIN = 200  # rows
NUMBER_OR_TIME = re.compile(r"\d[\d.,:/ -]*")

# How well some cells fit as the titles of the wanted table: 0, 1 or at best 2.
Rank: TypeAlias = Callable[[Sequence[str]], int]


def rank_below(upper: Sequence[str], lower: Sequence[str], rank: Rank) -> int:
    """Rank a row as titles, alone or together with the row right above it."""
    return max(map(rank, {tuple(lower), tuple(_joined(upper, lower))}))


def with_upper_titles(table: CellTable, upper: Sequence[str]) -> CellTable:
    """Complete a header from the row above."""
    may_be_a_fact = sum(map(bool, upper)) == 2  # as in "Type" and "seizure"

    def takes_a_title(place: int) -> bool:
        if may_be_a_fact and place == 0 and _numbers_the_rows(table.column(0)):
            return False
        return table.is_filled(place)

    pairs = zip_longest(_joined(upper, table.header), table.header, fillvalue="")
    header = [
        joined if own or (joined and takes_a_title(place)) else ""
        for place, (joined, own) in enumerate(pairs)
    ]
    return table._replace(header=header)


def _numbers_the_rows(column: Sequence[object]) -> bool:
    return all(str(cell).isdigit() for cell in column)


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Fill in the missing titles, and tell the repeated ones apart."""
    if _is_about_the_table(upper, len(lower)):
        return list(lower)
    counts, titles, spanning = Counter(lower), [], ""
    for above, own in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        is_repeated = own and counts[own] > 1
        titles.append(f"{spanning} {own}".strip() if is_repeated else own or above)
    return titles


def _is_about_the_table(row: Sequence[str], n_columns: int) -> bool:
    """Tell a title or a fact above a table from the titles of its columns."""
    is_a_sentence = len(row) < n_columns and all(row)  # which a comma has split
    is_a_fact = any(
        cell.endswith(":") or NUMBER_OR_TIME.fullmatch(cell) for cell in row
    )
    return is_a_sentence or is_a_fact or not any(row[1:])
