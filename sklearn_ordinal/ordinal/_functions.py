"""Each ordinal measure as a plain function of whole series."""

from typing import Any

from numpy.typing import ArrayLike

from .._base._extraction import apply_to_series
from .._base._params import is_sequence
from .._base._typing import Delay
from ._extractor import OrdinalExtractor
from ._measures import MEASURES


def _measure(name: str, x: ArrayLike, order: int, delay: Delay, *options: Any) -> Any:
    extractor = OrdinalExtractor(name, order, delay, *options)
    trailing = (len(extractor.embeddings),) if is_sequence(delay) else ()
    multichannel = not MEASURES[name].per_channel
    return apply_to_series(extractor, x, trailing, multichannel=multichannel)


def permutation_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute the entropy of the pattern frequencies, -Σ p ln p, in nats.

    After Bandt & Pompe (2002).

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        The series.
    order : int, default=4
        Points in a pattern, from 2 to 20.
    delay : int or sequence of int, default=1
        Samples between the points. A sequence adds a last axis to the result.
    ties : {"falling", "rising"}, default="falling"
        Of two equal values, the older ("falling") or the newer ranks higher.
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN, and gives NaN if none is left.

    Returns
    -------
    entropy : float or ndarray of shape (...)
        One value for each series.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import permutation_entropy
    >>> print(f"{permutation_entropy([4, 7, 9, 10, 6, 11, 3, 5], order=3):.4f}")
    1.3297
    """
    return _measure("entropy", x, order, delay, ties, nan_policy, normalize)


def pooled_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute the entropy of the channels' mean pattern distribution.

    After Keller & Lauffer (2003). `x` is `(..., n_channels, n_times)` and the result
    `(...)`; the other parameters are those of `permutation_entropy`.
    """
    return _measure("pooled_entropy", x, order, delay, ties, nan_policy, normalize)


def contingency(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute φ², the channels' mean χ² distance from their pooled distribution.

    After Keller & Lauffer (2003). `x` is `(..., n_channels, n_times)` and the result
    `(...)`; the other parameters are those of `permutation_entropy`.
    """
    return _measure("contingency", x, order, delay, ties, nan_policy)


def channel_divergence(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute the pooled entropy minus the mean entropy of the channels.

    This is the mutual information of channel and pattern in Keller & Lauffer (2003).
    `x` is `(..., n_channels, n_times)` and the result `(...)`; the other parameters
    are those of `permutation_entropy`.
    """
    return _measure("channel_divergence", x, order, delay, ties, nan_policy)


def unexplained_contingency(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute φ² - λ₁², the contingency that one correspondence axis leaves over.

    After Keller & Lauffer (2003). `x` is `(..., n_channels, n_times)` and the result
    `(...)`; the other parameters are those of `permutation_entropy`.
    """
    return _measure("unexplained_contingency", x, order, delay, ties, nan_policy)
