"""What travels with samples: their rate, and the names and units of their channels."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._utils._params import check_real, is_sequence
from .._utils._typing import Array
from .._utils._warnings import warn
from ._channels import differing, name_channels
from ._units import factor

EVERYTHING = frozenset({"count", "names", "rate", "units"})
_SAME_ORDER = "Pick the same channels in the same order."


class Description(NamedTuple):
    """None, or "" for one unit, means unknown, and agrees with anything."""

    n_channels: int
    sfreq: float | None = None
    channel_names: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None

    @property
    def is_bare(self) -> bool:
        return not (self.sfreq or self.channel_names or self.units)

    def completed_by(self, other: "Description") -> "Description":
        """Take what is unknown here from a description of as many channels."""
        units = self.units or other.units
        if self.units and other.units:
            units = tuple(a or b for a, b in zip(self.units, other.units, strict=True))
        names = self.channel_names or other.channel_names
        return Description(self.n_channels, self.sfreq or other.sfreq, names, units)

    def declaring(
        self,
        sfreq: Any = None,
        channel_names: Any = None,
        units: Any = None,
        *,
        strict: bool = True,
    ) -> "Description":
        """Add the user's arguments, which may rename channels but not contradict.

        Unless `strict`, a contradiction gets a warning, and the arguments win.
        """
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
        refuse = EVERYTHING if strict else ()
        compare(self, declared, "The input", argument, refuse=refuse)
        if channel_names is not None:
            names = name_channels(
                channel_names, self.channel_names, self.n_channels, strict=strict
            )
            declared = declared._replace(channel_names=names)
        return declared.completed_by(self)

    def label(self, channel: int) -> str:
        return self.channel_names[channel] if self.channel_names else f"ch{channel}"


def _check_units(units: Any, n_channels: int) -> tuple[str, ...]:
    each = tuple(units) if is_sequence(units) else (units,) * n_channels
    if len(each) != n_channels or not all(isinstance(unit, str) for unit in each):
        raise ValueError(
            'units must be one text, such as "uV", or one for each of the '
            f"{n_channels} channel(s); got {units!r}."
        )
    return tuple(map(str, each))


def same_rate(sfreq: float, other: float) -> bool:
    return math.isclose(sfreq, other, rel_tol=1e-6)  # files store about seven digits


def one_rate(rates: Iterable[float | None]) -> float | None:
    """Return the rate that all have, or None if one lacks it or they differ."""
    first, *others = rates
    agree = first and all(other and same_rate(first, other) for other in others)
    return first if agree else None


def compare(
    found: Description,
    expected: Description,
    what: str,
    reference: str,
    *,
    refuse: Collection[str] = EVERYTHING,
    ignore: Collection[str] = (),
) -> bool:
    """Hold one description to another, and return whether they agree.

    A difference in "count", "names", "rate" or "units" is an error if `refuse` lists
    it, nothing if `ignore` does, and otherwise a warning.
    """
    agree = True
    for kind, message in _differences(found, expected, what, reference):
        if kind in ignore:
            continue
        if kind in refuse:
            raise ValueError(message)
        warn(message)
        agree = False
    return agree


def _differences(
    found: Description, expected: Description, what: str, reference: str
) -> Iterator[tuple[str, str]]:
    if found.n_channels != expected.n_channels:
        yield (
            "count",
            f"{what} has {found.n_channels} channel(s), but {reference} has "
            f"{expected.n_channels}. {_SAME_ORDER}",
        )
    else:
        yield from _channel_differences(found, expected, what, reference)
    if found.sfreq and expected.sfreq and not same_rate(found.sfreq, expected.sfreq):
        yield (
            "rate",
            f"{what} is sampled at {found.sfreq:g} Hz, but {reference} at "
            f"{expected.sfreq:g} Hz. Features depend on the rate: bring all data to "
            "the same one, as Preprocessor(resample=...) does.",
        )


def _channel_differences(
    found: Description, expected: Description, what: str, reference: str
) -> Iterator[tuple[str, str]]:
    names, expected_names = found.channel_names, expected.channel_names
    if names and expected_names and (places := differing(names, expected_names)):
        yield (
            "names",
            f"Channel {places[0]} is {names[places[0]]!r} in {what}, but "
            f"{expected_names[places[0]]!r} in {reference}. {_SAME_ORDER}",
        )
    if not found.units or not expected.units or found.units == expected.units:
        return
    pairs = zip(found.units, expected.units, strict=True)
    for index, (unit, wanted) in enumerate(pairs):
        if unit and wanted and factor(unit, wanted) != 1:
            yield (
                "units",
                f"Channel {found.label(index)!r} has the unit {unit} in {what}, "
                f"but {wanted} in {reference}. Amplitudes depend on the unit: bring "
                "all data to the same one, as Preprocessor(unit=...) does.",
            )
            return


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
    descriptions: Sequence[Description], template: str, refuse: Collection[str]
) -> Description:
    """Describe parts as one, in the first one's units; `template` numbers the parts."""
    joint = descriptions[0]
    telling = 0  # the first part that says anything, which messages then name
    for index, description in enumerate(descriptions):
        if description == joint:
            continue
        what = template.format(index)
        reference = template.format(telling)
        compare(converted(description, joint), joint, what, reference, refuse=refuse)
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
