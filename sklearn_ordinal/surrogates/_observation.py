"""Which way leads to the hidden series of a channel, and the map that leads back."""

import zlib
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from .._utils._jit import frozen, jit
from .._utils._numbers import centred, ratio, unit_scale
from .._utils._typing import Array
from ._latent import fit_whitening, gaussianise, impute
from ._ranks import from_ranks

_SHORTEST = 128  # samples, for the way through the ranks
_AMPLE = 200  # samples, from which the ends of a smooth series do no harm
_ROUNDED = 0.3  # the share of neighbours that are equal
_STRAINED = 0.05  # how far the map may be from a straight line
# Of the variance of the second difference over that of the series; white noise has 6.
_VERY_SMOOTH, _SMOOTH, _ROUGH = 0.05, 0.3, 1.0


class Trust(Enum):
    """The statistics for which the surrogates of a channel hold their level."""

    ALL = auto()
    RANKS = auto()  # only functions of the ranks
    NONE = auto()


@jit
def _interpolate(rows: Array, knots: Array, values: Array) -> Array:
    """Do as `np.interp`, but look each segment up in a table of even steps."""
    out, last = np.empty(rows.shape), knots.size - 1
    low = knots[min(1, last)]
    density = 4 * knots.size / max(knots[last - 1] - knots[min(1, last)], 1e-3)
    table = np.empty(4 * knots.size + 2, np.uint32)
    k = 0
    for cell in range(table.size):  # the last knot that lies well below each cell
        while k + 1 < last and cell and knots[k + 1] < low + (cell - 1.001) / density:
            k += 1
        table[cell] = k
    for row in range(len(rows)):
        for t in range(rows.shape[1]):
            x = rows[row, t]
            if not knots[0] < x < knots[last]:
                out[row, t] = values[0 if x <= knots[0] else last]
                continue
            k = table[int(min(max((x - low) * density + 1, 0), table.size - 1))]
            while knots[k + 1] <= x:
                k += 1
            slope = (values[k + 1] - values[k]) / (knots[k + 1] - knots[k])
            out[row, t] = slope * (x - knots[k]) + values[k]
    return out


class Observation(NamedTuple):
    """An increasing map from hidden to observed values, flat where samples tie."""

    hidden: Array
    observed: Array

    def __call__(self, series: Array) -> Array:
        rows = frozen(series.reshape(-1, series.shape[-1]))
        return _interpolate(rows, *self).reshape(series.shape)


def _extend(low: Array, high: Array, levels: Array, counts: Array) -> Observation:
    """Carry the map on beyond the data: straight, or flat where they were clipped."""
    hidden, observed = np.c_[low, high].ravel(), levels.repeat(2)
    span = max(1, hidden.size // 100) * 2
    ends, inner = [0, -1], [span, -1 - span]
    slopes = ratio(observed[ends] - observed[inner], hidden[ends] - hidden[inner])
    reach = np.array([-100.0, 100.0])  # standard deviations
    far = hidden[ends] + reach
    values = observed[ends] + reach * slopes * ~_pile_up(counts)
    return Observation(np.insert(far, 1, hidden), np.insert(values, 1, observed))


class Recovered(NamedTuple):
    hidden: Array
    observe: Observation  # which gives the channel from it
    trust: Trust


def recover(x: Array, seed: int) -> Recovered:
    levels, firsts, index, counts = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    if levels.size == 1:
        return Recovered(np.zeros(x.size), Observation(np.zeros(1), levels), Trust.ALL)
    # Seeded by the ranks: equal channels stay equal, and others unrelated.
    rng = np.random.default_rng([seed, zlib.crc32(index.tobytes())])
    scaled = centred(x / unit_scale(x))
    is_clipped = _is_clipped(counts)
    has_ties = is_clipped or bool(np.mean(np.diff(x) == 0) > _ROUNDED)
    if has_ties and x.size >= _SHORTEST:
        trust = _trust(scaled, is_clipped=is_clipped, has_ties=True)
        return Recovered(*_by_ranks(levels, index, counts, 5, rng), trust)

    # Rounding must not merge or swap neighbouring levels.
    centres = np.maximum.accumulate(gaussianise(scaled)[firsts])
    centres += 1e-13 * np.arange(centres.size)
    low, high = _intervals(centres, centres, counts)
    series = centres[index]
    if counts.max() > 1:
        impute(series, low[index], high[index], rng)
    if x.size >= _SHORTEST and _is_strained(scaled, series):
        trust = _trust(scaled, is_strained=True)
        return Recovered(*_by_ranks(levels, index, counts, 1, rng), trust)
    trust = _trust(scaled, is_clipped=is_clipped, has_ties=has_ties)
    return Recovered(series, _extend(low, high, levels, counts), trust)


def _trust(
    x: Array,
    *,
    is_clipped: bool = False,
    has_ties: bool = False,
    is_strained: bool = False,
) -> Trust:
    """Say what the calibration found for such a series."""
    if x.size < 4:
        return Trust.ALL
    if is_clipped and _roughness(x) < _VERY_SMOOTH:
        return Trust.NONE
    shows_little = x.size <= _AMPLE or np.unique(x).size == 2
    if is_clipped and shows_little and _roughness(x) < _ROUGH:
        return Trust.NONE
    if x.size < _AMPLE:
        roughness = min(_roughness(x), _roughness(ndtri(rankdata(x) / (x.size + 1))))
        if roughness < _SMOOTH and (has_ties or is_strained or x.size < _SHORTEST):
            return Trust.NONE
        if roughness < _ROUGH or x.size < _SHORTEST:
            return Trust.RANKS
    return Trust.RANKS if is_clipped or is_strained else Trust.ALL


def _roughness(x: Array) -> float:
    return float(np.diff(x, 2).var() / x.var())


def _is_clipped(counts: Array) -> bool:
    extremes, next_to_them = counts[[0, -1]], counts[[1, -2]]
    return bool(
        np.any((extremes > max(2, counts.sum() / 100)) & (extremes > next_to_them))
    )


def _is_strained(x: Array, hidden: Array) -> bool:
    """Return whether the map bends more than the series is unpredictable."""
    standard = (hidden - hidden.mean()) / hidden.std()
    bend = np.sqrt(max(0, 1 - np.corrcoef(x, standard)[0, 1] ** 2))
    return bool(bend > _STRAINED and bend > fit_whitening(standard)[1])


def _by_ranks(
    levels: Array, index: Array, counts: Array, n_sweeps: int, rng: np.random.Generator
) -> tuple[Array, Observation]:
    series = from_ranks(index, counts, n_sweeps, rng)
    ordered, stops = np.sort(series), np.cumsum(counts)
    low, high = _intervals(ordered[stops - counts], ordered[stops - 1], counts)
    return series, _extend(low, high, levels, counts)


def _intervals(lowest: Array, highest: Array, counts: Array) -> tuple[Array, Array]:
    """Widen the hidden values of each tied level, up to halfway to the next levels."""
    gaps = (lowest[1:] - highest[:-1]) / 2
    below, above = np.where(_pile_up(counts), 3, gaps[[0, -1]])
    bounds = np.r_[
        lowest[0] - below, (lowest[1:] + highest[:-1]) / 2, highest[-1] + above
    ]
    return np.where(counts > 1, bounds[:-1], lowest), np.where(
        counts > 1, bounds[1:], highest
    )


def _pile_up(counts: Array) -> Array:
    """More than two equal extremes are taken for clipping, with any value beyond."""
    return counts[[0, -1]] > 2
