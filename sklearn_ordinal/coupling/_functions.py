"""Each coupling measure as a plain function that returns a matrix."""

from typing import Any

from numpy.typing import ArrayLike

from .._data._reading import rate_of, read_series
from .._engine._loops import apply_to_series
from .._utils._params import is_sequence, to_samples
from .._utils._typing import Array, Delay
from ._features import CouplingExtractor, all_pairs

__all__ = [
    "correlation",
    "mutual_information",
    "net_transfer_entropy",
    "order_recurrence",
    "ordinal_mutual_information",
    "ordinal_transfer_entropy",
    "sign_covariance",
    "transfer_entropy",
    "wsmi",
]


def _matrix(name: str, x: ArrayLike, delay: Delay = 1, **settings: Any) -> Array:
    delay = to_samples(delay, "delay", rate_of(x))
    series = read_series(x, multichannel=True)
    n = series.n_channels
    extractor = CouplingExtractor(
        name, all_pairs(n), delay=delay, mirror=True, **settings
    )
    trailing = (n, n, -1) if is_sequence(delay) else (n, n)
    return apply_to_series(extractor, series, trailing)


def correlation(x: ArrayLike) -> Array:
    """Compute Pearson's r between channels, and 0 with a flat channel.

    Parameters
    ----------
    %(multichannel)s

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    mutual_information : Finds nonlinear relations too.

    Examples
    --------
    >>> from sklearn_ordinal.coupling import correlation
    >>> print(f"{correlation([[1, 2, 3], [6, 4, 2]])[0, 1]:.1f}")
    -1.0
    """
    return _matrix("correlation", x)


def mutual_information(x: ArrayLike, bins: int | None = None) -> Array:
    """Compute the mutual information between channels, H(a) + H(b) - H(a, b).

    H is the entropy of the binned samples, in nats. The estimate is biased upward, so
    compare only equally long series.

    Parameters
    ----------
    %(multichannel)s
    bins : int, default=None
        Equally likely bins for each channel, from 2 to 256; equal values share one. The
        default, floor(√(n_times / 5)) and at least 2, expects five samples in each
        cell.

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    ordinal_mutual_information : The same for patterns.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> from sklearn_ordinal.coupling import mutual_information
    >>> print(f"{mutual_information([[1, 2, 3, 4], [9, 7, 2, 1]], bins=2)[0, 1]:.3f}")
    0.693
    """
    return _matrix("mutual_information", x, bins=bins)


def transfer_entropy(x: ArrayLike, bins: int | None = None) -> Array:
    """Compute what channel a tells of b's next sample, beyond b's own last one.

    With H the entropy of the binned samples in nats, and b' the next sample of b, that
    is H(b' given b) - H(b' given b and a).

    Parameters
    ----------
    %(multichannel)s
    bins : int, default=None
        Equally likely bins for each channel, from 2 to 256; equal values share one. The
        default, floor(∛(n_times / 5)) and at least 2, expects five samples in each
        cell.

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    net_transfer_entropy : The difference between the two directions.

    References
    ----------
    %(schreiber2000)s
    %(albano2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.coupling import transfer_entropy
    >>> driver = np.random.default_rng(0).normal(size=5000)
    >>> transfer_entropy([driver, np.roll(driver, 1)], bins=2).round(2)
    array([[0.  , 0.69],
           [0.  , 0.  ]])
    """
    return _matrix("transfer_entropy", x, bins=bins)


def net_transfer_entropy(x: ArrayLike, bins: int | None = None) -> Array:
    """Compute `transfer_entropy` from a to b minus that from b to a.

    Parameters
    ----------
    %(multichannel)s
    bins : int, default=None
        Equally likely bins for each channel, from 2 to 256; equal values share one. The
        default, floor(∛(n_times / 5)) and at least 2, expects five samples in each
        cell.

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    transfer_entropy : Each direction on its own.

    References
    ----------
    %(albano2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.coupling import net_transfer_entropy
    >>> driver = np.random.default_rng(0).normal(size=5000)
    >>> print(f"{net_transfer_entropy([driver, np.roll(driver, 1)], 2)[1, 0]:.2f}")
    -0.69
    """
    return _matrix("net_transfer_entropy", x, bins=bins)


