"""The spectra behind the views: power in thirds of an octave, and cross-spectra."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from .._utils._numbers import centred, ratio
from .._utils._typing import Array
from ._blocks import USUAL_RATE, log_or_nan, log_triangles

_LOWEST_HZ, _LOWEST_BIN = 0.5, 2
_SLOWEST_EEG_RATE, _LONGEST_EEG_SECONDS = 30, 60


class Bands(NamedTuple):
    """The edges of the bands, in bins of a series of `n_times` samples."""

    n_times: int
    thirds: tuple[int, ...]
    octaves: tuple[int, ...]


def make_bands(n_times: int, sfreq: float | None) -> Bands:
    rate = sfreq or USUAL_RATE
    lowest = _LOWEST_BIN
    if rate > _SLOWEST_EEG_RATE and n_times / rate <= _LONGEST_EEG_SECONDS:
        lowest = max(lowest, round(_LOWEST_HZ * n_times / rate))
    n_bins = n_times // 2 + 1

    def edges(first: int, in_an_octave: int) -> tuple[int, ...]:
        steps = np.arange(in_an_octave * n_bins.bit_length()) / in_an_octave
        below = {edge for edge in np.rint(first * 2**steps).tolist() if edge < n_bins}
        return (*sorted(map(int, below)), n_bins)  # the last band is a partial one

    return Bands(n_times, edges(lowest, 3), edges(2 * lowest, 1))


@lru_cache(maxsize=16)
def _taper(n_times: int) -> Array:
    return tukey(n_times, 0.2)


class Spectra:
    """The transforms of (n_epochs, n_channels, n_times), scaled to give densities."""

    def __init__(self, x: Array, has_nan: bool, bands: Bands) -> None:
        self.bands, n_times = bands, x.shape[-1]
        taper = _taper(n_times)
        energy = np.full(1, taper @ taper)
        if has_nan:
            energy = ~np.isnan(x) @ taper**2
            x = _interpolated(x)
        # A shorter epoch is padded, so that no band is left without a bin.
        self.size = max(n_times, bands.n_times)
        self.transform = fft.rfft(centred(x) * taper, self.size)
        self.transform *= ratio(np.ones(1), np.sqrt(energy))[..., None]

    def _bins(self, edges: tuple[int, ...]) -> Array:
        inner = np.rint(np.array(edges[:-1]) * (self.size / self.bands.n_times))
        n_bins = self.transform.shape[-1]
        return np.r_[np.minimum(inner.astype(np.int64), n_bins - 1), n_bins]

    def log_power(self) -> Array:
        """Return (n_epochs, n_channels, n_thirds), with NaN for a dead channel."""
        if len(self.bands.thirds) < 2:
            return np.empty((*self.transform.shape[:2], 0))
        bins = self._bins(self.bands.thirds)
        power = self.transform.real**2 + self.transform.imag**2
        sums = np.add.reduceat(power, bins[:-1], axis=-1)
        return log_or_nan(sums / np.maximum(np.diff(bins), 1))

    def log_covariances(self, group: Array) -> Array:
        """Return (n_epochs, n_octaves, n_pairs) for some channels."""
        # Side by side, real and imaginary parts give the real cross-spectrum at once.
        parts = np.ascontiguousarray(self.transform[:, group]).view(np.float64)
        by_octave = []
        for first, stop in pairwise(self._bins(self.bands.octaves).tolist()):
            band = parts[..., 2 * first : 2 * stop]
            by_octave.append(band @ band.swapaxes(1, 2) / max(stop - first, 1))
        matrices = np.stack(by_octave, axis=1)
        # The logarithm is taken at a size of 1, and the size added on its diagonal.
        sizes = np.einsum("...ii->...", matrices)[..., None] / group.size
        logs = log_triangles(ratio(matrices, sizes[..., None]))
        rows, columns = np.triu_indices(group.size)
        logs[..., rows == columns] += log_or_nan(sizes)
        return logs


def _interpolated(x: Array) -> Array:
    """Bridge NaN by straight lines, whose ends leak less power than zeros would."""
    filled, times = x.copy(), np.arange(x.shape[-1])
    for row in np.argwhere(np.isnan(x).any(axis=-1)):
        series = filled[tuple(row)]
        known = ~np.isnan(series)
        series[:] = np.interp(times, times[known], series[known]) if known.any() else 0
    return filled
