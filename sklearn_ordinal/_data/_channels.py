"""Channel names and sampling rates, and their agreement between inputs."""

import math
from collections.abc import Sequence
from typing import Any

from .._utils._params import check_int, check_several


def name_channels(
    given: Any, carried: tuple[str, ...] | None, n_channels: int
) -> tuple[str, ...]:
    """Choose among the `channel_names` parameter, the input's names and defaults."""
    if given is None:
        return carried or tuple(f"ch{index}" for index in range(n_channels))
    names = check_several(given, "channel_names", _check_name)
    if len(names) != n_channels:
        raise ValueError(
            f"channel_names holds {len(names)} names for {n_channels} channel(s)."
        )
    # Renaming is fine; giving one channel's name to another is a mix-up.
    for name, own in zip(names, carried or names, strict=True):
        if carried and name != own and name in carried:
            raise ValueError(
                f"channel_names has {name!r} where the input has {own!r}. Put the "
                "channels in the same order."
            )
    return names


def find_channel(channel: Any, names: Sequence[str], parameter: str) -> int:
    """Return the position of a channel given by name or by index."""
    if not isinstance(channel, str):
        return check_int(channel, f"An index in {parameter}", 0, len(names) - 1)
    if channel not in names:
        raise ValueError(
            f"{parameter} names {channel!r}, but the channels are {list(names)}."
        )
    return names.index(channel)


def _check_name(value: Any, name: str) -> str:
    if isinstance(value, set | frozenset | dict):
        raise TypeError(f"{name} must be a sequence of names, got {value!r}.")
    return str(value)


def check_same_channels(
    names: tuple[str, ...], expected: tuple[str, ...], what: str, reference: str
) -> None:
    check_same_count(len(names), len(expected), what, reference)
    for index, (name, wanted) in enumerate(zip(names, expected, strict=True)):
        if name != wanted:
            raise ValueError(
                f"Channel {index} is {name!r} in {what}, but {wanted!r} in "
                f"{reference}. Pick the same channels in the same order."
            )


def check_same_count(count: int, expected: int, what: str, reference: str) -> None:
    if count != expected:
        raise ValueError(
            f"{what} has {count} channel(s), but {reference} has {expected}. Pick the "
            "same channels in the same order."
        )


def check_same_rate(sfreq: float, expected: float, what: str, reference: str) -> None:
    # Files store the rate with about seven digits.
    if not math.isclose(sfreq, expected, rel_tol=1e-6):
        raise ValueError(
            f"{what} is sampled at {sfreq:g} Hz, but {reference} at {expected:g} Hz. "
            "Features depend on the rate: bring all data to the same one first."
        )
