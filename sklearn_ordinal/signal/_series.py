"""The windows of one block, and what the measures derive from them."""

import math

import numpy as np
from numba import uint64
from scipy import fft
from scipy.signal import get_window

from .._utils._jit import frozen, lean_jit, summing_jit
from .._utils._lazy import cached_property
from .._utils._numbers import ceil_divide, ratio, unit_scale
from .._utils._typing import Array
from ._lempel_ziv import count_phrases
from ._selection import select
from ._settings import SignalSettings
from ._trends import centre, detrend

_SAMPLES_AT_ONCE = 2**14  # which stay in the cache with their transform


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
