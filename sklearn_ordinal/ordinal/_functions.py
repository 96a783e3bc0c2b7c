"""Each ordinal measure as a plain function of whole series."""

from typing import Any

from numpy.typing import ArrayLike

from .._data._reading import read_series
from .._engine._extraction import apply_to_series
from .._utils._params import is_sequence
from .._utils._typing import Delay
from ._extractor import OrdinalExtractor
from ._measures import MEASURES

__all__ = [
    "amplitude_aware_entropy",
    "channel_divergence",
    "complexity",
    "conditional_entropy",
    "contingency",
    "fisher_information",
    "irreversibility",
    "missing_patterns",
    "permutation_entropy",
    "pooled_entropy",
    "renyi_entropy",
    "tsallis_entropy",
    "turning_rate",
    "unexplained_contingency",
    "up_down_balance",
    "weighted_entropy",
]


def _measure(name: str, x: ArrayLike, order: int, delay: Delay, *options: Any) -> Any:
    extractor = OrdinalExtractor(name, order, delay, *options)
    trailing = (len(extractor.embeddings),) if is_sequence(delay) else ()
    series = read_series(x, multichannel=not MEASURES[name].per_channel, can_omit=True)
    return apply_to_series(extractor, series, trailing)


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
    %(order)s
    delay : int or sequence of int, default=1
        Samples between the points. A sequence adds a last axis to the result.
    %(ties)s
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


def weighted_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute the entropy of patterns weighted by the variance of their points.

    A constant gives 0. The parameters are those of `permutation_entropy`.
    """
    return _measure("weighted_entropy", x, order, delay, ties, nan_policy, normalize)


def amplitude_aware_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute the entropy of patterns weighted by their amplitudes and steps.

    The weight is half the mean absolute value of the points plus half their mean
    absolute step, so an offset matters.
    The parameters are those of `permutation_entropy`.
    """
    return _measure(
        "amplitude_aware_entropy", x, order, delay, ties, nan_policy, normalize
    )


def conditional_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute the entropy of the pattern one `delay` later, given this one.

    Its maximum is ln(order), and it needs one more point than a pattern does.
    The parameters are those of `permutation_entropy`.
    """
    return _measure("conditional_entropy", x, order, delay, ties, nan_policy, normalize)


def renyi_entropy(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    alpha: float = 2.0,
    ties: str = "falling",
    normalize: bool = False,
    nan_policy: str = "raise",
) -> Any:
    """Compute ln(Σ p^α) / (1 - α), which is `permutation_entropy` at α = 1.

    `alpha` runs from 0 to 30; the other parameters are those of `permutation_entropy`.
    """
    return _measure(
        "renyi_entropy", x, order, delay, ties, nan_policy, normalize, alpha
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
) -> Any:
    """Compute (1 - Σ p^α) / (α - 1), which is `permutation_entropy` at α = 1.

    `alpha` runs from 0 to 30; the other parameters are those of `permutation_entropy`.
    """
    return _measure(
        "tsallis_entropy", x, order, delay, ties, nan_policy, normalize, alpha
    )


def complexity(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute the Jensen-Shannon statistical complexity.

    It is the normalised entropy times the normalised Jensen-Shannon divergence from
    the uniform distribution: 0 for a ramp, near 0 for white noise, high for chaos.
    The parameters are those of `permutation_entropy`.
    """
    return _measure("complexity", x, order, delay, ties, nan_policy)


def fisher_information(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute ½ Σ (√pᵢ₊₁ - √pᵢ)², and 1 for a single pattern.

    It depends on how patterns are listed: here, as in ordpy, lexicographically in
    argsort notation. The parameters are those of `permutation_entropy`.
    """
    return _measure("fisher_information", x, order, delay, ties, nan_policy)


def missing_patterns(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute the share of the `order!` patterns that do not occur.

    The parameters are those of `permutation_entropy`.
    """
    return _measure("missing_patterns", x, order, delay, ties, nan_policy)


def irreversibility(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Any:
    """Compute how much the patterns of `x` differ from those of `x[::-1]`.

    This is their Jensen-Shannon divergence in nats, from 0 to ln 2.
    The parameters are those of `permutation_entropy`.
    """
    return _measure("irreversibility", x, order, delay, ties, nan_policy)


def turning_rate(x: ArrayLike, delay: Delay = 1, *, nan_policy: str = "raise") -> Any:
    """Compute the share of triples whose middle point is a peak or a trough.

    Triples with equal neighbours are skipped, and 0 results if none remains.
    The parameters are those of `permutation_entropy`.
    """
    return _measure("turning_rate", x, 2, delay, "falling", nan_policy)


def up_down_balance(
    x: ArrayLike, delay: Delay = 1, *, nan_policy: str = "raise"
) -> Any:
    """Compute the share of triples that rise minus that of those that fall.

    Ties and parameters are as for `turning_rate`.
    """
    return _measure("up_down_balance", x, 2, delay, "falling", nan_policy)
