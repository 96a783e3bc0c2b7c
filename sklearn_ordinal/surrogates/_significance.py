"""From statistics and their null distribution to z-scores and p-values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr
from scipy.stats import false_discovery_control

from .._utils._numbers import ratio
from .._utils._typing import Array

Z_CAP = 1000.0
_TIE = 1e-12  # relative; a statistic that the method keeps still differs by rounding

# The directions in which a statistic counts as extreme.
ALTERNATIVES = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}


class SurrogateResult(NamedTuple):
    """What a surrogate test finds, for each epoch and feature.

    Attributes
    ----------
    statistic : ndarray of shape (n_epochs, n_features)
        The value on the data.
    null_distribution : ndarray of shape (n_epochs, n_surrogates, n_features)
        The values on the surrogates.
    zscores : ndarray of shape (n_epochs, n_features)
        The statistic in standard deviations of the null distribution.
    pvalues : ndarray of shape (n_epochs, n_features)
        From ranks, with the correction that was asked for; NaN where none would hold.
    gaussian_pvalues : ndarray of shape (n_epochs, n_features)
        From the z-scores, uncorrected; right only if the null is Gaussian.

    See Also
    --------
    SurrogateTest.test : Returns it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import SurrogateTest
    >>> X = np.random.default_rng(0).normal(size=(3, 100))
    >>> SurrogateTest(np.ptp, random_state=0).fit(X).test(X).pvalues.shape
    (3, 1)
    """

    statistic: Array
    null_distribution: Array
    zscores: Array
    pvalues: Array
    gaussian_pvalues: Array


def _gaps(statistic: Array, null: Array) -> Array:
    """Return the surrogates' excess over the statistic, 0 where it is only rounding."""
    gaps = null - statistic
    return np.where(abs(gaps) <= _TIE * np.maximum(abs(null), abs(statistic)), 0, gaps)


def zscores(statistic: Array, null: Array) -> Array:
    gaps = _gaps(statistic, null)
    excess = 0.0 - gaps.mean(axis=0)
    varies = _gaps(null[0], null).any(axis=0)
    return np.where(
        varies, ratio(excess, gaps.std(axis=0, ddof=1)), Z_CAP * np.sign(excess)
    )


def rank_pvalues(statistic: Array, null: Array, signs: tuple[int, ...]) -> Array:
    gaps = _gaps(statistic, null)
    counts = np.min([np.sum(sign * gaps >= 0, axis=0) for sign in signs], axis=0)
    return np.minimum(len(signs) * (1 + counts) / (1 + len(null)), 1)


def _fdr_pvalues(statistic: Array, null: Array, signs: tuple[int, ...]) -> Array:
    pvalues = rank_pvalues(statistic, null, signs)
    return false_discovery_control(pvalues) if pvalues.size > 1 else pvalues


def _max_pvalues(statistic: Array, null: Array, signs: tuple[int, ...]) -> Array:
    # The data join the surrogates in the mean and the sd, so that all are alike.
    values = np.vstack([np.zeros_like(statistic), _gaps(statistic, null)])
    scores = ratio(values - values.mean(axis=0), values.std(axis=0))
    extremes = np.max([sign * scores for sign in signs], axis=0)
    largest = extremes.max(axis=1, initial=-np.inf)
    return np.mean(largest[:, None] >= extremes[0] - _TIE, axis=0)


CORRECTIONS: dict[str | None, Callable[[Array, Array, tuple[int, ...]], Array]] = {
    None: rank_pvalues,
    "fdr": _fdr_pvalues,
    "max": _max_pvalues,
}


def judge(
    statistic: Array,
    null: Array,
    withheld: Array,
    signs: tuple[int, ...],
    correction: str | None,
) -> tuple[Array, Array, Array]:
    """Return z, p and Gaussian p for one epoch; NaN where a feature is not finite."""
    z, p = np.full((2, statistic.size), np.nan)
    known = np.isfinite(statistic) & np.isfinite(null).all(axis=0)
    z[known] = zscores(statistic[known], null[:, known])
    tested = known & ~withheld
    p[tested] = CORRECTIONS[correction](statistic[tested], null[:, tested], signs)
    gaussian = len(signs) * np.min([ndtr(-sign * z) for sign in signs], axis=0)
    return z, p, np.where(tested, gaussian, np.nan)
