"""The measures of a window's patterns. To add one, write it and list it below."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numba import uint64
from scipy.special import entr

from .._engine._embedding import MAX_ORDER, Embedding
from .._engine._extractor import call_on_rows
from .._kernels._patterns import MAX_SMALL_ORDER
from .._utils._docs import describe_options
from .._utils._jit import frozen, jit
from .._utils._numbers import ratio, without_noise
from .._utils._params import check_int
from .._utils._typing import Array
from ._channel_axes import channel_axes
from ._codes import decode, encode
from ._patterns import Patterns


def mixture_gain(p: Array, n: int) -> Array:
    """Return what a frequency adds to the entropy of the mixture with uniform."""
    return entr((p + 1 / n) / 2) - entr(1 / n / 2)


def complexity(entropy: Array, gains: Array, n: int) -> Array:
    """Combine an entropy in nats with the sum of its frequencies' `mixture_gain`."""
    largest = math.log(2) / 2 + mixture_gain(np.ones(()), n)
    divergence = math.log(2) / 2 + gains - entropy / 2
    return entropy / math.log(n) * np.maximum(divergence, 0) / largest


def _extreme(entropy: Array, n_equal: Array, start: Array, n: int) -> Array:
    """Give the complexity of one odd frequency beside `n_equal` equal ones.

    The odd one is found by bisection, between `start` and where all are equal.
    """

    def total(term: Callable[[Array], Array], odd: Array) -> Array:
        return term(odd) + n_equal * term((1 - odd) / n_equal)

    low = start
    high = 1 / (n_equal + 1)  # in terms of the entropy
    for _ in range(60):
        odd = (low + high) / 2
        below = total(entr, odd) < entropy
        low = np.where(below, odd, low)
        high = np.where(below, high, odd)
    return complexity(entropy, total(lambda p: mixture_gain(p, n), odd), n)


def complexity_bounds(
    order: int = 4, n_points: int = 501
) -> tuple[Array, Array, Array]:
    """Give the least and the most complexity that a distribution can have.

    Parameters
    ----------
    %(order)s
    n_points : int, default=501
        Number of entropies, evenly spread from 0 to 1.

    Returns
    -------
    entropy, lower, upper : ndarray of shape (n_points,)
        The normalised entropy, and the limits of `complexity` there.

    See Also
    --------
    complexity : The complexity of a series.

    References
    ----------
    %(rosso2007)s

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import complexity_bounds
    >>> entropy, lower, upper = complexity_bounds(order=3, n_points=3)
    >>> entropy
    array([0. , 0.5, 1. ])
    """
    n = math.factorial(check_int(order, "order", 2, MAX_ORDER))
    grid = np.linspace(0, 1, check_int(n_points, "n_points", 2, 10**6))
    nats = grid * math.log(n)
    # The least: one pattern stands out. The most: as few patterns occur as can.
    lower = _extreme(nats, np.full(grid.size, n - 1.0), np.ones(grid.size), n)
    fewest = np.clip(np.ceil(np.exp(nats)), 2, n)
    return grid, lower, _extreme(nats, fewest - 1, np.zeros(grid.size), n)


def _successors(codes: Array, order: int) -> tuple[Array, Array]:
    """Return where in `codes` each one's successor is, and which end the list."""
    if not codes.size:
        return frozen(codes), frozen(codes, np.bool_)
    places = encode(decode(codes, order, notation="argsort"), order)[:, 0]
    ranking = np.argsort(places)
    successors = np.full(codes.size, codes.size)
    adjacent = np.diff(places[ranking]) == 1
    successors[ranking[:-1][adjacent]] = ranking[1:][adjacent]
    return frozen(successors), frozen(np.isin(places, [0, math.factorial(order) - 1]))


@cache
def _all_successors(order: int) -> tuple[Array, Array]:
    return _successors(np.arange(math.factorial(order)), order)


