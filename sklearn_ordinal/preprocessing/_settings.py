"""The checked parameters of `Preprocessor`, and the chain that they give an input."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._data._description import Description, exponent, factor, same_rate, types_by_name
from .._data._electrodes import find_eeg, is_other_signal, spelling
from .._utils._limits import check_size
from .._utils._messages import listing, warn
from .._utils._params import check_option, check_real, check_several, is_sequence
from ._chain import Chain
from ._design import filter_taps, resampling, warn_if_band_is_cut
from ._filters import Band, Resampler, fused
from ._routes import BIPOLAR, Route, check_montage, derive, eeg_names, find, involves
from ._stages import Average, Clipped, Combine, Flat, Stage


class PreprocessorSettings(NamedTuple):
    channels: tuple[str, ...] | None
    all_eeg: bool
    exclude: tuple[str, ...]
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
        return bool(self.channels or self.all_eeg or self.pairs or self.exclude)

    @property
    def follows_input(self) -> bool:
        """Whether the output's channels depend on which the inputs have."""
        is_listed = self.pairs or self.channels
        return self.matches_names and (self.missing == "drop" or not is_listed)

    def output_names(
        self, inputs: Sequence[Description], types: Mapping[str, str]
    ) -> tuple[str, ...] | None:
        """Choose the channels that all inputs will give."""
        if not self.matches_names:
            return None
        each = [_labels(description) for description in inputs]
        names: Sequence[str] = self.channels or ()
        if self.pairs:
            names = ["-".join(pair) for pair in self.pairs]
        elif self.all_eeg:
            names = eeg_names([self._included(labels) for labels in each], types)
        elif not names:
            first = set(map(spelling, each[0]))
            new = [n for labels in each[1:] for n in labels if spelling(n) not in first]
            names = list(dict.fromkeys([*each[0], *new]))
        self._check_excluded([*names, *(label for labels in each for label in labels)])
        names = self._included(names)
        if self.missing == "drop":
            names = [n for n in names if all(self._route(n, labels) for labels in each)]
        if not names:
            raise ValueError(
                f"None of the channels that are asked for is in every input. The first "
                f"has {list(each[0])}."
            )
        return tuple(names)

    def _included(self, names: Sequence[str]) -> list[str]:
        return [n for n in names if not any(involves(n, e) for e in self.exclude)]

    def _check_excluded(self, labels: Sequence[str]) -> None:
        """A misspelt name would leave its channel in."""
        absent = [e for e in self.exclude if not any(involves(n, e) for n in labels)]
        if absent and self.missing == "raise":
            raise ValueError(
                f"exclude names {listing(absent)}, but the channels are "
                f'{list(dict.fromkeys(labels))}. Set missing="drop" to carry on.'
            )

    def _route(self, name: str, labels: Sequence[str]) -> Route:
        if not self.pairs:
            return find(name, labels)
        usable = set(self._included(labels))
        if self.channels:
            usable &= {labels[k] for one in self.channels for k, _ in find(one, labels)}
        # The others keep their places, under names that fit no pair.
        labels = [one if one in usable else f"?{k}" for k, one in enumerate(labels)]
        pair = next(pair for pair in self.pairs if "-".join(pair) == name)
        return derive(pair, labels)

    def chain(self, source: Description, names: tuple[str, ...] | None) -> Chain:
        """Return all that is done to input of one description."""
        routes = self._routes(source, names)
        picks = list(dict.fromkeys(index for route in routes for index, _ in route))
        output = Description(
            len(routes),
            self.resample or source.sfreq,
            names or source.channel_names,
            types=_of_routes(source.types, routes),
        )
        averaged = self._averaged(output, routes) if self.average else []
        # Channels that are added up need one unit.
        added = picks if self.pairs else [routes[place][0][0] for place in averaged]
        gains, units = self._units(source, picks, added)
        stages = [
            *self._blanking(source, len(picks)),
            *_combining(picks, routes),
            *([Average(averaged)] if averaged else []),
            *self._filtering(source),
        ]
        output = output._replace(units=_of_routes(units, routes, self.unit or ""))
        return Chain(picks, gains, stages, output)

    def _blanking(self, source: Description, n_channels: int) -> Iterator[Stage]:
        if self.flat_seconds:
            rate = _rate(source, "flat_seconds")
            n_samples = math.ceil(self.flat_seconds * rate - 1e-9)
            n_bytes = 100 * n_samples * n_channels
            check_size(n_bytes, "Finding flat runs", "Lower flat_seconds")
            yield Flat(max(2, n_samples))
        if self.max_clipped:
            size = max(16, round(_rate(source, "max_clipped")))
            # Any second has two extremes, and a few more by chance.
            yield Clipped(size, max(4, self.max_clipped * size))

    def _averaged(self, output: Description, routes: list[Route]) -> list[int]:
        """Choose the channels of the average reference: the EEG, if there is any."""
        places = [place for place in output.signals if routes[place]]
        types = types_by_name(output)
        labels = [output.label(place) for place in places]
        members = [label for label in labels if not is_other_signal(label, types)]
        known = [labels[place] for place in find_eeg(labels, types).places]
        if not self.channels and len(known) < len(members) < 2 * len(known):
            warn(
                f"{listing([label for label in members if label not in known])} are "
                "left out of the average reference and stay as they are, since they "
                "are no known electrodes or have another reference. To average them "
                "too, list all the channels in channels=."
            )
            members = known
        if len(members or labels) < 2:
            raise ValueError('montage="average" needs at least two channels of EEG.')
        return [place for place in places if output.label(place) in (members or labels)]

    def _filtering(self, source: Description) -> list[Stage]:
        band, resampler = self._band(source), self._resampler(source)
        if band and resampler:
            return fused(band, resampler)
        return [stage for stage in (band, resampler) if stage]

    def _band(self, source: Description) -> Band | None:
        low, high = self.band
        if not (low or high or self.notches):
            return None
        taps = filter_taps(low, high, self.notches, _rate(source, "band or notch"))
        return Band(taps, passes_offset=not low) if taps.size > 1 else None

    def _resampler(self, source: Description) -> Resampler | None:
        if not self.resample or same_rate(_rate(source, "resample"), self.resample):
            return None
        rate = _rate(source, "resample")
        taps, up, down = resampling(rate, self.resample)
        if up == down:
            return None
        low, high = self.band
        warn_if_band_is_cut(high or low or 0, rate, self.resample)
        return Resampler(taps, up, down)

    def _routes(
        self, source: Description, names: tuple[str, ...] | None
    ) -> list[Route]:
        if names is None:
            return [((index, 1),) for index in range(source.n_channels)]
        routes = [self._route(name, _labels(source)) for name in names]
        absent = [name for name, route in zip(names, routes, strict=True) if not route]
        has_some = len(absent) < len(names)
        if not absent or (self.missing == "nan" and has_some):
            return routes
        message = (
            f"{listing(absent, 20)} cannot be made from the channels "
            f"{list(_labels(source))}."
        )
        if has_some:
            options = '"nan" or "drop"' if self.missing == "raise" else '"nan"'
            message += f" Set missing={options} to carry on."
        raise ValueError(message)

    def _units(
        self, source: Description, picks: list[int], added: list[int]
    ) -> tuple[Any, tuple[str, ...] | None]:
        """Return the gain of each pick, or None, and each input's unit after it."""
        units = list(source.units or ("",) * source.n_channels)
        if self.unit:
            stimuli = source.stimuli
            wanted, converted = self.unit, [k for k in picks if k not in stimuli]
        elif source.units and added:
            wanted, converted = units[added[0]], added
        else:
            return None, source.units
        gains = np.ones(source.n_channels)
        for index in converted:
            gain = factor(units[index], wanted)
            if gain is None:
                raise ValueError(
                    f"Channel {source.label(index)!r} has the unit {units[index]!r}, "
                    f"which does not convert to {wanted!r}. Leave it out with "
                    "channels=, or declare a missing unit with units= of Recording or "
                    "EpochArray."
                )
            gains[index], units[index] = gain, wanted
        return None if np.all(gains == 1) else gains[picks, None], tuple(units)


