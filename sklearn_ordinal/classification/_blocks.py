"""The four blocks of the default features, before they are scaled."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from numba import int32, uint64

from .._data._epochs import Epochs
from .._data._samples import Origin, check_samples, to_float
from .._engine._columns import Column
from .._engine._embedding import check_embeddings
from .._engine._windows import Block, Windows
from .._utils._jit import frozen, lean_jit
from .._utils._messages import warn
from .._utils._numbers import ratio
from .._utils._typing import Array
from ..ordinal._counts import PatternTable
from ..ordinal._features import OrdinalExtractor
from ..signal._series import mean_steps

# Each block's share of the variance, before those that are absent drop out.
WEIGHTS = {"patterns": 3, "entropy": 1, "coupling": 3, "amplitude": 1}
USUAL_RATE = 256
GROUP_SIZE = 64  # the channels in one covariance, whose cost is cubic in them


class Plan(NamedTuple):
    """The orders and delays of the blocks, and their computation."""

    n_channels: int
    pattern_order: int
    pattern_delays: tuple[int, ...]
    order: int
    delays: tuple[int, ...]
    amplitude: bool

    @property
    def min_length(self) -> int:
        return 1 + max(
            (self.pattern_order - 1) * max(self.pattern_delays),
            (self.order - 1) * max(self.delays),
        )

    @property
    def _roomy_length(self) -> int:
        """The length at which as many patterns fit as there are possible ones."""
        return max(
            (order - 1) * max(delays) + math.factorial(order)
            for order, delays in [
                (self.pattern_order, self.pattern_delays),
                (self.order, self.delays),
            ]
        )

    @property
    def groups(self) -> list[Array]:
        return channel_groups(self.n_channels)

    def columns(self, channels: Sequence[str]) -> Iterator[Column]:
        yield from self.pattern_table().columns(channels)
        yield from self._by_channel("weighted_entropy", channels)
        yield from self.coupling_columns(channels)
        if self.amplitude:
            yield from self._by_channel("log_line_length", channels)

    def coupling_columns(self, channels: Sequence[str]) -> Iterator[Column]:
        for group, delay in product(self.groups, self.delays):
            for a, b in combinations_with_replacement(group.tolist(), 2):
                pair = channels[a], channels[b]
                yield Column("log_sign_covariance", *pair, delay, link="--")

    def _by_channel(self, measure: str, channels: Sequence[str]) -> Iterator[Column]:
        for channel in channels:
            for delay in self.delays:
                yield Column(measure, channel, delay=delay)

    @property
    def block_sizes(self) -> dict[str, int]:
        """The number of columns of each block that there is, in order."""
        n_pairs = sum(group.size * (group.size + 1) // 2 for group in self.groups)
        n_patterns = math.factorial(self.pattern_order)
        by_channel = self.n_channels * len(self.delays)
        sizes = {
            "patterns": n_patterns * len(self.pattern_delays),
            "entropy": by_channel,
            "coupling": n_pairs * len(self.delays),
            "amplitude": by_channel if self.amplitude else 0,
        }
        return {block: size for block, size in sizes.items() if size}

    @property
    def n_columns(self) -> int:
        return sum(self.block_sizes.values())

    def warn_if_too_short(self, epochs: Epochs) -> None:
        shortest = epochs.lengths.min()
        if shortest < self.min_length:
            warn(
                f"An epoch of {shortest} samples is too short for the longest delays, "
                f"which need {self.min_length}. Their features get the training mean."
            )

    def batches(self, epochs: Epochs) -> Iterator[tuple[Origin, Array]]:
        """Cut the epochs into tasks, with NaN in any gap."""
        if epochs.seams:
            widest = max(self.delays + self.pattern_delays)
            epochs = epochs.bridged(widest, allow_nan=True)
        # A channel's share of the covariances and of the pooled patterns.
        room = len(self.delays) * min(self.n_channels, GROUP_SIZE)
        room += 2000 // self.n_channels
        return epochs.batches(lambda n_times: 2 * (n_times + room))

    def compute(self, batch: tuple[Origin, Array]) -> Array:
        """Return a row for each epoch, with NaN where the samples give no value."""
        x = self.prepare(batch)
        has_nan = bool(np.isnan(x).any())
        blocks = [
            self.patterns(x, has_nan),
            self._entropy(x, has_nan),
            self.coupling(x),
        ]
        if self.amplitude:
            blocks.append(self._amplitude(x, has_nan))
        return np.hstack(blocks)

    def prepare(self, batch: tuple[Origin, Array]) -> Array:
        """Return equally long epochs as floats, in which only NaN may be amiss."""
        origin, samples = batch
        check_samples(samples, origin, allow_nan=True)
        x = _without_unused_channels(to_float(samples), origin.description.stimuli)
        # NaN changes no value, and lets every delay fit an epoch that is too short.
        lacking = self._roomy_length - x.shape[2]
        if lacking > 0:
            x = np.pad(x, [(0, 0), (0, 0), (0, lacking)], constant_values=np.nan)
        return x

    def pattern_table(self, has_nan: bool = False) -> PatternTable:
        embeddings = check_embeddings(
            self.pattern_order, self.pattern_delays, "falling", _policy(has_nan)
        )
        return PatternTable(embeddings, "sqrt", pool_channels=True)

    def channel_table(self, has_nan: bool = False) -> PatternTable:
        embeddings = check_embeddings(
            min(self.order, 3), self.pattern_delays, "falling", _policy(has_nan)
        )
        return PatternTable(embeddings, "sqrt")

    def patterns(self, x: Array, has_nan: bool) -> Array:
        return self.pattern_table(has_nan).rows(_whole(x))

    def channels(self, x: Array, has_nan: bool) -> Array:
        return self.channel_table(has_nan).rows(_whole(x))

    def _entropy(self, x: Array, has_nan: bool) -> Array:
        extractor = OrdinalExtractor(
            "weighted_entropy", self.order, self.delays, "falling", _policy(has_nan)
        )
        return extractor.compute(_whole(x))[..., 0]

    def coupling(self, x: Array) -> Array:
        parts = [np.empty((len(x), 0))]
        for group in self.groups:
            of_group = x if group.size == self.n_channels else x[:, group]
            matrices = _sign_covariances(of_group, self.delays)
            parts.append(log_triangles(matrices).reshape(len(matrices), -1))
        return np.hstack(parts)

    def _amplitude(self, x: Array, has_nan: bool) -> Array:
        if has_nan:
            lengths = _line_lengths(x, self.delays)
        else:
            rows = frozen(x.reshape(-1, x.shape[2]))
            lengths = mean_steps(rows, np.array(self.delays))
        return log_or_nan(lengths).reshape(len(x), -1)


def _policy(has_nan: bool) -> str:
    return "omit" if has_nan else "raise"  # which is the faster


def _whole(x: Array) -> Block:
    return Block(x, Windows(x.shape[2], x.shape[2]), Origin())


def make_plan(
    n_channels: int,
    n_times: int,
    sfreq: float | None,
    delays: tuple[int, ...] | None,
    amplitude: bool,
) -> Plan:
    """Choose orders and delays whose patterns span under half of `n_times`."""
    # The highest order up to 5 whose every pattern could occur twice.
    order = max([2, *(n for n in (3, 4, 5) if 2 * math.factorial(n) <= n_times)])
    quarter_second = (sfreq or USUAL_RATE) / 4
    longest = min(max(quarter_second, 16), n_times / 6)

    def ladder(exponents: Array) -> tuple[int, ...]:
        return tuple(sorted({max(1, round(longest * 2**-k)) for k in exponents}))

    octaves = delays or ladder(np.arange(7.0))
    half_octaves = delays or ladder(np.arange(1, 13) / 2)
    return Plan(n_channels, order, half_octaves, min(order, 4), octaves, amplitude)


def channel_groups(n_channels: int) -> list[Array]:
    """Return the channels of each covariance, interleaved so each spans the head."""
    count = math.ceil(n_channels / GROUP_SIZE) if n_channels > 1 else 0
    return [np.arange(first, n_channels, count) for first in range(count)]


def _without_unused_channels(x: Array, stimuli: Sequence[int]) -> Array:
    """Turn into NaN the stimuli, and each channel that is constant in its epoch."""
    unused = np.fmax.reduce(x, axis=-1) == np.fmin.reduce(x, axis=-1)
    unused[:, list(stimuli)] = True
    return np.where(unused[..., None], np.nan, x) if unused.any() else x


def log_or_nan(values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan))


def _line_lengths(x: Array, delays: Sequence[int]) -> Array:
    """Return the mean absolute steps that touch no NaN, with the delays last."""
    lengths = []
    for delay in delays:
        steps = np.abs(x[..., delay:] - x[..., :-delay])
        lengths.append(ratio(np.nansum(steps, -1), np.sum(~np.isnan(steps), -1)))
    return np.stack(lengths, -1)


@lean_jit
def _step_signs(rows: Array, delay: int, signs: Array, counts: Array) -> None:
    """Fill in the sign of each step, or 0 at NaN, and count the steps without NaN."""
    for index in range(len(rows)):
        earlier, later, out = rows[index], rows[index, delay:], signs[index]
        count = 0
        for t in range(uint64(later.size)):
            a, b = earlier[t], later[t]
            out[t] = int32(b > a) - int32(b < a)
            count += (b >= a) | (b < a)
        counts[index] = count


def _sign_covariances(x: Array, delays: Sequence[int]) -> Array:
    """Return (n_epochs, n_delays, n_channels, n_channels)."""
    n_epochs, n_channels, n_times = x.shape
    rows = frozen(x.reshape(-1, n_times))
    dtype = np.float32 if n_times <= 2**24 else np.float64  # in which sums are exact
    sums = np.empty((len(delays), n_epochs, n_channels, n_channels), dtype)
    counts = np.empty((len(delays), n_epochs, n_channels))
    for index, delay in enumerate(delays):
        signs: Array = np.empty((len(rows), n_times - delay), dtype)
        _step_signs(rows, delay, signs, counts[index].ravel())
        signs = signs.reshape(n_epochs, n_channels, -1)
        sums[index] = signs @ signs.swapaxes(1, 2)
    # Each channel by its own count, which keeps the matrix positive semidefinite.
    weights = ratio(np.ones(1), np.sqrt(counts))
    return (sums * weights[..., None] * weights[..., None, :]).swapaxes(0, 1)


def log_triangles(matrices: Array) -> Array:
    """Return the upper triangles of the logarithms of covariance matrices.

    The entries of a channel without variance are NaN.
    """
    diagonals = np.einsum("...ii->...i", matrices)
    ridges = 1e-3 * diagonals.mean(axis=-1, keepdims=True) + 1e-12
    values, vectors = np.linalg.eigh(matrices)
    logs = (vectors * np.log(values + ridges)[..., None, :]) @ vectors.swapaxes(-1, -2)
    rows, columns = np.triu_indices(matrices.shape[-1])
    known = (diagonals[..., rows] > 0) & (diagonals[..., columns] > 0)
    return np.where(known, logs[..., rows, columns], np.nan)
