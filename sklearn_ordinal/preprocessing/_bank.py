"""A long filter between two rates, as one product of spectra.

The input is cut into frames of `n_in` samples, and each gives a frame of `n_out`
outputs. From frame to frame that is a plain convolution whose taps are matrices, so
overlap-save applies, and no sample is computed only to be dropped.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from .._utils._numbers import ceil_divide, indices
from .._utils._typing import Array

_LEAST_OUTPUTS = 4  # of a frame; narrower matrices waste the time of BLAS
_FILTERS_PER_BLOCK = 8  # so that only an eighth of a block is overlap
_SAMPLES_AT_ONCE = 2**16  # which stay in the cache with their spectra


class FilterBank(NamedTuple):
    """Centred taps that run at `up` times the rate; every `down`-th output is kept."""

    taps: bytes  # of float64, so that equal banks share their spectra
    up: int
    down: int

    @property
    def n_out(self) -> int:
        return ceil_divide(_LEAST_OUTPUTS, self.up) * self.up

    @property
    def n_in(self) -> int:
        return self.n_out // self.up * self.down

    @property
    def reach(self) -> int:
        """The frames on either side that have a part in a frame's outputs."""
        half = np.frombuffer(self.taps).size // 2
        return ceil_divide(half, self.n_in * self.up) + 1

    def convolve(self, x: Array, origin: int, start: int, stop: int) -> Array:
        """Return the outputs from `start` to `stop`, of samples from `origin` on."""
        n_in, n_out, overlap = self.n_in, self.n_out, 2 * self.reach
        first_frame = start // n_out
        n_wanted = ceil_divide(stop, n_out) - first_frame
        n_blocks = ceil_divide(n_wanted, (_FILTERS_PER_BLOCK - 1) * overlap)
        n_frames = fft.next_fast_len(ceil_divide(n_wanted, n_blocks) + overlap, True)
        hop = n_frames - overlap
        gains = _gains(self, n_frames)

        rows = x.reshape(-1, x.shape[-1])
        length = (n_blocks * hop + overlap) * n_in
        lead = origin - (first_frame - self.reach) * n_in
        out = np.empty((len(rows), n_blocks, hop, n_out))
        # Large gains come from memory, which pays only for as many samples.
        n_at_once = ceil_divide(max(_SAMPLES_AT_ONCE, gains.size // 2), length)
        for first in range(0, len(rows), n_at_once):
            some = slice(first, first + n_at_once)
            frames = _placed(rows[some], lead, length).reshape(-1, length // n_in, n_in)
            blocks = sliding_window_view(frames, n_frames, axis=1)[:, ::hop]
            out[some] = _circular(blocks.swapaxes(2, 3), gains)[:, :, overlap:]
        series = out.reshape(*x.shape[:-1], n_blocks * hop * n_out)
        return series[..., start % n_out :][..., : stop - start]


def bytes_of_gains(n_samples: int, up: int, down: int) -> int:
    """Guess what the gains of a bank take, whose filter spans so many samples."""
    return 16 * _FILTERS_PER_BLOCK * (n_samples + 4 * down) * up


@lru_cache(maxsize=8)
def _gains(bank: FilterBank, n_frames: int) -> Array:
    """Return the gains from inputs to outputs at each frequency of a block.

    Real and imaginary parts stand side by side, since real products run faster.
    """
    lags, inputs, outputs = np.ix_(
        indices(-bank.reach, bank.reach + 1), indices(bank.n_in), indices(bank.n_out)
    )
    offsets = (lags * bank.n_in - inputs) * bank.up + outputs * bank.down
    taps = np.pad(np.frombuffer(bank.taps), 1)  # so that all beyond them is 0
    matrices = taps.take(taps.size // 2 + offsets, mode="clip")
    gains = fft.rfft(matrices, n_frames, axis=0)
    of_parts = np.stack([gains, 1j * gains], axis=2).view(np.float64)
    return of_parts.reshape(-1, 2 * bank.n_in, 2 * bank.n_out)


def _circular(blocks: Array, gains: Array) -> Array:
    """Filter (n_rows, n_blocks, n_frames, n_in) as if each block were a ring."""
    *leading, n_frames, n_in = blocks.shape
    spectra = fft.rfft(blocks, axis=2).reshape(-1, len(gains), n_in)
    outputs = np.empty((len(spectra), len(gains), gains.shape[2] // 2), complex)
    given, made = (z.view(np.float64).swapaxes(0, 1) for z in (spectra, outputs))
    np.matmul(given, gains, out=made)
    return fft.irfft(outputs, n_frames, axis=1).reshape(*leading, n_frames, -1)


def _placed(rows: Array, lead: int, length: int) -> Array:
    """Return `length` zeros with the rows from `lead` on, as far as they fit."""
    out = np.zeros((len(rows), length))
    inside = rows[:, max(0, -lead) : length - lead]
    out[:, max(0, lead) :][:, : inside.shape[1]] = inside
    return out
