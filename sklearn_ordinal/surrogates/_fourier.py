"""Surrogates that keep the spectrum. All take `x` as (n_channels, n_times)."""

from typing import Any

import numpy as np
from numba import uint64
from scipy import fft

from .._data._reading import read_one_epoch
from .._utils._jit import frozen, jit
from .._utils._numbers import centred, indices, ratio, unit_scale
from .._utils._typing import Array

_CACHE_SAMPLES = 2**15


@jit
def _pack(bits: Array, tags: Array, mask: int, keys: Array) -> None:
    """Make integers that sort as the floats do, with a tag in their lowest bits."""
    for row in range(len(bits)):
        for t in range(bits.shape[1]):
            ordered = bits[row, t] ^ ((bits[row, t] >> 63) & (2**63 - 1))
            keys[row, t] = (ordered & ~mask) | tags[t]


@jit
def _place(keys: Array, times: Array, mask: int, values: Array, out: Array) -> Array:
    changed = np.empty(len(keys), np.bool_)
    for row in range(len(keys)):
        differs = False
        for rank in range(keys.shape[1]):
            t = uint64(times[uint64(keys[row, rank] & mask)])
            differs |= out[row, t] != values[row, rank]
            out[row, t] = values[row, rank]
        changed[row] = differs
    return changed


class Ranker:
    """Ranks centred series of one length, breaking ties in one random order.

    Sorting tagged integers is several times faster than an argsort. The tag replaces
    the last log₂(n) of the 52 bits, so values as close as that count as ties.
    """

    def __init__(self, n_times: int, rng: np.random.Generator) -> None:
        self.times = rng.permutation(n_times)
        self.tags = np.argsort(self.times)
        self.mask = 2 ** n_times.bit_length() - 1

    def place(self, values: Array, like: Array, out: Array) -> Array:
        """Write sorted `values` to `out`, ranked as `like`; say which rows changed."""
        shape = -1, like.shape[-1]
        bits = frozen(like).reshape(shape).view(np.int64)
        keys = np.empty_like(bits)
        _pack(bits, self.tags, self.mask, keys)
        keys.sort()
        rows = frozen(np.broadcast_to(values, like.shape)).reshape(shape)
        changed = _place(keys, self.times, self.mask, rows, out.reshape(shape))
        return changed.reshape(like.shape[:-1])

    def arrange(self, values: Array, like: Array) -> Array:
        out = np.zeros(like.shape)
        self.place(values, like, out)
        return out


def _mean(x: Array) -> Array:
    """Return the mean, which for a constant is exactly its value."""
    return x[..., :1] + (x - x[..., :1]).mean(axis=-1, keepdims=True)


def cross_fade(x: Array) -> Array:
    n_faded = x.shape[-1] // 16
    kept = x.shape[-1] - n_faded
    angle = (
        np.pi
        / 2
        * np.sin(np.pi * (np.arange(n_faded) + 0.5) / max(2 * n_faded, 1)) ** 2
    )
    mean, y = _mean(x), x[..., :kept].copy()
    head = x[..., :n_faded] - mean
    tail = x[..., kept:] - mean
    y[..., :n_faded] = mean + np.sin(angle) * head + np.cos(angle) * tail
    return y


def match_ends(x: Any) -> Array:
    """Fade the end of a series into its start, so that it can be taken as periodic.

    Fourier surrogates spread a jump between the two ends over the whole series as
    high-frequency noise, which ordinal statistics feel keenly. The last sixteenth is
    mixed into the first with weights that keep the variance, and then dropped.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        The signal.

    Returns
    -------
    y : ndarray
        Like `x`, but `n_times // 16` samples shorter.

    See Also
    --------
    sklearn_ordinal.SurrogateTest : Does this by default.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.surrogates import match_ends
    >>> match_ends(np.arange(160)).shape
    (150,)
    """
    y = cross_fade(read_one_epoch(x, 1, "Matching the ends", follows_time=True))
    return y[0] if np.ndim(x) == 1 else y


