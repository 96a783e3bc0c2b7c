"""The entropies of one channel's patterns."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._typing import Delay, Scale
from .._features import apply_measure

__all__ = [
    "amplitude_aware_entropy",
    "conditional_entropy",
    "corrected_entropy",
    "permutation_entropy",
    "renyi_entropy",
    "tsallis_entropy",
    "weighted_entropy",
]


def permutation_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the entropy of the pattern frequencies p, -Σ p ln p, in nats.

    It is 0 for a ramp, and largest for white noise. With several values of `scale` it
    is the multiscale permutation entropy.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    corrected_entropy : The same, without most of its bias in short series.
    sklearn_ordinal.WindowedEntropyFeatures : These measures as an estimator.

    References
    ----------
    %(bandt2002)s
    %(costa2002)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import permutation_entropy
    >>> print(f"{permutation_entropy([4, 7, 9, 10, 6, 11, 3, 5], order=3):.4f}")
    1.3297
    """
    return apply_measure("entropy", x, order, delay, scale, ties, nan_policy, normalize)


def corrected_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the permutation entropy with Miller's small-sample correction.

    The entropy of N patterns, of which k differ, comes out too low. This adds (k - 1) /
    2N, so that series of different lengths compare better. The correction assumes
    independent patterns, and falls short where many go unseen.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!), and cap the result at 1.
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    permutation_entropy : The plain entropy of the patterns.

    References
    ----------
    %(miller1955)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import corrected_entropy
    >>> print(f"{corrected_entropy([0, 1, 0, 1, 0], order=2):.3f}")  # ln 2 + 1/8
    0.818
    """
    return apply_measure(
        "corrected_entropy", x, order, delay, scale, ties, nan_policy, normalize
    )


def weighted_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the entropy of patterns weighted by the variance of their points.

    Large swings then count more than ripples do. A constant gives 0.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    permutation_entropy : The plain entropy of the patterns.

    References
    ----------
    %(fadlallah2013)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import weighted_entropy
    >>> print(f"{weighted_entropy([0, 3, 2], order=2):.3f}")  # weights of 9 to 1
    0.325
    """
    return apply_measure(
        "weighted_entropy", x, order, delay, scale, ties, nan_policy, normalize
    )


def amplitude_aware_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the entropy of patterns weighted by their amplitudes and steps.

    The weight is half the mean absolute value of the points plus half their mean
    absolute step, so an offset matters.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    weighted_entropy : Weights that ignore an offset.

    References
    ----------
    %(azami2016)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import amplitude_aware_entropy
    >>> print(f"{amplitude_aware_entropy([0, 2, 0], order=2):.3f}")
    0.693
    """
    return apply_measure(
        "amplitude_aware_entropy", x, order, delay, scale, ties, nan_policy, normalize
    )


def conditional_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the entropy of the pattern one `delay` later, given this one.

    That is the entropy of the pairs of patterns minus that of their first members. It
    needs one more point than a pattern does.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(tie_rule)s
    normalize : bool, default=False
        Divide by the maximum, ln(order).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    transition_matrix : How often each pattern follows each other one.

    References
    ----------
    %(unakafov2014)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import conditional_entropy
    >>> print(f"{conditional_entropy([0, 1, 0, 1, 0, 1], order=2):.3f}")
    0.000
    """
    return apply_measure(
        "conditional_entropy", x, order, delay, scale, ties, nan_policy, normalize
    )


def renyi_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    alpha: float = 2.0,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the Rényi entropy of the pattern frequencies p, ln(Σ p^α) / (1 - α).

    A large α stresses the common patterns, and a small one the rare.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    alpha : float, default=2.0
        The order α, from 0 to 30.
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, ln(order!).
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    permutation_entropy : The limit at α = 1.

    References
    ----------
    %(jauregui2018)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import renyi_entropy
    >>> print(f"{renyi_entropy([0, 1, 2, 3, 0], order=2):.3f}")  # -ln(9/16 + 1/16)
    0.470
    """
    return apply_measure(
        "renyi_entropy", x, order, delay, scale, ties, nan_policy, normalize, alpha
    )


def tsallis_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    alpha: float = 2.0,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the Tsallis entropy of the pattern frequencies p, (1 - Σ p^α) / (α - 1).

    At α = 2 it is the chance that two patterns drawn at random differ.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    alpha : float, default=2.0
        The order α, from 0 to 30.
    %(ties)s
    normalize : bool, default=False
        Divide by the maximum, its value for equally common patterns.
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    permutation_entropy : The limit at α = 1.
    renyi_entropy : Another function of the same sum.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import tsallis_entropy
    >>> print(f"{tsallis_entropy([0, 1, 2, 3, 0], order=2):.3f}")
    0.375
    """
    return apply_measure(
        "tsallis_entropy", x, order, delay, scale, ties, nan_policy, normalize, alpha
    )