@jit
def _fisher(
    indptr: Array, symbols: Array, counts: Array, successors: Array, ends: Array
) -> Array:
    # Σ (√pᵢ₊₁ - √pᵢ)² = 2 - p_first - p_last - 2 Σ √(pᵢ pᵢ₊₁)
    out = np.empty(indptr.size - 1)
    roots = np.zeros(successors.size + 1)
    for row in range(out.size):
        entries = range(uint64(indptr[row]), uint64(indptr[row + 1]))
        n = outer = products = 0.0
        for entry in entries:
            roots[symbols[entry]] = np.sqrt(float(counts[entry]))
            n += counts[entry]
            outer += counts[entry] * ends[symbols[entry]]
        for entry in entries:
            products += (
                roots[symbols[entry]] * roots[uint64(successors[symbols[entry]])]
            )
        for entry in entries:
            roots[symbols[entry]] = 0
        # A single pattern gives the maximum, even at an end of the list.
        single = indptr[row + 1] - indptr[row] == 1
        out[row] = 1 if single else abs(1 - (outer / 2 + products) / n)
    return out


def fisher_information(patterns: Patterns) -> Array:
    order, counts = patterns.embedding.order, patterns.counts
    if order <= MAX_SMALL_ORDER:
        neighbours = _all_successors(order)
    else:
        neighbours = _successors(patterns.code_of_symbol, order)
    return _fisher(*counts.arrays[:3], *neighbours).reshape(patterns.shape)


class OrdinalMeasure(NamedTuple):
    """`compute` gives (n_epochs, n_channels or 1, n_windows)."""

    compute: Callable[[Patterns], Array]
    maximum: Callable[[Patterns], float] | None = None  # what `normalize` divides by
    per_channel: bool = True
    incremental: bool = False  # needs no histogram for each window
    n_points: Callable[[Embedding], int] = lambda embedding: embedding.order
    follows_codes: bool = False  # needs one pattern at each time
    dense: bool = False  # needs a cell for every possible pattern
    nanoseconds: float = 0  # for a sample, roughly, beyond encoding and counting


def _entropy(patterns: Patterns) -> Array:
    return patterns.entropies


def _corrected_entropy(patterns: Patterns) -> Array:
    counts = patterns.counts
    return patterns.entropies + (counts.n_seen - 1) / (2 * counts.sum(counts.values))


def _chance_contingency(patterns: Patterns) -> Array:
    counts = patterns.counts
    n_filled = np.count_nonzero(counts.n_seen, axis=1, keepdims=True)
    freedom = (n_filled - 1) * (counts.pooled(normalise=False).n_seen - 1)
    noise = np.nansum(1 / counts.sum(counts.values), axis=1, keepdims=True)
    return freedom * noise / np.where(n_filled > 0, n_filled**2, np.nan)


def _pooled_entropy(patterns: Patterns) -> Array:
    return patterns.pooled_statistics[0]


def _contingency(patterns: Patterns) -> Array:
    return patterns.pooled_statistics[1]


def _channel_divergence(patterns: Patterns) -> Array:
    return patterns.divergence


def _unexplained_contingency(patterns: Patterns) -> Array:
    return channel_axes(patterns.counts, 1)[1]


def _weighted_entropy(by_variance: bool, patterns: Patterns) -> Array:
    return patterns.weighted_entropies(by_variance)


def _conditional_entropy(patterns: Patterns) -> Array:
    pairs, firsts = patterns.transitions()
    return without_noise(pairs.entropies - firsts.entropies)


def _tsallis_entropy(patterns: Patterns) -> Array:
    excess = patterns.alpha - 1
    if excess == 0:
        return patterns.entropies
    # 1 - Σ p^α, written so that it keeps its digits near α = 1.
    return 0.0 - patterns.sum_over_seen(
        lambda p: p * np.expm1(excess * np.log(p)) / excess
    )


def _renyi_entropy(patterns: Patterns) -> Array:
    excess = patterns.alpha - 1
    if excess == 0:
        return patterns.entropies
    if abs(excess) < 0.01:
        return 0.0 - np.log1p(-excess * _tsallis_entropy(patterns)) / excess
    return 0.0 - np.log(patterns.sum_over_seen(lambda p: p**patterns.alpha)) / excess


