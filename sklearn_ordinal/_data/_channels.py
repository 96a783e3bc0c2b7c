"""Naming channels, and finding them by name."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._utils._params import check_int, check_several
from .._utils._warnings import listing
from ._electrodes import spelling


class ChannelNotes(NamedTuple):
    """What a file or an MNE object says of its channels, by name."""

    doubts: dict[str, str]  # why a channel is refused
    types: dict[str, str]  # as MNE calls them
    bads: tuple[str, ...] = ()

    def renamed(self, names: Mapping[str, str]) -> "ChannelNotes":
        doubts = {names.get(name, name): why for name, why in self.doubts.items()}
        types = {names.get(name, name): kind for name, kind in self.types.items()}
        bads = tuple(names.get(name, name) for name in self.bads)
        return ChannelNotes(doubts, types, bads)


def refuse_channels(doubts: Mapping[str, str]) -> None:
    if doubts:
        first = next(iter(doubts.values()))
        names = [name for name, doubt in doubts.items() if doubt == first]
        raise ValueError(f"The channel(s) {listing(names)} {first}.")


def name_channels(
    given: Any, carried: tuple[str, ...] | None, n_channels: int
) -> tuple[str, ...]:
    """Choose among the `channel_names` parameter, the input's names and defaults."""
    if given is None or given is True:
        return carried or tuple(f"ch{index}" for index in range(n_channels))
    names = check_several(given, "channel_names", _check_name)
    if len(names) != n_channels:
        raise ValueError(
            f"channel_names holds {len(names)} names for {n_channels} channel(s)."
        )
    # Renaming is fine; giving one channel's name to another is a mix-up.
    for index in differing(names, carried or names):
        if carried and spelling(names[index]) in map(spelling, carried):
            raise ValueError(
                f"channel_names has {names[index]!r} where the input has "
                f"{carried[index]!r}. Put the channels in the same order."
            )
    return names


def differing(names: Sequence[str], others: Sequence[str]) -> list[int]:
    """Return where two lists name different channels, spelling aside."""
    if names == others:
        return []
    counts = Counter(map(spelling, names))
    return [
        index
        for index, (name, other) in enumerate(zip(names, others, strict=True))
        if spelling(name) != spelling(other)
        # Where one spelling serves two channels, they may have changed places.
        or (name != other and counts[spelling(name)] > 1 and name in others)
    ]


def find_channel(channel: Any, names: Sequence[str], parameter: str) -> int:
    """Return the position of a channel given by index, or by name in any spelling."""
    if not isinstance(channel, str):
        return check_int(channel, f"An index in {parameter}", 0, len(names) - 1)
    if channel in names:
        return names.index(channel)
    alike = [i for i, name in enumerate(names) if spelling(name) == spelling(channel)]
    if len(alike) != 1:
        raise ValueError(
            f"{parameter} names {channel!r}, but the channels are {list(names)}."
        )
    return alike[0]


def _check_name(value: Any, name: str) -> str:
    if isinstance(value, set | frozenset | dict):
        raise TypeError(f"{name} must be a sequence of names, got {value!r}.")
    return str(value)
