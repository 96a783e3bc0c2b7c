"""The steps of preprocessing. Each computes a span from its neighbourhood alone.

Samples are (..., n_channels, n_times) floats.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal

from .._utils._numbers import ceil_divide, indices, run_bounds
from .._utils._typing import Array
from ._routes import Route


class Stage(ABC):
    blanks = ""  # what the samples are that it turns into NaN, if any

    def length(self, n_times: int) -> int:
        return n_times

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        """Return the input behind an output span; it may reach past either end."""
        return start, stop

    def extend(self, x: Array, before: int, after: int) -> Array:
        """Make up the samples past the ends."""
        return _pad(x, before, after, constant_values=np.nan)

    @abstractmethod
    def run(self, x: Array, start: int, stop: int) -> Array:
        """Compute an output span from exactly what it `needs`."""


def _pad(x: Array, before: int, after: int, **options: Any) -> Array:
    return np.pad(x, [(0, 0)] * (x.ndim - 1) + [(before, after)], **options)


def _may_hold_runs(x: Array, length: int) -> list[tuple]:
    """Return the rows that a few probes say could be constant for `length`."""
    probes = x[..., :: max(1, length // 4)]
    equal = probes[..., 1:] == probes[..., :-1]
    if length >= 4:
        equal = equal[..., 2:] & equal[..., 1:-1] & equal[..., :-2]
    return list(map(tuple, np.argwhere(equal.any(axis=-1))))


def _count(flags: Array, firsts: Array, stops: Array) -> Array:
    totals = np.r_[0, np.cumsum(flags, dtype=np.int64)]
    return totals[stops] - totals[firsts]


@dataclass
class Flat(Stage):
    """Turns runs of at least `n_samples` equal values into NaN."""

    n_samples: int
    blanks = "flat"

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        return start - self.n_samples + 1, stop + self.n_samples - 1

    def run(self, x: Array, start: int, stop: int) -> Array:
        kept = slice(self.n_samples - 1, self.n_samples - 1 + stop - start)
        rows = _may_hold_runs(x, self.n_samples)
        out = x[..., kept].copy() if rows else x[..., kept]
        for row in rows:
            lengths = np.diff(run_bounds(x[row]))
            out[row][np.repeat(lengths >= self.n_samples, lengths)[kept]] = np.nan
        return out


@dataclass
class Clipped(Stage):
    """Turns into NaN each block in which over `limit` samples sit at its extremes."""

    size: int
    limit: float
    blanks = "clipped"

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        return start - start % self.size, stop + -stop % self.size

    def run(self, x: Array, start: int, stop: int) -> Array:
        blocks = x.reshape(*x.shape[:-1], -1, self.size)
        low, high = (
            f.reduce(blocks, axis=-1, keepdims=True) for f in (np.fmin, np.fmax)
        )
        clipped = (
            np.count_nonzero((blocks == low) | (blocks == high), axis=-1) > self.limit
        )
        if clipped.any():
            x = np.where(clipped[..., None], np.nan, blocks).reshape(x.shape)
        return x[..., start % self.size :][..., : stop - start]


@dataclass
class Combine(Stage):
    """Gives a channel for each route, and NaN for an empty one."""

    routes: list[Route]

    def run(self, x: Array, start: int, stop: int) -> Array:
        out = np.zeros((*x.shape[:-2], len(self.routes), x.shape[-1]))
        for channel, route in enumerate(self.routes):
            target = out[..., channel, :]
            for index, sign in route:
                (np.add if sign > 0 else np.subtract)(target, x[..., index, :], target)
            if not route:
                target[:] = np.nan
        return out


class Average(Stage):
    """Subtracts the mean of the channels that are not NaN at each time."""

    def run(self, x: Array, start: int, stop: int) -> Array:
        total, count = np.zeros((2, *x.shape[:-2], x.shape[-1]))
        for channel in np.moveaxis(x, -2, 0):  # in one order, whatever the span
            present = ~np.isnan(channel)
            total += np.where(present, channel, 0)
            count += present
        return x - (total / np.where(count > 1, count, np.nan))[..., None, :]


@dataclass
class Fir(Stage):
    """Filters, between raising the rate `up` times and lowering it `down` times."""

    taps: Array
    up: int = 1
    down: int = 1
    passes_offset: bool = True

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
        # Between two rates, a reflection needs a little more than the reach itself.
        margin = 2 * (self.up != self.down)
        return self._reach(start)[0] - margin, self._reach(stop - 1)[1] + margin

    def extend(self, x: Array, before: int, after: int) -> Array:
        if self.passes_offset:  # keeps the slope at the ends
            return _pad(x, before, after, mode="reflect", reflect_type="odd")
        # A high-pass would take the step of that reflection for a slow wave. So mirror
        # the samples, and carry on only their trend.
        out = _pad(x, before, after, mode="reflect")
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
        flat = _may_hold_runs(x, (self.taps.size - 1) // self.up)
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

    def _convolve(self, x: Array, start: int, stop: int) -> Array:
        if self.up == self.down:
            taps = self.taps.reshape((1,) * (x.ndim - 1) + (-1,))
            return signal.oaconvolve(x, taps, "valid", axes=-1)
        # Leading zeros bring the first output onto the grid that upfirdn keeps.
        position = start * self.down + self.half - self.needs(start, stop)[0] * self.up
        first = ceil_divide(position, self.down)
        taps = np.pad(self.taps, (-position % self.down, 0))
        return signal.upfirdn(taps, x, self.up, self.down)[
            ..., first : first + stop - start
        ]
