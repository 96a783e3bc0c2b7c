"""The other measures of one channel's patterns."""

from typing import Any

from numpy.typing import ArrayLike

from ..._utils._typing import Delay, Scale
from .._features import apply_measure

__all__ = [
    "complexity",
    "fisher_information",
    "irreversibility",
    "missing_patterns",
    "turning_rate",
    "up_down_balance",
]


def complexity(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the Jensen-Shannon statistical complexity of the patterns.

    It is the normalised entropy times the normalised Jensen-Shannon divergence from the
    uniform distribution: 0 for a ramp, near 0 for white noise, and high for chaos.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    complexity_bounds : Its limits at each entropy.
    sklearn_ordinal.plotting.plot_complexity_entropy : Draws it against the entropy.

    References
    ----------
    %(rosso2007)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import complexity
    >>> print(f"{complexity([4, 7, 9, 10, 6, 11, 3], order=3):.3f}")
    0.290
    """
    return apply_measure("complexity", x, order, delay, scale, ties, nan_policy)


def fisher_information(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute ½ Σ (√pᵢ₊₁ - √pᵢ)² of the pattern frequencies p, and 1 for a single one.

    It depends on how the patterns are listed: here, as in ordpy, lexicographically in
    argsort notation.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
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
    %(olivares2012)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import fisher_information
    >>> print(f"{fisher_information([1, 2, 3, 4], order=3):.3f}")
    1.000
    """
    return apply_measure("fisher_information", x, order, delay, scale, ties, nan_policy)


def missing_patterns(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute the share of the `order!` patterns that do not occur.

    A deterministic series misses some patterns however long it is, and noise does not.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    pattern_counts : Which ones they are.

    References
    ----------
    %(amigo2007)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import missing_patterns
    >>> print(f"{missing_patterns([4, 7, 9, 10, 6, 11, 3], order=3):.3f}")
    0.500
    """
    return apply_measure("missing_patterns", x, order, delay, scale, ties, nan_policy)


def irreversibility(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
    scale: Scale = 1,
) -> Any:
    """Compute how much the patterns of `x` differ from those of `x[::-1]`.

    This is their Jensen-Shannon divergence in nats: the entropy of their mean
    distribution minus the mean of their entropies. It runs from 0 to ln 2.

    Parameters
    ----------
    %(series)s
    %(order)s
    %(delays)s
    %(ties)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    up_down_balance : A signed measure of the same asymmetry.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import irreversibility
    >>> print(f"{irreversibility([1, 2, 3, 4], order=3):.3f}")
    0.693
    """
    return apply_measure("irreversibility", x, order, delay, scale, ties, nan_policy)


def turning_rate(
    x: ArrayLike, delay: Delay = 1, *, nan_policy: str = "raise", scale: Scale = 1
) -> Any:
    """Compute the share of triples whose middle point is a peak or a trough.

    White noise gives 2/3. Triples with equal neighbours are skipped, and 0 results if
    none remains.

    Parameters
    ----------
    %(series)s
    %(delays)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    up_down_balance : How the other triples divide.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import turning_rate
    >>> print(f"{turning_rate([0, 1, 2, 1]):.3f}")
    0.500
    """
    return apply_measure("turning_rate", x, 2, delay, scale, "falling", nan_policy)


def up_down_balance(
    x: ArrayLike, delay: Delay = 1, *, nan_policy: str = "raise", scale: Scale = 1
) -> Any:
    """Compute the share of triples that rise minus the share of those that fall.

    Triples with equal neighbours are skipped, and 0 results if none remains.

    Parameters
    ----------
    %(series)s
    %(delays)s
    %(omit)s
    %(scales)s

    Returns
    -------
    %(each_series)s

    See Also
    --------
    turning_rate : The share of triples that do neither.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import up_down_balance
    >>> print(f"{up_down_balance([0, 1, 2, 1]):.3f}")
    0.500
    """
    return apply_measure("up_down_balance", x, 2, delay, scale, "falling", nan_policy)
