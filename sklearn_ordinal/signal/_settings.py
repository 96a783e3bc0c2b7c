"""The checked parameters of the signal measures."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._engine._windows import check_scales
from .._utils._params import (
    check_bool,
    check_int,
    check_option,
    check_real,
    check_several,
    is_sequence,
)
from .._utils._typing import Array

DEFAULT_BANDS = ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45))


class SignalSettings(NamedTuple):
    delays: tuple[int, ...]
    sfreq: float | None
    bands: dict[str, tuple[float, float]]
    detrend: bool
    dimension: int
    blind: int | None
    log: bool
    taper: str
    order: int
    tolerance: float
    n_classes: int
    scales: dict[int, int | None]

    def frequencies(self, length: int) -> Array:
        """Return the positive frequencies of a window, in Hz."""
        if self.sfreq is None:
            raise ValueError(
                "Band powers, the peak frequency and the rank rhythm need sfreq=, in "
                "Hz."
            )
        return np.arange(1, length // 2 + 1) * self.sfreq / length

    def band_bins(self, length: int) -> list[slice]:
        frequencies, bins = self.frequencies(length), []
        rate = self.sfreq or 0
        for name, (low, high) in self.bands.items():
            if high > rate / 2:
                raise ValueError(
                    f"The band {name} reaches above {rate / 2:g} Hz, half of sfreq. "
                    "Set bands= to fit."
                )
            first, stop = np.searchsorted(frequencies, [low, high])
            if first == stop:
                raise ValueError(
                    f"The band {name} holds no frequency of a window of {length} "
                    f"samples, which has one every {rate / length:g} Hz. Use longer "
                    "windows or wider bands."
                )
            bins.append(slice(first, stop))
        return bins


def check_signal_settings(
    delay: Any = 1,
    sfreq: Any = None,
    bands: Any = None,
    detrend: Any = True,
    dimension: Any = 3,
    blind: Any = None,
    log: Any = False,
    taper: Any = "hann",
    order: Any = 2,
    tolerance: Any = 0.2,
    n_classes: Any = 6,
    scale: Any = 1,
) -> SignalSettings:
    return SignalSettings(
        check_several(delay, "delay", check_int),
        None if sfreq is None else check_real(sfreq, "sfreq"),
        _check_bands(DEFAULT_BANDS if bands is None else bands),
        check_bool(detrend, "detrend"),
        check_int(dimension, "dimension"),
        None if blind is None else check_int(blind, "blind", low=0),
        check_bool(log, "log"),
        check_option(taper, "taper", ("hann", "gaussian")),
        check_int(order, "order", high=10),
        check_real(tolerance, "tolerance"),
        check_int(n_classes, "n_classes", 2, 64),  # so that codes fit in 64 bits
        check_scales(scale),
    )


def _check_band(band: Any, name: str) -> tuple[float, float]:
    if not is_sequence(band) or len(band) != 2:
        raise TypeError(f"{name} must hold (low, high) pairs in Hz, got {band!r}.")
    low = check_real(band[0], f"The lower edge in {name}", closed=True)
    return low, check_real(band[1], f"The upper edge in {name}", low)


def _check_bands(bands: Any) -> dict[str, tuple[float, float]]:
    if isinstance(bands, Mapping):
        edges = check_several(list(bands.values()), "bands", _check_band)
        return dict(zip(map(str, bands), edges, strict=True))
    edges = check_several(bands, "bands", _check_band)
    return {f"{low:.10g}-{high:.10g}Hz": (low, high) for low, high in edges}