def _complexity(patterns: Patterns) -> Array:
    n = patterns.embedding.n_codes
    return complexity(
        patterns.entropies, patterns.sum_over_seen(partial(mixture_gain, n=n)), n
    )


def _missing_patterns(patterns: Patterns) -> Array:
    n_seen = patterns.counts.n_seen
    return np.where(n_seen > 0, 1 - n_seen / patterns.embedding.n_codes, np.nan)


def _irreversibility(patterns: Patterns) -> Array:
    return patterns.both_directions().divergence.reshape(patterns.shape)


def _share_of_triples(weights: tuple[int, int, int], patterns: Patterns) -> Array:
    untied = patterns.triples[:3]
    share = ratio(np.tensordot(weights, untied, 1), untied.sum(axis=0))
    return np.where(patterns.triples.any(axis=0), share + 0.0, np.nan)


def _log_n_codes(patterns: Patterns) -> float:
    return math.log(patterns.embedding.n_codes)


def _log_order(patterns: Patterns) -> float:
    return math.log(patterns.embedding.order)  # so many patterns can follow one


def _tsallis_maximum(patterns: Patterns) -> float:
    excess = patterns.alpha - 1
    log_n = _log_n_codes(patterns)
    return -math.expm1(-excess * log_n) / excess if excess else log_n


def _with_three(embedding: Embedding) -> int:
    return max(embedding.order, 3)


def _of_distributions(function: Callable, patterns: Patterns) -> Array:
    found = patterns.frequencies
    codes = patterns.code_of_symbol[found.symbols]
    table = replace(found, symbols=codes, n_symbols=patterns.n_codes).dense()
    values = call_on_rows(function, found.n_seen.ravel() > 0, table)
    return values.reshape(patterns.shape)


def measure_of(function: Callable) -> OrdinalMeasure:
    return OrdinalMeasure(
        partial(_of_distributions, function), dense=True, nanoseconds=2
    )


MEASURES = {
    "entropy": OrdinalMeasure(_entropy, _log_n_codes, incremental=True),
    "corrected_entropy": OrdinalMeasure(_corrected_entropy, _log_n_codes),
    "pooled_entropy": OrdinalMeasure(_pooled_entropy, _log_n_codes, per_channel=False),
    "contingency": OrdinalMeasure(_contingency, per_channel=False),
    "chance_contingency": OrdinalMeasure(_chance_contingency, per_channel=False),
    "channel_divergence": OrdinalMeasure(_channel_divergence, per_channel=False),
    "unexplained_contingency": OrdinalMeasure(
        _unexplained_contingency, per_channel=False, nanoseconds=2
    ),
    "weighted_entropy": OrdinalMeasure(
        partial(_weighted_entropy, True), _log_n_codes, nanoseconds=8
    ),
    "amplitude_aware_entropy": OrdinalMeasure(
        partial(_weighted_entropy, False), _log_n_codes, nanoseconds=8
    ),
    "conditional_entropy": OrdinalMeasure(
        _conditional_entropy,
        _log_order,
        incremental=True,
        n_points=lambda e: e.order + 1,
        follows_codes=True,
        nanoseconds=8,
    ),
    "renyi_entropy": OrdinalMeasure(_renyi_entropy, _log_n_codes),
    "tsallis_entropy": OrdinalMeasure(_tsallis_entropy, _tsallis_maximum),
    "complexity": OrdinalMeasure(_complexity),
    "fisher_information": OrdinalMeasure(fisher_information),
    "missing_patterns": OrdinalMeasure(_missing_patterns),
    "irreversibility": OrdinalMeasure(_irreversibility, nanoseconds=5),
    "turning_rate": OrdinalMeasure(
        partial(_share_of_triples, (0, 0, 1)), n_points=_with_three, nanoseconds=1
    ),
    "up_down_balance": OrdinalMeasure(
        partial(_share_of_triples, (1, -1, 0)), n_points=_with_three, nanoseconds=1
    ),
}
describe_options("ordinal_measures", MEASURES)
