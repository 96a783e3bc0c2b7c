"""The windows of one block, and what the measures derive from them."""

import math

import numpy as np
from numba import uint64
from scipy import fft
from scipy.signal import get_window

from .._utils._jit import frozen, jit, lean_jit, summing_jit
from .._utils._numbers import ceil_divide, ratio, unit_scale
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ._irregularity import count_phrases
from ._settings import SignalSettings

_SAMPLES_AT_ONCE = 2**14  # which stay in the cache with their transform

_ROUNDING = 1e-14  # what a ramp of unit scale leaves, which would pass for noise

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall in step with no rhythm or peak

N_PARTS = 8


@lean_jit
def _weigh_squares(transforms: Array, factor: float, out: Array) -> None:
    """Give `factor` times the squared magnitude at each frequency but the first."""
    for index in range(len(out)):
        row, power = transforms[index, 1:], out[index]
        for k in range(uint64(power.size)):
            power[k] = (row[k].real ** 2 + row[k].imag ** 2) * factor


@summing_jit
def mean_steps(rows: Array, delays: Array) -> Array:
    """Return the mean absolute difference of each row at each delay."""
    out = np.empty((len(rows), delays.size))
    for index in range(len(rows)):
        for column in range(delays.size):
            row, later, total = rows[index], rows[index, delays[column] :], 0.0
            for t in range(uint64(later.size)):
                total += abs(later[t] - row[t])
            out[index, column] = total / later.size
    return out


def autocovariances(x: Array, n_lags: int) -> Array:
    """Return the sums of the products of centred series, at lags from 0 to `n_lags`."""
    size = fft.next_fast_len(x.shape[-1] + n_lags, real=True)
    transform = fft.rfft(x, size)
    power = transform.real**2 + transform.imag**2
    return fft.irfft(power, size)[..., : n_lags + 1]


def autocorrelation_times(x: Array) -> Array:
    """Return the first lag at which centred series fall below 1/e; 0 if flat."""
    covariances = autocovariances(x, x.shape[-1] - 1)
    return np.argmax(covariances < covariances[..., :1] / math.e, axis=-1)


