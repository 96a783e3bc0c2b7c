"""What a column of features holds, from which its name follows."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array


class Column(NamedTuple):
    measure: str
    channel: str | None = None
    second_channel: str | None = None
    delay: int | None = None
    scale: int | None = None
    pattern: str | None = None
    variant: str | None = None  # such as a band, an axis or a domain
    summary: str | None = None
    link: str = ""  # between the two channels

    @property
    def site(self) -> str | None:
        if self.second_channel is None:
            return self.channel
        return f"{self.channel}{self.link}{self.second_channel}"

    @property
    def name(self) -> str:
        parts = (
            self.measure,
            self.site,
            self.delay and f"delay{self.delay}",
            self.scale and f"scale{self.scale}",
            self.pattern,
            self.variant,
            self.summary,
        )
        return "__".join([str(part) for part in parts if part is not None])


FIELDS = tuple(name for name in Column._fields if name != "link")


def names_of(columns: Iterable[Column]) -> list[str]:
    return [column.name for column in columns]


def channels_or_none(channels: Sequence[str], per_channel: bool) -> Sequence[Any]:
    return channels if per_channel else [None]


def tabulate(names: Sequence[str], columns: Sequence[Column]) -> dict[str, Array]:
    """Return an array for the names and each field, with None where none applies."""
    table = {"name": np.array(names, object)}
    for field in FIELDS:
        table[field] = np.array([getattr(column, field) for column in columns], object)
    return table
