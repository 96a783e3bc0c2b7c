"""The measures of a series' values and steps."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._params import is_sequence
from ..._utils._typing import Delay
from ._apply import LAST_AXIS, apply_measure

__all__ = [
    "hjorth_complexity",
    "hjorth_mobility",
    "kurtosis",
    "line_length",
    "mean",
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
