"""Drawing the hidden series from nothing but the ranks of an observed one.

No smooth map undoes heavy clipping, rounding or distortion. So this fits the linear
model and redraws the series under it in turn, by moves that keep the order of the
levels.
"""

import numpy as np
from scipy.special import ndtri

from .._utils._jit import jit
from .._utils._typing import Array
from ._latent import fit_whitening

_REACH = 6.0  # standard deviations, for the lowest and the highest level
_MAX_ROUNDS, _CYCLES, _PATIENCE, _PROGRESS = 30, 8, 4, 0.97


@jit
def _whitened(series: Array, weights: Array) -> Array:
    errors = np.zeros(series.size)
    for lag in range(weights.size):
        for t in range(weights.size - 1, series.size):
            errors[t] += weights[lag] * series[t - lag]
    return errors


@jit
def sweep_levels(
    series: Array,
    times: Array,
    bounds: Array,
    weights: Array,
    normal: Array,
    uniform: Array,
) -> None:
    """Redraw each value between its neighbouring levels, once for each row of noise.

    Level k holds `times[bounds[k] : bounds[k + 1]]`, and `weights` turn the series into
    white noise of unit variance.
    """
    n, order = series.size, weights.size - 1
    errors = _whitened(series, weights)
    for sweep in range(len(normal)):
        low = -_REACH
        for level in range(bounds.size - 1):
            high = _REACH
            for rank in range(
                bounds[level + 1], bounds[min(level + 2, bounds.size - 1)]
            ):
                high = min(high, series[times[rank]])
            highest = low
            for rank in range(bounds[level], bounds[level + 1]):
                t = times[rank]
                first, stop = max(0, order - t), min(order + 1, n - t)
                precision, pull = 1e-12, 0.0
                for lag in range(first, stop):
                    precision += weights[lag] ** 2
                    pull += weights[lag] * errors[t + lag]
                deviation, step = 1 / np.sqrt(precision), uniform[sweep, 0, rank]
                move = normal[sweep, rank] * deviation - pull / precision
                is_narrow = high - low < 2 * deviation
                # A Gibbs draw that would mostly miss gives way to a Metropolis step.
                if is_narrow or not low < series[t] + move < high:
                    move = (2 * step - 1) * deviation
                    if is_narrow:
                        move = low + step * (high - low) - series[t]
                    gain = -move * (precision * move / 2 + pull)
                    if not (
                        low < series[t] + move < high
                        and uniform[sweep, 1, rank] < np.exp(gain)
                    ):
                        move = 0.0
                series[t] += move
                for lag in range(first, stop):
                    errors[t + lag] += weights[lag] * move
                highest = max(highest, series[t])
            low = highest


@jit
def stretch_ranks(
    series: Array,
    times: Array,
    weights: Array,
    half: int,
    offset: int,
    normal: Array,
    uniform: Array,
) -> None:
    """Move every `2 * half`-th rank, and stretch its neighbours along with it.

    Single values are hemmed in by the next ones, so only this changes the shape of the
    map. `times` sorts the series.
    """
    n, order = series.size, weights.size - 1
    errors = _whitened(series, weights)
    tent, whitened = np.zeros(n), np.zeros(n)
    for b in range(offset, n - 1, 2 * half):
        a, c = max(0, b - half), min(n - 1, b + half)
        low, middle, high = series[times[a]], series[times[b]], series[times[c]]
        if not low < middle < high:
            continue
        pull = precision = 0.0
        for rank in range(a + 1, c):
            t, value = times[rank], series[times[rank]]
            rising = (value - low) / (middle - low)
            tent[rank] = rising if rank <= b else (high - value) / (high - middle)
            for lag in range(max(0, order - t), min(order + 1, n - t)):
                added = weights[lag] * tent[rank]
                pull += added * errors[t + lag]
                precision += added * (added + 2 * whitened[t + lag])
                whitened[t + lag] += added

        # The proposal also knows where the middle of evenly spread values would lie.
        share = (b - a) / (c - a)
        evenness = (c - a + 1) / (share * (1 - share) * (high - low) ** 2)
        off = middle - low - share * (high - low)
        total = precision + evenness
        move = (
            normal[b // (2 * half)] / np.sqrt(total) - (evenness * off + pull) / total
        )
        is_kept = low < middle + move < high and np.log(uniform[b // (2 * half)]) < (
            (b - a - 1) * np.log1p(move / (middle - low))
            + (c - b - 1) * np.log1p(-move / (high - middle))
            + evenness * ((off + move) ** 2 - off**2) / 2
        )
        move *= is_kept
        for rank in range(a + 1, c):
            t = times[rank]
            series[t] += move * tent[rank]
            for lag in range(max(0, order - t), min(order + 1, n - t)):
                errors[t + lag] += move * whitened[t + lag]
                whitened[t + lag] = 0


def from_ranks(
    levels: Array, counts: Array, n_sweeps: int, rng: np.random.Generator
) -> Array:
    """Return a hidden series whose values rise with `levels`, each sample's place."""
    bounds = np.r_[0, np.cumsum(counts)]
    series = ndtri((bounds[1:] + bounds[:-1]) / 2 / levels.size)[levels]
    by_level = np.argsort(levels, kind="stable")
    errors: list[float] = []
    for _ in range(_MAX_ROUNDS):
        for _ in range(_CYCLES):
            series = (series - series.mean()) / series.std()
            error = _cycle(series, by_level, bounds, n_sweeps, rng)
        errors.append(error)
        if len(errors) > _PATIENCE and error > _PROGRESS * errors[-1 - _PATIENCE]:
            break
    return series


def _cycle(
    series: Array,
    by_level: Array,
    bounds: Array,
    n_sweeps: int,
    rng: np.random.Generator,
) -> float:
    """Redraw the series in place, and return its prediction error on the way."""
    n = series.size
    weights, error = fit_whitening(series)
    noise = rng.standard_normal((n_sweeps, n)), rng.random((n_sweeps, 2, n))
    sweep_levels(series, by_level, bounds, weights / error, *noise)

    weights, error = fit_whitening(series)
    times = np.argsort(series)
    half = 2
    while half < n / 2:
        n_tiles = n // (2 * half) + 1
        noise = rng.standard_normal(n_tiles), rng.random(n_tiles)
        stretch_ranks(
            series, times, weights / error, half, int(rng.integers(2 * half)), *noise
        )
        half *= 2
    return error
