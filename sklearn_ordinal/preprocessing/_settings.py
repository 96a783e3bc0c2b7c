"""The checked parameters of `Preprocessor`, and the chain that they give an input."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._data._description import Description, same_rate
from .._data._eeg_channels import find_eeg
from .._data._units import exponent, factor
from .._utils._limits import check_size
from .._utils._params import check_option, check_real, check_several, is_sequence
from .._utils._warnings import listing, warn
from ._chain import Chain
from ._design import filter_taps, resampling, warn_if_band_is_cut
from ._routes import BIPOLAR, Route, check_montage, derive, eeg_names, find
from ._stages import Average, Clipped, Combine, Fir, Flat, Stage


class PreprocessorSettings(NamedTuple):
    channels: tuple[str, ...] | None
    all_eeg: bool
    pairs: tuple[tuple[str, str], ...] | None
    average: bool
    resample: float | None
    band: tuple[float | None, float | None]
    notches: tuple[float, ...]
    unit: str | None
    flat_seconds: float | None
    max_clipped: float | None
    missing: str

    @property
    def matches_names(self) -> bool:
        return bool(self.channels or self.all_eeg or self.pairs)

    def output_names(
        self, inputs: Sequence[Description], types: Mapping[str, str]
    ) -> tuple[str, ...] | None:
        """Choose the channels that all inputs will give."""
        if not self.matches_names:
            return None
        labels = [_labels(own) for own in inputs]
        names: Sequence[str] = self.channels or ()
        if self.pairs:
            names = ["-".join(pair) for pair in self.pairs]
        elif self.all_eeg:
            names = eeg_names(labels, types)
        if self.missing == "drop":
            names = [n for n in names if all(self._route(n, own) for own in labels)]
        if not names:
            raise ValueError(
                f"None of the channels that are asked for is in every input. The first "
                f"has {list(labels[0])}."
            )
        return tuple(names)

    def _route(self, name: str, labels: Sequence[str]) -> Route:
        if not self.pairs:
            return find(name, labels)
        usable = labels
        if self.channels:
            chosen = {index for one in self.channels for index, _ in find(one, labels)}
            usable = [
                label if i in chosen else f"?{i}" for i, label in enumerate(labels)
            ]
        return derive(
            next(pair for pair in self.pairs if "-".join(pair) == name), usable
        )

    def chain(self, own: Description, names: tuple[str, ...] | None) -> Chain:
        routes = self._routes(own, names)
        picks = list(dict.fromkeys(index for route in routes for index, _ in route))
        places = {index: place for place, index in enumerate(picks)}
        gains, units = self._units(own, picks, routes)
        stages: list[Stage] = []
        if self.flat_seconds:
            n_samples = math.ceil(self.flat_seconds * _rate(own, "flat_seconds") - 1e-9)
            check_size(
                100 * n_samples * len(picks), "Finding flat runs", "Lower flat_seconds"
            )
            stages.append(Flat(max(2, n_samples)))
        if self.max_clipped:
            size = max(16, round(_rate(own, "max_clipped")))
            # Any second has two extremes, and a few more by chance.
            stages.append(Clipped(size, max(4, self.max_clipped * size)))
        routes = [
            tuple((places[index], sign) for index, sign in route) for route in routes
        ]
        if routes != [((place, 1),) for place in range(len(picks))]:
            stages.append(Combine(routes))
        if self.average:
            _check_average([own.label(index) for index in picks])
            stages.append(Average())
        if any(self.band) or self.notches:
            taps = filter_taps(*self.band, self.notches, _rate(own, "band or notch"))
            if taps.size > 1:
                stages.append(Fir(taps, passes_offset=not self.band[0]))
        if self.resample and not same_rate(_rate(own, "resample"), self.resample):
            taps, up, down = resampling(_rate(own, "resample"), self.resample)
            if up != down:
                stages.append(Fir(taps, up, down))
                edge = self.band[1] or self.band[0] or 0
                warn_if_band_is_cut(edge, _rate(own, "resample"), self.resample)
        sfreq = self.resample or own.sfreq
        output = Description(len(routes), sfreq, names or own.channel_names, units)
        return Chain(picks, gains, stages, output)

    def _routes(self, own: Description, names: tuple[str, ...] | None) -> list[Route]:
        if names is None:
            return [((index, 1),) for index in range(own.n_channels)]
        routes = [self._route(name, _labels(own)) for name in names]
        absent = [name for name, route in zip(names, routes, strict=True) if not route]
        if absent and (self.missing != "nan" or len(absent) == len(names)):
            remedy = 'missing="nan"' + ' or "drop"' * (self.missing == "raise")
            raise ValueError(
                f"{listing(absent, 20)} cannot be made from the channels "
                f"{list(_labels(own))}."
                + f" Set {remedy} to carry on."
                * (len(absent) < len(names))
            )
        return routes

    def _units(
        self, own: Description, picks: list[int], routes: list[Route]
    ) -> tuple[Any, tuple[str, ...] | None]:
        """Return the gain of each pick, or None, and the unit of each output."""
        units = own.units or ("",) * own.n_channels
        # Channels that are added up need one unit, which is the first one's by default.
        mixes = self.average or self.pairs
        wanted = self.unit or (units[picks[0]] if mixes and own.units else None)
        if wanted is None:
            kept = tuple(units[route[0][0]] if route else "" for route in routes)
            return None, kept if own.units else None
        gains = [factor(units[index], wanted) for index in picks]
        for index, gain in zip(picks, gains, strict=True):
            if gain is None:
                raise ValueError(
                    f"Channel {own.label(index)!r} has the unit {units[index]!r}, "
                    f"which does not convert to {wanted!r}. Leave it out with "
                    "channels=, or declare a missing unit with units= of Recording or "
                    "EpochArray."
                )
        column = None if set(gains) == {1} else np.array(gains)[:, None]
        return column, (wanted,) * len(routes)


def _labels(own: Description) -> tuple[str, ...]:
    if own.channel_names is None:
        raise ValueError(
            "channels and montage go by name, but the input has none. Pass "
            "channel_names=, or a Recording or an EpochArray that has them."
        )
    return own.channel_names


def _rate(own: Description, needed_by: str) -> float:
    if own.sfreq is None:
        raise ValueError(
            f"{needed_by} needs the rate, but the input has none: pass sfreq=."
        )
    return own.sfreq


def _check_average(labels: list[str]) -> None:
    if len(labels) < 2:
        raise ValueError('montage="average" needs at least two channels.')
    eeg = find_eeg(labels, {}).places
    others = [label for place, label in enumerate(labels) if place not in eeg]
    if others and 2 * len(others) < len(labels):
        warn(
            f"The average reference includes {listing(others)}, which are no known "
            'electrodes. Set channels="eeg" to leave them out.'
        )


def _check_name(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f'{name} must be "eeg" or hold names, got {value!r}.')
    return str(value)


def _check_band(band: Any) -> tuple[float | None, float | None]:
    if band is None:
        return None, None
    if not is_sequence(band) or len(band) != 2:
        raise TypeError(f"band must be (low, high) in Hz, got {band!r}.")
    low, high = band
    low = (
        None if low is None else check_real(low, "The lower edge of band", closed=True)
    )
    high = (
        None if high is None else check_real(high, "The upper edge of band", low or 0)
    )
    return low or None, high


def _optional(value: Any, name: str) -> float | None:
    return None if value is None else check_real(value, name)


def check_preprocessor_settings(
    channels: Any,
    montage: Any,
    resample: Any,
    band: Any,
    notch: Any,
    unit: Any,
    flat_seconds: Any,
    max_clipped: Any,
    missing: Any,
) -> PreprocessorSettings:
    all_eeg = isinstance(channels, str) and channels == "eeg"
    named = montage if isinstance(montage, str) else None
    pairs = (
        None
        if montage is None or named == "average"
        else BIPOLAR
        if named == "bipolar"
        else check_montage(montage)
    )
    if unit is not None and (not isinstance(unit, str) or exponent(unit) is None):
        raise ValueError(f'unit must be "V", "mV", "uV" or "nV", got {unit!r}.')
    return PreprocessorSettings(
        None
        if channels is None or all_eeg
        else check_several(channels, "channels", _check_name),
        all_eeg,
        pairs,
        named == "average",
        _optional(resample, "resample"),
        _check_band(band),
        ()
        if notch is None
        else check_several(notch, "notch", partial(check_real, low=2)),
        unit,
        _optional(flat_seconds, "flat_seconds"),
        None if max_clipped is None else check_real(max_clipped, "max_clipped", 0, 1),
        check_option(missing, "missing", ("raise", "nan", "drop")),
    )
