"""The measures of how irregular a series is."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._params import is_sequence
from ..._utils._typing import Scale
from .._features import LAST_AXIS, apply_measure

__all__ = [
    "covariance_complexity",
    "dispersion_entropy",
    "lempel_ziv",
    "prediction_error",
    "redundancy",
    "sample_entropy",
]


def lempel_ziv(x: ArrayLike, *, detrend: bool = True) -> Any:
    """Count the Lempel-Ziv phrases of where the series is above its median.

    Parameters
    ----------
    %(series)s
    detrend : bool, default=True
        Remove a straight line first.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    lempel_ziv_complexity : The count for any sequence of symbols.
    redundancy : The count relative to that of random sequences.

    References
    ----------
    %(lempel1976)s
    %(albano2008)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import lempel_ziv
    >>> print(f"{lempel_ziv([0, 1] * 50, detrend=False):.0f}")
    3
    """
    return apply_measure("lempel_ziv", x, detrend=detrend)


def redundancy(x: ArrayLike, *, detrend: bool = True) -> Any:
    """Compute 1 - `lempel_ziv` over its mean for random sequences of that length.

    Those have equally many 0s and 1s, and a fixed seed. White noise gives about 0, and
    a periodic series nearly 1.

    Parameters
    ----------
    %(series)s
    detrend : bool, default=True
        Remove a straight line first.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    lempel_ziv : The count itself.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import redundancy
    >>> print(f"{redundancy([0, 1] * 500, detrend=False):.2f}")
    0.97
    """
    return apply_measure("redundancy", x, detrend=detrend)


def prediction_error(
    x: ArrayLike, dimension: int = 3, *, blind: int | None = None, detrend: bool = True
) -> Any:
    """Compute how badly the series is predicted from its own past.

    Each sample is predicted by what followed the nearest earlier match of the
    `dimension` samples before it. The result is the mean absolute error over the
    standard deviation.

    Parameters
    ----------
    %(series)s
    dimension : int, default=3
        The samples that are matched.
    blind : int, default=None
        A match must lie more than so many samples back; by default the autocorrelation
        time.
    detrend : bool, default=True
        Remove a straight line first.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    sample_entropy : How often such matches go on matching.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import prediction_error
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> print(f"{prediction_error(noise):.1f}")  # 2 / √π
    1.1
    """
    return apply_measure(
        "prediction_error", x, dimension=dimension, blind=blind, detrend=detrend
    )


def sample_entropy(
    x: ArrayLike, order: int = 2, *, tolerance: float = 0.2, scale: Scale = 1
) -> Any:
    """Compute -ln(A / B): how rarely matching runs of samples go on matching.

    B counts the pairs of runs of m samples that match sample by sample, and A those
    that also match in the next sample. If no pair does, the entropy is undefined and
    NaN is returned; use longer series or a larger tolerance. With several values of
    `scale` this is the multiscale entropy. The time grows with the square of the
    length.

    Parameters
    ----------
    %(series)s
    order : int, default=2
        The length m of the runs of samples, up to 10.
    tolerance : float, default=0.2
        Samples match if they differ by less than so many standard deviations. At every
        scale, those are the original series' ones.
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    dispersion_entropy : A related entropy that takes linear time.

    References
    ----------
    %(richman2000)s
    %(costa2002)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.signal import sample_entropy
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> sample_entropy(noise, scale=[1, 4]).round(1)  # noise averages out
    array([2.2, 1.5])
    """
    return apply_measure(
        "sample_entropy",
        x,
        LAST_AXIS * is_sequence(scale),
        order=order,
        tolerance=tolerance,
        scale=scale,
    )


def dispersion_entropy(x: ArrayLike, order: int = 2, *, n_classes: int = 6) -> Any:
    """Compute -Σ p ln p over the words that the samples' classes form, in nats.

    The standardised samples are sorted into classes that would be equally likely if
    they were Gaussian, and a word is the classes of m successive samples. The maximum
    is m ln(n_classes).

    Parameters
    ----------
    %(series)s
    order : int, default=2
        The length m of the runs of samples, up to 10.
    n_classes : int, default=6
        The number of classes, from 2 to 64.

    Returns
    -------
    %(each_series)s

    See Also
    --------
    sklearn_ordinal.ordinal.permutation_entropy : Uses ranks in place of classes.

    References
    ----------
    %(rostaghi2016)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import dispersion_entropy
    >>> print(f"{dispersion_entropy([0, 1, 0, 1, 0]):.3f}")
    0.693
    """
    return apply_measure("dispersion_entropy", x, order=order, n_classes=n_classes)


def covariance_complexity(x: ArrayLike) -> Any:
    """Compute how evenly the variance spreads over the principal components.

    It is the entropy of their shares of the variance over ln(n_channels): 0 for one
    source, and 1 for equally strong, unrelated channels.

    Parameters
    ----------
    %(multichannel)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    sklearn_ordinal.coupling.correlation : The linear relation of each pair.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> from sklearn_ordinal.signal import covariance_complexity
    >>> print(f"{covariance_complexity([[1, 0, -1, 0], [0, 1, 0, -1]]):.1f}")
    1.0
    """
    return apply_measure("covariance_complexity", x)
