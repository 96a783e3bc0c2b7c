"""What travels with samples: their rate, and the names and units of their channels."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._utils._messages import listing
from .._utils._params import check_int, check_real, check_several, is_sequence
from .._utils._typing import Array
from ._electrodes import is_stimulus, spelling

_PREFIXES = {"": 0, "m": -3, "milli": -3, "u": -6, "micro": -6, "n": -9, "nano": -9}
# The micro sign, the Greek letter, and what wrong encodings make of them.
_MICRO = re.compile("^(â?[µμ]|î¼|\x83ê|æ)")

_SAME_ORDER = "Pick the same channels in the same order."


@lru_cache(maxsize=256)
def exponent(unit: str) -> int | None:
    """Return the power of ten that gives volts, or None for any other unit."""
    text = _MICRO.sub("u", unit.strip(" []()").lower())
    match = re.fullmatch(r"([a-z]*?)[ -]?v(?:olts?)?", text)
    return _PREFIXES.get(match[1]) if match else None


def factor(unit: str, wanted: str) -> float | None:
    """Return what converts `unit` to `wanted`, or None if nothing does."""
    power = exponent(unit)
    wanted_power = exponent(wanted)
    if power is not None and wanted_power is not None:
        return 10.0 ** (power - wanted_power)
    return 1.0 if unit.strip().lower() == wanted.strip().lower() else None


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


class Description(NamedTuple):
    """None, or "" for one unit or type, means unknown, and agrees with anything."""

    n_channels: int
    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None
    types: tuple[str, ...] | None = None  # as MNE calls them, such as "eeg" or "stim"

    @property
    def is_bare(self) -> bool:
        return not (self.sfreq or self.channel_names or self.units)

    @property
    def stimuli(self) -> tuple[int, ...]:
        """The channels that hold triggers, by their types or else by their names."""
        return _find_stimuli(self.channel_names or (), self.types)

    @property
    def signals(self) -> list[int]:
        """The channels that pools and pairs are made of."""
        stimuli = self.stimuli
        return [index for index in range(self.n_channels) if index not in stimuli]

    def picked(self, channels: Sequence[int]) -> "Description":
        def pick(each: tuple[str, ...] | None) -> tuple[str, ...] | None:
            return each and tuple(each[channel] for channel in channels)

        names = (
            pick(self.channel_names) if len(set(channels)) == len(channels) else None
        )
        units, types = pick(self.units), pick(self.types)
        return Description(len(channels), self.sfreq, names, units, types)

    def of_rows(self) -> "Description":
        """Describe one channel, whose epochs are the rows of a described 2-D array."""
        if self.n_channels == 1:
            return self
        units = set(self.units or ())
        return Description(1, self.sfreq, units=(*units,) if len(units) == 1 else None)

    def completed_by(self, other: "Description") -> "Description":
        """Take what is unknown here from a description of as many channels."""
        units = self.units or other.units
        if self.units and other.units:
            units = tuple(a or b for a, b in zip(self.units, other.units, strict=True))
        return Description(
            self.n_channels,
            self.sfreq or other.sfreq,
            self.channel_names or other.channel_names,
            units,
            self.types or other.types,
        )

    def declaring(
        self, sfreq: Any = None, channel_names: Any = None, units: Any = None
    ) -> "Description":
        """Add the user's arguments, which may rename channels but not contradict."""
        if sfreq is None and channel_names is None and units is None:
            return self
        declared = Description(
            self.n_channels,
            None if sfreq is None else check_real(sfreq, "sfreq"),
            units=None if units is None else _check_units(units, self.n_channels),
        )
        argument = "the call"
        if sfreq is None or units is None:
            argument = "units=" if sfreq is None else "sfreq="
        try:
            compare(self, declared, "The input", argument)
        except ValueError as error:
            raise ValueError(
                f"{error} If the input is described wrongly, pass np.asarray of it."
            ) from None
        if channel_names is not None:
            names = name_channels(channel_names, self.channel_names, self.n_channels)
            declared = declared._replace(channel_names=names)
        return declared.completed_by(self)

    def label(self, channel: int) -> str:
        return self.channel_names[channel] if self.channel_names else f"ch{channel}"

    def unit(self, channel: int) -> str:
        return self.units[channel] if self.units else ""


