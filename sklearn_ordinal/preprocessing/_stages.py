"""The steps of preprocessing. Each computes a span from its neighbourhood alone.

Samples are (..., n_channels, n_times) floats.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import uint64

from .._data._missing import in_runs, series_with_runs
from .._utils._jit import frozen, jit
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
        return pad_times(x, before, after, constant_values=np.nan)

    def needs_within(self, start: int, stop: int, n_times: int) -> tuple[int, int]:
        first, last = self.needs(start, stop)
        return max(first, 0), min(last, n_times)

    def apply(self, x: Array, start: int, stop: int, n_times: int) -> Array:
        """Compute an output span from what it `needs_within` `n_times` samples."""
        first, last = self.needs(start, stop)
        if first < 0 or last > n_times:
            x = self.extend(x, max(-first, 0), max(last - n_times, 0))
        return self.run(x, start, stop)

    @abstractmethod
    def run(self, x: Array, start: int, stop: int) -> Array:
        """Compute an output span from exactly what it `needs`."""


def pad_times(x: Array, before: int, after: int, **options: Any) -> Array:
    return np.pad(x, [(0, 0)] * (x.ndim - 1) + [(before, after)], **options)


@dataclass
class Flat(Stage):
    """Turns runs of at least `n_samples` equal values into NaN."""

    n_samples: int
    blanks = "flat"

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        return start - self.n_samples + 1, stop + self.n_samples - 1

    def run(self, x: Array, start: int, stop: int) -> Array:
        kept = slice(self.n_samples - 1, self.n_samples - 1 + stop - start)
        rows = list(map(tuple, np.argwhere(series_with_runs(x, self.n_samples))))
        out = x[..., kept].copy() if rows else x[..., kept]
        for row in rows:
            out[row][in_runs(x[row], self.n_samples)[kept]] = np.nan
        return out


@jit
def _count_extremes(blocks: Array) -> Array:
    """Count in each row the samples that equal its least or its greatest."""
    counts = np.zeros(len(blocks), np.int64)
    for index in range(len(blocks)):
        block, low, high = blocks[index], np.inf, -np.inf
        for t in range(uint64(block.size)):
            low = block[t] if block[t] < low else low
            high = block[t] if block[t] > high else high
        count = 0
        for t in range(uint64(block.size)):
            count += (block[t] == low) | (block[t] == high)
        counts[index] = count
    return counts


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
        counts = _count_extremes(frozen(blocks.reshape(-1, self.size)))
        clipped = counts.reshape(blocks.shape[:-1]) > self.limit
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


@dataclass
class Average(Stage):
    """Subtracts from some channels the mean of those that are not NaN at each time."""

    members: list[int]

    def run(self, x: Array, start: int, stop: int) -> Array:
        total, count = np.zeros((2, *x.shape[:-2], x.shape[-1]))
        for member in self.members:  # in one order, whatever the span
            channel = x[..., member, :]
            present = ~np.isnan(channel)
            total += np.where(present, channel, 0)
            count += present
        out = x - (total / np.where(count > 1, count, np.nan))[..., None, :]
        others = np.setdiff1d(range(x.shape[-2]), self.members)
        out[..., others, :] = x[..., others, :]
        return out