def randomise_phases(
    x: Array, count: int, joint: bool, rng: np.random.Generator
) -> Array:
    n_channels, n_times = x.shape[-2:]
    turns = rng.random((count, 1 if joint else n_channels, n_times // 2 + 1))
    if n_times % 2 == 0:  # the Nyquist term is real, so it can only change its sign
        turns[..., -1] = (turns[..., -1] < 0.5) / 2
    mean = _mean(x)
    return mean + fft.irfft(fft.rfft(x - mean) * np.exp(2j * np.pi * turns), n_times)


def aaft(x: Array, count: int, joint: bool, rng: np.random.Generator) -> Array:
    out = np.empty((count, *x.shape))
    values = np.sort(x)
    for surrogate in out:
        ranker = Ranker(x.shape[1], rng)
        normal = np.sort(rng.standard_normal((1 if joint else len(x), x.shape[1])))
        gaussian = ranker.arrange(normal, like=centred(x))
        ranker.place(values, randomise_phases(gaussian, 1, joint, rng)[0], surrogate)
    return out


@jit
def _rotate(current: Array, original: Array, directions: Array) -> None:
    """Replace `current` by `original`, rotated by the angle that fits all channels.

    The arrays are (n_sets, n_channels, n_frequencies); `directions` has the phases of
    `original`. With one channel, this keeps the current phases.
    """
    n_sets, n_channels, n_frequencies = current.shape
    real = np.empty(n_frequencies)
    imag = np.empty(n_frequencies)
    for index in range(n_sets):
        real[:], imag[:] = 1e-150, 0  # any angle serves where nothing points anywhere
        for channel in range(n_channels):
            for f in range(n_frequencies):
                z, u = current[index, channel, f], directions[index, channel, f]
                weight = (
                    1 / np.sqrt(z.real**2 + z.imag**2 + 1e-300) if n_channels > 1 else 1
                )
                real[f] += (z.real * u.real + z.imag * u.imag) * weight
                imag[f] += (z.imag * u.real - z.real * u.imag) * weight
        for f in range(n_frequencies):
            weight = 1 / np.sqrt(real[f] ** 2 + imag[f] ** 2 + 1e-320)
            real[f] = real[f] * weight
            imag[f] = imag[f] * weight
        for channel in range(n_channels):
            for f in range(n_frequencies):
                current[index, channel, f] = original[index, channel, f] * complex(
                    real[f], imag[f]
                )


def _iterate(
    series: Array, values: Array, spectra: Array, max_iter: int, ranker: Ranker
) -> None:
    """Alternate spectrum and rank steps in place, on (n_sets, n_channels, n_times)."""
    active = np.arange(len(series))
    current = series.copy()
    directions = ratio(spectra, np.abs(spectra))
    for _ in range(max_iter):
        transform = fft.rfft(current)
        _rotate(transform, spectra, directions)
        smooth = fft.irfft(transform, series.shape[-1], overwrite_x=True)
        moving = ranker.place(values, smooth, current).any(axis=1)
        if not moving.all():
            series[active] = current
            active, current, values, spectra, directions = (
                array[moving]
                for array in (active, current, values, spectra, directions)
            )
            if not active.size:
                break
    series[active] = current


def iaaft(
    x: Array, start: Array, joint: bool, max_iter: int, rng: np.random.Generator
) -> Array:
    """Refine the shuffles `start`, which are (count, n_channels, n_times)."""
    scale = unit_scale(x, axis=-1)
    shape = -1, len(x) if joint else 1, x.shape[1]
    series = (start / scale).reshape(shape)
    values = np.sort(x / scale).reshape(shape)
    spectra = fft.rfft(centred(x / scale)).reshape(*values.shape[:2], -1)
    spectra[..., 0] = 0
    size = max(1, _CACHE_SAMPLES // series[0].size)
    for first in range(0, len(series), size):
        part = series[first : first + size]
        originals = indices(first, first + len(part)) % len(values)
        _iterate(
            part,
            values[originals],
            spectra[originals],
            max_iter,
            Ranker(x.shape[1], rng),
        )
    return series.reshape(start.shape) * scale