@lru_cache(maxsize=64)  # every block asks
def _find_stimuli(
    names: tuple[str, ...], types: tuple[str, ...] | None
) -> tuple[int, ...]:
    kinds = types or ("",) * len(names)
    found = tuple(
        index
        for index, (name, kind) in enumerate(zip(names, kinds, strict=False))
        if kind == "stim" or (kind in ("", "eeg") and is_stimulus(name))
    )
    return found if len(found) < len(names) else ()  # alone, they are meant


def _check_units(units: Any, n_channels: int) -> tuple[str, ...]:
    each = tuple(units) if is_sequence(units) else (units,) * n_channels
    if len(each) != n_channels or not all(isinstance(unit, str) for unit in each):
        raise ValueError(
            'units must be one text, such as "uV", or one for each of the '
            f"{n_channels} channel(s); got {units!r}."
        )
    return tuple(map(str, each))


def types_by_name(description: Description) -> dict[str, str]:
    pairs = zip(description.channel_names or (), description.types or (), strict=False)
    return dict(pairs)


def same_rate(sfreq: float, other: float) -> bool:
    return math.isclose(sfreq, other, rel_tol=1e-6)  # files store about seven digits


def one_rate(rates: Iterable[float | None]) -> float | None:
    """Return the rate that all have, or None if one lacks it or they differ."""
    first, *others = rates
    agree = first and all(other and same_rate(first, other) for other in others)
    return first if agree else None


def compare(
    found: Description, expected: Description, what: str, reference: str
) -> None:
    """Refuse samples whose channels, rate or units are not the expected ones."""
    subject = what[0].upper() + what[1:]
    if found.n_channels != expected.n_channels:
        raise ValueError(
            f"{subject} has {found.n_channels} channel(s), but {reference} has "
            f"{expected.n_channels}. {_SAME_ORDER}"
        )
    names, expected_names = found.channel_names, expected.channel_names
    if names and expected_names and (places := differing(names, expected_names)):
        raise ValueError(
            f"Channel {places[0]} is {names[places[0]]!r} in {what}, but "
            f"{expected_names[places[0]]!r} in {reference}. {_SAME_ORDER}"
        )
    if found.sfreq and expected.sfreq and not same_rate(found.sfreq, expected.sfreq):
        raise ValueError(
            f"{subject} is sampled at {found.sfreq:g} Hz, but {reference} at "
            f"{expected.sfreq:g} Hz. Features depend on the rate: bring all data to "
            "the same one, as Preprocessor(resample=...) does."
        )
    if not found.units or not expected.units or found.units == expected.units:
        return
    pairs = zip(found.units, expected.units, strict=True)
    for index, (unit, wanted) in enumerate(pairs):
        if unit and wanted and factor(unit, wanted) != 1:
            raise ValueError(
                f"Channel {found.label(index)!r} has the unit {unit} in {what}, "
                f"but {wanted} in {reference}. Amplitudes depend on the unit: bring "
                "all data to the same one, as Preprocessor(unit=...) does."
            )


def unit_gains(found: Description, wanted: Description) -> Array | None:
    """Return the column that converts to the wanted units, or None if all are 1."""
    if not found.units or not wanted.units or found.units == wanted.units:
        return None
    gains = [
        factor(*units) or 1.0 for units in zip(found.units, wanted.units, strict=True)
    ]
    return None if set(gains) == {1} else np.array(gains)[:, None]


def converted(found: Description, wanted: Description) -> Description:
    """Describe samples after `unit_gains`."""
    if not found.units or not wanted.units or found.n_channels != wanted.n_channels:
        return found
    pairs = zip(found.units, wanted.units, strict=True)
    return found._replace(units=tuple(b if factor(a, b) else a for a, b in pairs))


def agree_on(
    descriptions: Sequence[Description], template: str, names: Sequence[Any] = ()
) -> Description:
    """Describe parts as one, in the first one's units.

    Messages put the parts' `names` into the `template`, or else their numbers.
    """
    names = names or range(len(descriptions))
    joint = descriptions[0]
    telling = 0  # the first part that says anything, which messages then name
    for index, description in enumerate(descriptions):
        if description == joint:
            continue
        what = template.format(names[index])
        reference = template.format(names[telling])
        compare(converted(description, joint), joint, what, reference)
        if joint.is_bare:
            telling = index
        joint = joint.completed_by(description)
    return joint


def in_shared_units(
    joint: Description, parts: Sequence[Description], wanted: tuple[str, ...] | None
) -> Description:
    """Return what `agree_on` gave, in the `wanted` units if the parts' own differ."""
    if wanted is None or all(unit_gains(part, joint) is None for part in parts):
        return joint
    return converted(joint, Description(len(wanted), units=wanted))
