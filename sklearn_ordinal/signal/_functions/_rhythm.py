"""Measures of how lasting and how rhythmic a series is."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._params import is_sequence
from ..._utils._typing import Array, Delay
from ._apply import LAST_AXIS, apply_measure

__all__ = ["line_length_range", "pearson_kurtosis", "rank_rhythm"]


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