def one_sided(power: Array, length: int) -> Array:
    """Add to the power at each positive frequency that of the negative one."""
    return power * np.where(2 * np.arange(1, length // 2 + 1) == length, 1, 2)


class Series:
    """`samples` is (n_epochs, n_channels, n_windows, length).

    What derives from them is divided by `scale`, so that powers cannot overflow.
    Windows that are `missing` hold zeros.
    """

    def __init__(
        self, samples: Array, missing: Array, settings: SignalSettings
    ) -> None:
        self.samples, self.missing, self.settings = samples, missing, settings
        self.length = samples.shape[-1]

    @cached_property
    def rows(self) -> Array:
        return frozen(self.samples.reshape(-1, self.length))

    @cached_property
    def scale(self) -> Array:
        return unit_scale(self.samples, axis=-1)

    @property
    def scaled(self) -> Array:
        return self.samples / self.scale

    @cached_property
    def centred(self) -> Array:
        return centre(self.rows, self.scale.ravel()).reshape(self.samples.shape)

    @cached_property
    def variance(self) -> Array:
        return np.einsum("...t,...t", self.centred, self.centred) / self.length

    @cached_property
    def detrended(self) -> Array:
        rows = detrend(self.rows, self.scale.ravel(), np.ones(self.length))
        return rows.reshape(self.samples.shape)

    @cached_property
    def power(self) -> Array:
        """|FFT|² of the detrended, tapered series at each positive frequency."""
        shape = {"hann": "hann", "gaussian": ("gaussian", self.length / 6)}
        taper = get_window(shape[self.settings.taper], self.length)
        factor = 1 / (self.length * (taper @ taper))
        rows, scales = self.rows, self.scale.ravel()
        power = np.empty((len(rows), self.length // 2))
        n_at_once = ceil_divide(_SAMPLES_AT_ONCE, self.length)
        for first in range(0, len(rows), n_at_once):
            some = slice(first, first + n_at_once)
            transforms = fft.rfft(detrend(rows[some], scales[some], taper))
            _weigh_squares(transforms, factor, power[some])
        return power.reshape(*self.missing.shape, -1)

    @cached_property
    def one_sided_power(self) -> Array:
        """It sums to a variance."""
        return one_sided(self.power, self.length)

    @cached_property
    def step_spreads(self) -> list[Array]:
        """The standard deviations of the first and the second differences."""
        steps = np.diff(self.scaled)
        spreads = steps.std(axis=-1), np.diff(steps).std(axis=-1)
        # A ramp leaves only rounding.
        return [np.where(s < 1e-15, 0, s) for s in spreads]

    @cached_property
    def band_power(self) -> Array:
        bins = self.settings.band_bins(self.length)
        weights = one_sided(np.ones(self.length // 2), self.length)
        return np.stack(
            [np.einsum("...k,k", self.power[..., b], weights[b]) for b in bins], -1
        )

    @cached_property
    def n_phrases(self) -> Array:
        x = self.detrended if self.settings.detrend else self.samples
        # What lies above the median lies above the lower of the middle samples.
        middles = select(frozen(x.reshape(-1, self.length)), (self.length - 1) // 2)
        return count_phrases(x > middles.reshape(*x.shape[:-1], 1))

    def standard_moment(self, power: int) -> Array:
        squares = self.centred * self.centred
        moment = np.mean(squares * (squares if power == 4 else self.centred), axis=-1)
        return ratio(moment, self.variance ** (power / 2))


@summing_jit
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for t in range(uint64(a.size)):
        total += a[t] * b[t]
    return total


@summing_jit
def _mean(x: Array) -> float:
    total = 0.0
    for t in range(uint64(x.size)):
        total += x[t]
    return total / x.size


@lean_jit
def _shift(row: Array, scale: float, out: Array) -> None:
    """Scale a row and subtract its first sample, so that a constant is exactly 0."""
    first = row[0] / scale
    for t in range(uint64(row.size)):
        out[t] = row[t] / scale - first


@jit
def centre(rows: Array, scales: Array) -> Array:
    out = np.empty(rows.shape)
    for index in range(len(rows)):
        x = out[index]
        _shift(rows[index], scales[index], x)
        mean = _mean(x)
        for t in range(uint64(x.size)):
            x[t] -= mean
    return out


@jit
def detrend(rows: Array, scales: Array, taper: Array) -> Array:
    """Return the scaled rows without their straight line, times the taper."""
    out, n = np.empty(rows.shape), rows.shape[1]
    times = np.arange(n) - (n - 1) / 2
    spread = max(_dot(times, times), 0.5)
    for index in range(len(rows)):
        x = out[index]
        _shift(rows[index], scales[index], x)
        mean = _mean(x)
        slope = _dot(x, times) / spread
        is_more_than_rounding = False
        for t in range(uint64(n)):
            rest = x[t] - mean - slope * times[t]
            is_more_than_rounding |= abs(rest) >= _ROUNDING
            x[t] = rest * taper[t]
        if not is_more_than_rounding:
            x[:] = 0
    return out


@lean_jit
def _select(values: Array, spare: Array, rank: int) -> float:
    """Both arrays are overwritten."""
    n, place = values.size, 0.0
    while True:
        place = (place + _GOLDEN) % 1
        pivot = values[int(place * n)]
        n_lower = n_higher = 0
        for t in range(uint64(n)):
            value = values[t]
            values[uint64(n_lower)] = spare[uint64(n_higher)] = value
            n_lower += value < pivot
            n_higher += value > pivot
        if rank < n_lower:
            n = n_lower
        elif rank >= n - n_higher:
            rank -= n - n_higher
            n = n_higher
            values, spare = spare, values
        else:
            return pivot


@jit
def select(rows: Array, rank: int) -> Array:
    """Return the value of each row that sorting would put at `rank`."""
    out = np.empty(len(rows))
    values, spare = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for index in range(len(rows)):
        for t in range(uint64(values.size)):
            values[t] = rows[index, t]
        out[index] = _select(values, spare, rank)
    return out


@summing_jit
def part_step_extremes(rows: Array, delays: Array) -> Array:
    """Return the least and the greatest mean step of a row's parts, over their mean."""
    out = np.zeros((len(rows), delays.size, 2))
    for index in range(len(rows)):
        for column in range(delays.size):
            row, later = rows[index], rows[index, delays[column] :]
            least, greatest, mean = np.inf, 0.0, 0.0
            for part in range(N_PARTS):
                first = part * later.size // N_PARTS
                stop = (part + 1) * later.size // N_PARTS
                size = 0.0
                for t in range(uint64(first), uint64(stop)):
                    size += abs(later[t] - row[t])
                size /= stop - first
                least = min(least, size)
                greatest = max(greatest, size)
                mean += size / N_PARTS
            if mean > 0:
                out[index, column, 0] = least / mean
                out[index, column, 1] = greatest / mean
    return out


@jit
def _centred_ranks(rows: Array, orders: Array) -> Array:
    """Rank each row from the order that sorts it; equal samples share their rank."""
    out, n = np.empty(rows.shape), rows.shape[1]
    for index in range(len(rows)):
        row, order, first = rows[index], orders[index], 0
        while first < n:
            stop = first + 1
            while stop < n and row[order[stop]] == row[order[first]]:
                stop += 1
            for place in range(first, stop):
                out[index, order[place]] = (first + stop - n) / 2
            first = stop
    return out


def rank_rhythms(rows: Array, n_lags: int) -> Array:
    """Return the trough of the ranks' autocorrelation, and its peak after a dip."""
    ranks = _centred_ranks(frozen(rows), frozen(np.argsort(rows)))
    # Sums of products of halves are whole quarters, so this undoes the FFT's rounding.
    covariances = np.rint(4 * autocovariances(ranks, n_lags))
    has_dipped = np.logical_or.accumulate(covariances < 0, axis=1)
    trough = covariances.min(axis=1)
    peak = np.max(covariances * has_dipped, axis=1)
    return ratio(np.column_stack([trough, peak]), covariances[:, :1])
