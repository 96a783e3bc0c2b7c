"""The measures of a series' values and steps, and of how lasting its rhythm is."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._params import is_sequence
from ..._utils._typing import Array, Delay
from .._features import LAST_AXIS, apply_measure

__all__ = [
    "hjorth_complexity",
    "hjorth_mobility",
    "kurtosis",
    "line_length",
    "line_length_range",
    "mean",
    "pearson_kurtosis",
    "rank_rhythm",
    "skewness",
    "variance",
]


def mean(x: ArrayLike) -> Any:
    """Compute the mean along the last axis.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    variance : The spread around it.

    Examples
    --------
    >>> from sklearn_ordinal.signal import mean
    >>> print(f"{mean([1, 2, 6]):.1f}")
    3.0
    """
    return apply_measure("mean", x)


def variance(x: ArrayLike, *, log: bool = False) -> Any:
    """Compute the mean squared deviation from the mean, dividing by n as NumPy does.

    This is also Hjorth's activity.

    Parameters
    ----------
    %(series)s
    log : bool, default=False
        Take the natural logarithm. A constant gives ln(1e-40), and a warning.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    band_power : The variance by frequency band.

    Examples
    --------
    >>> from sklearn_ordinal.signal import variance
    >>> print(f"{variance([0, 4, 0, 4]):.1f}")
    4.0
    """
    return apply_measure("variance", x, log=log)


def skewness(x: ArrayLike) -> Any:
    """Compute the mean cube of the standardised samples, and 0 for a constant.

    It equals SciPy's default.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    kurtosis : The next moment.

    Examples
    --------
    >>> from sklearn_ordinal.signal import skewness
    >>> print(f"{skewness([0, 0, 3]):.3f}")
    0.707
    """
    return apply_measure("skewness", x)


def kurtosis(x: ArrayLike) -> Any:
    """Compute the mean fourth power of the standardised samples, minus 3.

    It equals SciPy's default, but a constant gives 0.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    skewness : The moment before.

    Examples
    --------
    >>> from sklearn_ordinal.signal import kurtosis
    >>> print(f"{kurtosis([0, 1, 0, 1]):.1f}")
    -2.0
    """
    return apply_measure("kurtosis", x)


def line_length(x: ArrayLike, delay: Delay = 1, *, log: bool = False) -> Any:
    """Compute the mean of `abs(x[t + delay] - x[t])`.

    It grows with both amplitude and frequency, and so rises in most seizures.

    Parameters
    ----------
    %(series)s
    %(delays)s
    log : bool, default=False
        Take the natural logarithm. A constant gives ln(1e-40), and a warning.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    variance : A measure of amplitude alone.

    References
    ----------
    %(esteller2001)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import line_length
    >>> line_length([0, 2, 0, 2], delay=[1, 2])
    array([2., 0.])
    """
    return apply_measure(
        "line_length", x, LAST_AXIS * is_sequence(delay), delay=delay, log=log
    )


def hjorth_mobility(x: ArrayLike) -> Any:
    """Compute the standard deviation of the steps over that of the series.

    For a slow sine it is near the frequency in radians a sample, so multiply by `sfreq
    / (2 * np.pi)` for Hz. A constant gives 0.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    hjorth_complexity : How far the series is from a sine.

    References
    ----------
    %(hjorth1970)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import hjorth_mobility
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> print(f"{hjorth_mobility(x) * 100 / (2 * np.pi):.0f}")
    10
    """
    return apply_measure("hjorth_mobility", x)


def hjorth_complexity(x: ArrayLike) -> Any:
    """Compute the mobility of the steps over the mobility of the series.

    It is 1 for a sine, and grows with the bandwidth. A constant or a ramp gives 0.

    Parameters
    ----------
    %(series)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    hjorth_mobility : The mobility.

    References
    ----------
    %(hjorth1970)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import hjorth_complexity
    >>> x = np.sin(2 * np.pi * 10 * np.arange(200) / 100)  # 10 Hz, sampled at 100 Hz
    >>> print(f"{hjorth_complexity(x):.1f}")
    1.0
    """
    return apply_measure("hjorth_complexity", x)


def line_length_range(x: ArrayLike, delay: Delay = 1, *, log: bool = False) -> Array:
    """Give the least and the greatest line length of eight parts, over their mean.

    Both are near 1 for activity that lasts, and far from it for a brief artefact. A
    constant gives 0.

    Parameters
    ----------
    %(series)s
    %(delays)s
    log : bool, default=False
        Take the logarithm.

    Returns
    -------
    values : ndarray of shape (..., 2) or (..., n_delays, 2)
        The least and the greatest.

    See Also
    --------
    line_length : That of the whole series.

    Examples
    --------
    >>> from sklearn_ordinal.signal import line_length_range
    >>> line_length_range([0, 0, 0, 0, 5, 0, 0, 0, 0])
    array([0., 4.])
    """
    trailing = (*LAST_AXIS, 2) if is_sequence(delay) else (2,)
    return apply_measure("line_length_range", x, trailing, delay=delay, log=log)


def pearson_kurtosis(x: ArrayLike, *, log: bool = False) -> Any:
    """Compute the kurtosis without subtracting 3, so that it has a logarithm.

    It is 1.5 for a sine, 3 for Gaussian noise, and more for spikes. A constant gives 0.

    Parameters
    ----------
    %(series)s
    log : bool, default=False
        Take the logarithm.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    kurtosis : The excess over 3.

    Examples
    --------
    >>> from sklearn_ordinal.signal import pearson_kurtosis
    >>> float(pearson_kurtosis([0, 1, 0, -1]))
    2.0
    """
    return apply_measure("pearson_kurtosis", x, log=log)


def rank_rhythm(x: ArrayLike, sfreq: float) -> Array:
    """Give the trough and the rebound of the ranks' autocorrelation within a second.

    The trough is its least value. The rebound is its greatest after it first turns
    negative, or 0. A steady rhythm gives nearly -1 and 1, noise and single artefacts
    nearly 0, and a constant 0.

    Parameters
    ----------
    %(series)s
    sfreq : float
        The sampling rate in Hz.

    Returns
    -------
    values : ndarray of shape (..., 2)
        The trough and the rebound.

    See Also
    --------
    autocorrelation_time : How fast the autocorrelation falls.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import rank_rhythm
    >>> rank_rhythm(np.sin(np.arange(400) / 3), 100).round(1)
    array([-1.,  1.])
    """
    return apply_measure("rank_rhythm", x, (2,), sfreq=sfreq)