def _of_routes(
    of_inputs: tuple[str, ...] | None, routes: list[Route], absent: str = ""
) -> tuple[str, ...] | None:
    """Give each output channel the unit or the type of its first input."""
    return of_inputs and tuple(
        of_inputs[route[0][0]] if route else absent for route in routes
    )


def _combining(picks: list[int], routes: list[Route]) -> list[Stage]:
    places = {index: place for place, index in enumerate(picks)}
    routes = [tuple((places[k], sign) for k, sign in route) for route in routes]
    unchanged = [((place, 1),) for place in range(len(picks))]
    return [] if routes == unchanged else [Combine(routes)]


def _labels(source: Description) -> tuple[str, ...]:
    if source.channel_names is None:
        raise ValueError(
            "channels and montage go by name, but the input has none. Pass "
            "channel_names=, or a Recording or an EpochArray that has them."
        )
    return source.channel_names


def _rate(source: Description, needed_by: str) -> float:
    if source.sfreq is None:
        raise ValueError(
            f"{needed_by} needs the rate, but the input has none: pass sfreq=."
        )
    return source.sfreq


def _check_name(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must hold names, got {value!r}.")
    return str(value)


def _check_band(band: Any) -> tuple[float | None, float | None]:
    if band is None:
        return None, None
    if not is_sequence(band) or len(band) != 2:
        raise TypeError(f"band must be (low, high) in Hz, got {band!r}.")
    low, high = band
    if low is not None:
        low = check_real(low, "The lower edge of band", closed=True)
    if high is not None:
        high = check_real(high, "The upper edge of band", low or 0)
    return low or None, high


def _optional(value: Any, name: str) -> float | None:
    return None if value is None else check_real(value, name)


def check_preprocessor_settings(
    channels: Any,
    montage: Any,
    exclude: Any,
    resample: Any,
    band: Any,
    notch: Any,
    unit: Any,
    flat_seconds: Any,
    max_clipped: Any,
    missing: Any,
) -> PreprocessorSettings:
    all_eeg = isinstance(channels, str) and channels == "eeg"
    names = None
    if channels is not None and not all_eeg:
        names = check_several(channels, "channels", _check_name)
    excluded: tuple[str, ...] = ()
    if exclude is not None and np.size(exclude):
        excluded = check_several(exclude, "exclude", _check_name)
    named = montage if isinstance(montage, str) else None
    pairs = None
    if montage is not None and named != "average":
        pairs = BIPOLAR if named == "bipolar" else check_montage(montage)
    notches: tuple[float, ...] = ()
    if notch is not None:
        notches = check_several(notch, "notch", partial(check_real, low=2))
    if unit is not None and (not isinstance(unit, str) or exponent(unit) is None):
        raise ValueError(f'unit must be "V", "mV", "uV" or "nV", got {unit!r}.')
    if max_clipped is not None:
        max_clipped = check_real(max_clipped, "max_clipped", 0, 1)
    return PreprocessorSettings(
        channels=names,
        all_eeg=all_eeg,
        exclude=excluded,
        pairs=pairs,
        average=named == "average",
        resample=_optional(resample, "resample"),
        band=_check_band(band),
        notches=notches,
        unit=unit,
        flat_seconds=_optional(flat_seconds, "flat_seconds"),
        max_clipped=max_clipped,
        missing=check_option(missing, "missing", ("raise", "nan", "drop")),
    )
