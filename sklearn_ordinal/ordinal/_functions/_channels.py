"""The measures of all channels' patterns together."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._typing import Delay, Scale
from .._features import apply_measure

__all__ = [
    "chance_contingency",
    "channel_divergence",
    "contingency",
    "pooled_entropy",
    "unexplained_contingency",
]


def pooled_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the entropy of the channels' mean pattern distribution r, -Σ r ln r.

    It is never below the mean of the channels' own entropies.

    Parameters
    ----------
    %(multichannel)s
    %(order)s
    %(delays)s
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    channel_divergence : By how much it exceeds that mean.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import pooled_entropy
    >>> print(f"{pooled_entropy([[1, 2, 3, 4], [4, 3, 2, 1]], order=2):.3f}")
    0.693
    """
    return apply_measure(
        "pooled_entropy", x, order, delay, scale, ties, nan_policy, normalize
    )


def contingency(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute φ², which says how much the channels differ in their patterns.

    With p a channel's pattern distribution and r the mean over the channels, φ² is the
    channels' mean of Σ (p - r)² / r. In short windows most of it is sampling noise.

    Parameters
    ----------
    %(multichannel)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    chance_contingency : The part that sampling noise alone would give.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import contingency
    >>> print(f"{contingency([[1, 2, 3, 4], [4, 3, 2, 1]], order=2):.3f}")
    1.000
    """
    return apply_measure("contingency", x, order, delay, scale, ties, nan_policy)


def chance_contingency(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the contingency that equal channels would show by sampling noise alone.

    For m channels with N patterns each, of which k kinds occur, that is (m - 1)(k - 1)
    / (m N). It assumes independent patterns, so it is a guide and no test. Overlapping
    patterns of noise give about a tenth less, and channels that share a source less
    again.

    Parameters
    ----------
    %(multichannel)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    contingency : What is measured.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.ordinal import chance_contingency
    >>> x = np.random.default_rng(0).normal(size=(18, 200))
    >>> print(f"{chance_contingency(x):.3f}")
    0.110
    """
    return apply_measure("chance_contingency", x, order, delay, scale, ties, nan_policy)


def channel_divergence(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the pooled entropy minus the mean entropy of the channels.

    This is the mutual information of channel and pattern, in nats. On EEG it is close
    to half the contingency.

    Parameters
    ----------
    %(multichannel)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    contingency : A χ² measure of the same difference.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import channel_divergence
    >>> print(f"{channel_divergence([[1, 2, 3, 4], [4, 3, 2, 1]], order=2):.3f}")
    0.693
    """
    return apply_measure("channel_divergence", x, order, delay, scale, ties, nan_policy)


def unexplained_contingency(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute φ² - λ₁², the contingency that one correspondence axis leaves over.

    λ₁ is the largest singular value of the standardised channel × pattern table. Two
    channels always lie on one axis, and so give 0.

    Parameters
    ----------
    %(multichannel)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_epoch)s

    See Also
    --------
    channel_correspondence : The channels' places on those axes, over time.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import unexplained_contingency
    >>> print(f"{unexplained_contingency([[1, 2, 3, 4], [4, 3, 2, 1]], order=2):.3f}")
    0.000
    """
    return apply_measure(
        "unexplained_contingency", x, order, delay, scale, ties, nan_policy
    )