def ordinal_mutual_information(
    x: ArrayLike, order: int = 3, delay: Delay = 1, *, ties: str = "falling"
) -> Array:
    """Compute the mutual information between the channels' ordinal patterns.

    That is H(a) + H(b) - H(a, b), with H the entropy of the patterns in nats.

    Parameters
    ----------
    %(multichannel)s
    order : int, default=3
        Points in a pattern, from 2 to 5.
    %(delays)s
    %(tie_rule)s

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    wsmi : Leaves out what one common source would cause.

    Examples
    --------
    >>> from sklearn_ordinal.coupling import ordinal_mutual_information
    >>> matrix = ordinal_mutual_information([[0, 1, 0], [5, 2, 7]], order=2)
    >>> print(f"{matrix[0, 1]:.3f}")
    0.693
    """
    return _matrix("ordinal_mutual_information", x, delay, order=order, ties=ties)


def ordinal_transfer_entropy(
    x: ArrayLike, order: int = 3, delay: Delay = 1, *, ties: str = "falling"
) -> Array:
    """Compute the transfer entropy of ordinal patterns, to the one `delay` ahead.

    With H the entropy in nats, and b' that later pattern of b, it is H(b' given b) -
    H(b' given b and a).

    Parameters
    ----------
    %(multichannel)s
    order : int, default=3
        Points in a pattern, from 2 to 5.
    %(delays)s
    %(tie_rule)s

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    transfer_entropy : The same for binned samples.

    References
    ----------
    %(staniek2008)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.coupling import ordinal_transfer_entropy
    >>> driver = np.random.default_rng(0).normal(size=5000)
    >>> matrix = ordinal_transfer_entropy([driver, np.roll(driver, 1)])
    >>> bool(matrix[0, 1] > matrix[1, 0])
    True
    """
    return _matrix("ordinal_transfer_entropy", x, delay, order=order, ties=ties)


def wsmi(
    x: ArrayLike, order: int = 3, delay: Delay = 1, *, ties: str = "falling"
) -> Array:
    """Compute the weighted symbolic mutual information.

    It is `ordinal_mutual_information` over ln(order!), without the terms of equal and
    of sign-flipped patterns, which one common source would cause. It can be negative.
    No anti-aliasing filter is applied.

    Parameters
    ----------
    %(multichannel)s
    order : int, default=3
        Points in a pattern, from 2 to 5.
    %(delays)s
    %(tie_rule)s

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    ordinal_mutual_information : With all terms.

    References
    ----------
    %(king2013)s

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.coupling import wsmi
    >>> driver = np.random.default_rng(0).normal(size=5000)
    >>> print(f"{wsmi([driver, -driver])[0, 1]:.1f}")
    0.0
    """
    return _matrix("wsmi", x, delay, order=order, ties=ties)


def order_recurrence(
    x: ArrayLike, order: int = 3, delay: Delay = 1, *, ties: str = "falling"
) -> Array:
    """Compute the share of times at which two channels show the same pattern.

    Parameters
    ----------
    %(multichannel)s
    order : int, default=3
        Points in a pattern, from 2 to 5.
    %(delays)s
    %(tie_rule)s

    Returns
    -------
    %(each_pair)s

    See Also
    --------
    sklearn_ordinal.RecurrenceFeatures : The recurrences within one channel.

    References
    ----------
    %(groth2005)s

    Examples
    --------
    >>> from sklearn_ordinal.coupling import order_recurrence
    >>> print(f"{order_recurrence([[1, 2, 3], [1, 2, 0]], order=2)[0, 1]:.1f}")
    0.5
    """
    return _matrix("order_recurrence", x, delay, order=order, ties=ties)


def sign_covariance(x: ArrayLike, delay: Delay = 1) -> Array:
    """Compute the mean product of two channels' signs of `x[t + delay] - x[t]`.

    It is 1 where they always move together and -1 where always apart, whatever their
    gains. Equal values have the sign 0, so the diagonal is the share of steps that
    are no tie.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        The series.
    delay : int, str or a sequence of those, default=1
        Samples in a step. A sequence adds a last axis to the result. A text is a
        duration, such as "16ms".

    Returns
    -------
    matrix : ndarray of shape (..., n_channels, n_channels)
        Symmetric and positive semidefinite.

    See Also
    --------
    order_recurrence : The agreement of longer patterns.
    sklearn_ordinal.OrdinalFeatures : Takes the logarithm of this matrix.

    Examples
    --------
    >>> from sklearn_ordinal.coupling import sign_covariance
    >>> sign_covariance([[1, 2, 3, 4, 5], [9, 7, 7, 0, -5]])
    array([[ 1.  , -0.75],
           [-0.75,  0.75]])
    """
    return _matrix("sign_covariance", x, delay)
