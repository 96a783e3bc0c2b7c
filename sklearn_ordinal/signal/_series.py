"""The windows of one block, and what the measures derive from them."""

import numpy as np
from numba import uint64
from scipy import fft
from scipy.signal import get_window

from .._utils._jit import frozen, jit, summing_jit
from .._utils._lazy import cached_property
from .._utils._numbers import centred, ratio, unit_scale
from .._utils._typing import Array
from ._lempel_ziv import count_phrases
from ._settings import SignalSettings


@jit
def _detrend(rows: Array) -> Array:
    """Remove the slope from centred rows of about unit scale."""
    n = rows.shape[1]
    out, middle = np.empty(rows.shape), (n - 1) / 2
    for index, row in enumerate(rows):
        slope = largest = 0.0
        for t in range(n):
            slope += (t - middle) * row[t]
        slope /= max(n * (n * n - 1.0) / 12, 0.5)
        for t in range(n):
            out[index, t] = row[t] - slope * (t - middle)
            largest = max(largest, abs(out[index, t]))
        if largest < 1e-14:  # a ramp leaves only rounding, which would pass for noise
            out[index] = 0
    return out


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
    return np.argmax(covariances < covariances[..., :1] / np.e, axis=-1)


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
    def scale(self) -> Array:
        return unit_scale(self.samples, axis=-1)

    @property
    def scaled(self) -> Array:
        return self.samples / self.scale

    @cached_property
    def centred(self) -> Array:
        return centred(self.scaled)

    @cached_property
    def variance(self) -> Array:
        return np.einsum("...t,...t", self.centred, self.centred) / self.length

    @cached_property
    def detrended(self) -> Array:
        rows = frozen(self.centred.reshape(-1, self.length))
        return _detrend(rows).reshape(self.samples.shape)

    @cached_property
    def power(self) -> Array:
        """|FFT|² of the detrended, tapered series at each positive frequency."""
        shape = {"hann": "hann", "gaussian": ("gaussian", self.length / 6)}
        taper = get_window(shape[self.settings.taper], self.length)
        transform = fft.rfft(self.detrended * taper)[..., 1:]
        return (transform.real**2 + transform.imag**2) / (self.length * (taper @ taper))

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
        return np.stack([self.one_sided_power[..., b].sum(axis=-1) for b in bins], -1)

    @cached_property
    def n_phrases(self) -> Array:
        x = self.detrended if self.settings.detrend else self.samples
        return count_phrases(x > np.median(x, axis=-1, keepdims=True))

    def standard_moment(self, power: int) -> Array:
        squares = self.centred * self.centred
        moment = np.mean(squares * (squares if power == 4 else self.centred), axis=-1)
        return ratio(moment, self.variance ** (power / 2))
