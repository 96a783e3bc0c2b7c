"""Each signal measure as a plain function of whole series.

`x` is `(..., n_times)`, and the result `(...)` unless the function says otherwise.
"""

from typing import Any

from numpy.typing import ArrayLike

from .._data._description import Description, compare
from .._data._reading import read_series
from .._engine._extraction import apply_to_series
from .._utils._params import is_sequence
from .._utils._typing import Delay
from ._extractor import SignalExtractor
from ._measures import MEASURES
from ._settings import check_settings

__all__ = [
    "autocorrelation_time",
    "band_power",
    "covariance_complexity",
    "kurtosis",
    "lempel_ziv",
    "line_length",
    "mean",
    "peak_frequency",
    "prediction_error",
    "redundancy",
    "relative_band_power",
    "skewness",
    "spectrum",
    "variance",
]

_LAST_AXIS = (-1,)


def _measure(name: str, x: ArrayLike, trailing: tuple = (), **settings: Any) -> Any:
    extractor = SignalExtractor(name, check_settings(**settings))
    series = read_series(x, multichannel=not MEASURES[name].per_channel)
    declared = Description(series[0].n_channels, extractor.settings.sfreq)
    compare(series[0].description, declared, "x", "sfreq=")
    return apply_to_series(extractor, series, trailing)


def mean(x: ArrayLike) -> Any:
    """Compute the mean along the last axis."""
    return _measure("mean", x)


def variance(x: ArrayLike, *, log: bool = False) -> Any:
    """Compute the variance along the last axis, dividing by n as NumPy does."""
    return _measure("variance", x, log=log)


def skewness(x: ArrayLike) -> Any:
    """Compute the skewness along the last axis as SciPy does, but 0 for a constant."""
    return _measure("skewness", x)


def kurtosis(x: ArrayLike) -> Any:
    """Compute the excess kurtosis along the last axis, and 0 for a constant."""
    return _measure("kurtosis", x)


def line_length(x: ArrayLike, delay: Delay = 1, *, log: bool = False) -> Any:
    """Compute the mean of `abs(x[t + delay] - x[t])` along the last axis.

    A sequence of delays adds a last axis to the result.
    """
    return _measure(
        "line_length", x, _LAST_AXIS * is_sequence(delay), delay=delay, log=log
    )


def spectrum(x: ArrayLike) -> Any:
    """Compute each positive frequency's share of the power (Albano et al., 2008).

    The series is detrended and Hann-tapered. The last axis of the result has
    `n_times // 2` entries, for 1, 2, ... cycles in the series. A ramp gives zeros.
    """
    return _measure("spectrum", x, _LAST_AXIS)


def band_power(
    x: ArrayLike, sfreq: float, bands: Any = None, *, log: bool = False
) -> Any:
    """Integrate the detrended, Hann-tapered periodogram over frequency bands.

    `bands` holds `(low, high)` pairs in Hz, without the upper edge; by default 0.5-4,
    4-8, 8-13, 13-30 and 30-45. The last axis of the result has an entry for each, in
    the square of the signal's unit.
    """
    return _measure("band_power", x, _LAST_AXIS, sfreq=sfreq, bands=bands, log=log)


def relative_band_power(x: ArrayLike, sfreq: float, bands: Any = None) -> Any:
    """Compute `band_power` over the power at all positive frequencies."""
    return _measure("relative_band_power", x, _LAST_AXIS, sfreq=sfreq, bands=bands)


def peak_frequency(x: ArrayLike, sfreq: float) -> Any:
    """Give the frequency in Hz at which `spectrum` is largest; 0 for a ramp."""
    return _measure("peak_frequency", x, sfreq=sfreq)


def autocorrelation_time(x: ArrayLike) -> Any:
    """Give the first lag, in samples, with an autocorrelation below 1/e; 0 if flat."""
    return _measure("autocorrelation_time", x)


def lempel_ziv(x: ArrayLike, *, detrend: bool = True) -> Any:
    """Compute `lempel_ziv_complexity` of where the series is above its median.

    With `detrend`, a straight line is removed first (Albano et al., 2008).
    """
    return _measure("lempel_ziv", x, detrend=detrend)


def redundancy(x: ArrayLike, *, detrend: bool = True) -> Any:
    """Compute 1 - `lempel_ziv` over its mean for random sequences of that length.

    Those have equally many 0s and 1s (Albano et al., 2008), and a fixed seed.
    """
    return _measure("redundancy", x, detrend=detrend)


def prediction_error(
    x: ArrayLike, dimension: int = 3, *, blind: int | None = None, detrend: bool = True
) -> Any:
    """Compute how badly the series is predicted from its own past.

    Each sample is predicted by what followed the nearest earlier match of the
    `dimension` samples before it. Matches must lie more than `blind` samples back, by
    default the autocorrelation time. The result is the mean absolute error over the
    standard deviation (Albano et al., 2008).
    """
    return _measure(
        "prediction_error", x, dimension=dimension, blind=blind, detrend=detrend
    )


def covariance_complexity(x: ArrayLike) -> Any:
    """Compute how evenly the variance spreads over the principal components.

    `x` is `(..., n_channels, n_times)`. The result is the entropy of the variance
    shares over ln(n_channels): 0 for one source, 1 for equal and unrelated channels
    (Albano et al., 2008).
    """
    return _measure("covariance_complexity", x)
