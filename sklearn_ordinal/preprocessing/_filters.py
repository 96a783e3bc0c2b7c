"""The stages that filter and resample."""

from abc import abstractmethod
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import signal

from .._data._missing import series_with_runs
from .._utils._numbers import ceil_divide, indices
from .._utils._typing import Array
from ._bank import FilterBank, bytes_of_gains
from ._stages import Stage, pad_times

# Between two rates, a reflection needs a little more than the reach itself.
_MARGIN = 2
_LEAST_FUSED = 8  # lengths of the band; less does not pay for splitting off the ends
# Rates in an awkward ratio, such as 173.61 to 100 Hz, would need larger gains.
_MOST_FUSED_BYTES = 2**25


def _count(flags: Array, firsts: Array, stops: Array) -> Array:
    totals = np.r_[0, np.cumsum(flags, dtype=np.int64)]
    return totals[stops] - totals[firsts]


class Fir(Stage):
    """Filters, between raising the rate `up` times and lowering it `down` times."""

    def __init__(
        self, taps: Array, up: int = 1, down: int = 1, *, passes_offset: bool = True
    ) -> None:
        self.taps, self.up, self.down = taps, up, down
        self.passes_offset = passes_offset

    @property
    def half(self) -> int:
        return self.taps.size // 2

    def length(self, n_times: int) -> int:
        return ceil_divide(n_times * self.up, self.down)

    def _reach(self, outputs: Any) -> tuple[Any, Any]:
        """Return the first input sample under each output, and one past the last."""
        centres = outputs * self.down
        first = ceil_divide(centres - self.half, self.up)
        return first, (centres + self.half) // self.up + 1

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        margin = _MARGIN * (self.up != self.down)
        return self._reach(start)[0] - margin, self._reach(stop - 1)[1] + margin

    def extend(self, x: Array, before: int, after: int) -> Array:
        if self.passes_offset:  # keeps the slope at the ends
            return pad_times(x, before, after, mode="reflect", reflect_type="odd")
        # A high-pass would take the step of that reflection for a slow wave. So mirror
        # the samples, and carry on only their trend.
        out = pad_times(x, before, after, mode="reflect")
        self._add_trend(x, out[..., :before][..., ::-1])
        self._add_trend(x[..., ::-1], out[..., out.shape[-1] - after :])
        return out

    def _add_trend(self, inner: Array, outer: Array) -> None:
        """Both run away from one end: `inner` into the samples, `outer` out of them."""
        near, count = inner[..., : self.half + 1], outer.shape[-1]
        if not count or near.shape[-1] < 2:
            return
        t = np.arange(near.shape[-1]) - (near.shape[-1] - 1) / 2
        slope = np.sum((near - near[..., :1]) * t, axis=-1, keepdims=True) / (t @ t)
        # The sample that each one outside mirrors, which bounces in a short series.
        mirrored = np.pad(np.arange(inner.shape[-1]), (count, 0), "reflect")
        outer -= slope * (mirrored[count - 1 :: -1] + np.arange(1, count + 1))

    def run(self, x: Array, start: int, stop: int) -> Array:
        missing = np.isnan(x)
        broken = list(map(tuple, np.argwhere(missing.any(axis=-1))))
        out = self._convolve(np.where(missing, 0, x) if broken else x, start, stop)
        shortest_reach = max(2, (self.taps.size - 1) // self.up)
        flat = list(map(tuple, np.argwhere(series_with_runs(x, shortest_reach))))
        if broken or flat:
            origin = self.needs(start, stop)[0]
            firsts, stops = (
                edge - origin for edge in self._reach(indices(start, stop))
            )
            for row in flat:  # rounding would turn these into noise
                still = _count(x[row][1:] != x[row][:-1], firsts, stops - 1) == 0
                out[row][still] = x[row][firsts[still]] if self.passes_offset else 0
            for row in broken:
                out[row][_count(missing[row], firsts, stops) > 0] = np.nan
        return out

    @abstractmethod
    def _convolve(self, x: Array, start: int, stop: int) -> Array:
        """Compute an output span from what it `needs`, which holds no NaN."""


class Resampler(Fir):
    """Has few taps, so it sums them directly."""

    def _convolve(self, x: Array, start: int, stop: int) -> Array:
        # Leading zeros bring the first output onto the grid that upfirdn keeps.
        position = start * self.down + self.half - self.needs(start, stop)[0] * self.up
        first = ceil_divide(position, self.down)
        taps = np.pad(self.taps, (-position % self.down, 0))
        out = signal.upfirdn(taps, x, self.up, self.down)
        return out[..., first : first + stop - start]


class Band(Fir):
    """Has many taps, so it multiplies spectra."""

    def __init__(
        self, taps: Array, up: int = 1, down: int = 1, *, passes_offset: bool
    ) -> None:
        super().__init__(taps, up, down, passes_offset=passes_offset)
        self.bank = FilterBank(taps.tobytes(), up, down)

    @property
    def length_of_band(self) -> int:
        return self.taps.size

    def _convolve(self, x: Array, start: int, stop: int) -> Array:
        return self.bank.convolve(x, self.needs(start, stop)[0], start, stop)


class ResampledBand(Band):
    """Gives what a band and then a resampler give, through one filter."""

    def __init__(self, band: Band, resampler: Resampler) -> None:
        up, down = resampler.up, resampler.down
        taps = signal.upfirdn(resampler.taps, band.taps, up)
        super().__init__(taps, up, down, passes_offset=band.passes_offset)
        self.band, self.resampler = band, resampler

    @property
    def length_of_band(self) -> int:
        return self.band.taps.size

    def apply(self, x: Array, start: int, stop: int, n_times: int) -> Array:
        inner = self._inner(start, stop, n_times)
        if inner == (start, stop):
            return self.run(x, start, stop)
        if inner[1] - inner[0] < self.length(_LEAST_FUSED * self.length_of_band):
            return self._in_turn(x, start, stop, n_times)
        origin, _ = self.needs_within(start, stop, n_times)
        parts = []
        for span in pairwise(dict.fromkeys([start, *inner, stop])):
            first, last = self.needs_within(*span, n_times)
            needed = x[..., first - origin : last - origin]
            parts.append(self.apply(needed, *span, n_times))
        return np.concatenate(parts, axis=-1)

    def _inner(self, start: int, stop: int, n_times: int) -> tuple[int, int]:
        """Return the part of an output span that needs nothing past either end."""
        first = ceil_divide(self.half + (_MARGIN - 1) * self.up + 1, self.down)
        last = ceil_divide((n_times - _MARGIN) * self.up - self.half, self.down)
        return max(start, first), min(stop, last)

    def _in_turn(self, x: Array, start: int, stop: int, n_times: int) -> Array:
        """Serve the ends, where each of the two makes up samples in its own way."""
        between = self.resampler.needs_within(start, stop, n_times)
        filtered = self.band.apply(x, *between, n_times)
        return self.resampler.apply(filtered, start, stop, n_times)


def fused(band: Band, resampler: Resampler) -> list[Stage]:
    """Return both as one stage, unless its gains would be too large."""
    n_bytes = bytes_of_gains(band.taps.size, resampler.up, resampler.down)
    if n_bytes > _MOST_FUSED_BYTES:
        return [band, resampler]
    return [ResampledBand(band, resampler)]
