"""The four blocks of the default features, before they are scaled."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._data._description import Description
from .._data._epoch_array import describe
from .._data._samples import Origin, check_samples, to_float
from .._utils._numbers import ratio
from .._utils._typing import Array
from ..coupling import sign_covariance
from ..ordinal import OrdinalPatternCounter, weighted_entropy
from ..signal import line_length

# Each block's share of the variance, before those that are absent drop out.
WEIGHTS = {"patterns": 3, "entropy": 1, "coupling": 3, "amplitude": 1}
_USUAL_RATE = 256
_GROUP_SIZE = 64  # the channels in one covariance, whose cost is cubic in them


class Column(NamedTuple):
    block: str
    channels: tuple[int, ...]
    delay: int
    template: str


class Plan(NamedTuple):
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
        """The channels of each covariance, interleaved so that each spans the head."""
        count = -(-self.n_channels // _GROUP_SIZE) * (self.n_channels > 1)
        return [np.arange(first, self.n_channels, count) for first in range(count)]

    def columns(self) -> Iterator[Column]:
        labels = list(map("".join, permutations("01234"[: self.pattern_order])))
        for delay in self.pattern_delays:
            for label in labels:
                yield Column(
                    "patterns", (), delay, f"sqrt__pooled__delay{delay}__{label}"
                )
        yield from self._by_channel("entropy", "weighted_entropy")
        for group in self.groups:
            for delay in self.delays:
                name = f"log_sign_covariance__{{}}--{{}}__delay{delay}"
                for pair in group[np.transpose(np.triu_indices(group.size))].tolist():
                    yield Column("coupling", tuple(pair), delay, name)
        if self.amplitude:
            yield from self._by_channel("amplitude", "log_line_length")

    def _by_channel(self, block: str, measure: str) -> Iterator[Column]:
        for channel in range(self.n_channels):
            for delay in self.delays:
                yield Column(block, (channel,), delay, f"{measure}__{{}}__delay{delay}")

    def compute(self, batch: tuple[Origin, Array]) -> Array:
        """Return a row for each epoch, with NaN where the samples give no value."""
        origin, samples = batch
        check_samples(samples, origin, allow_nan=True)
        x = _without_dead_channels(to_float(samples))
        # NaN changes no value, and lets every delay fit an epoch that is too short.
        lacking = self._roomy_length - x.shape[2]
        if lacking > 0:
            x = np.pad(x, [(0, 0), (0, 0), (0, lacking)], constant_values=np.nan)
        whole = not np.isnan(x).any()
        policy = "raise" if whole else "omit"
        # Named channels, so that the estimators below do not doubt the layout again.
        x = describe(
            x, Description(x.shape[1], None, tuple(map(str, range(x.shape[1]))))
        )
        counter = OrdinalPatternCounter(
            self.pattern_order,
            self.pattern_delays,
            scaling="sqrt",
            pool_channels=True,
            nan_policy=policy,
        ).set_output(transform="default")
        blocks = [
            counter.fit_transform(x),
            weighted_entropy(x, self.order, self.delays, nan_policy=policy),
            *(_log_covariances(x, group, self.delays, whole) for group in self.groups),
        ]
        if self.amplitude:
            lengths = (
                line_length(x, self.delays) if whole else _line_lengths(x, self.delays)
            )
            blocks.append(np.log(np.where(lengths > 0, lengths, np.nan)))
        return np.hstack([block.reshape(len(x), -1) for block in blocks])


def make_plan(
    n_channels: int,
    n_times: int,
    sfreq: float | None,
    delays: tuple[int, ...] | None,
    amplitude: bool,
) -> Plan:
    """Choose orders and delays whose patterns span under half of `n_times`."""
    order = max(n for n in range(2, 6) if n == 2 or 2 * math.factorial(n) <= n_times)
    longest = min(max((sfreq or _USUAL_RATE) / 4, 16), n_times / 6)

    def ladder(exponents: Array) -> tuple[int, ...]:
        return delays or tuple(
            sorted({max(1, round(longest * 2**-k)) for k in exponents})
        )

    octaves, half_octaves = ladder(np.arange(7.0)), ladder(np.arange(1, 13) / 2)
    return Plan(n_channels, order, half_octaves, min(order, 4), octaves, amplitude)


def _without_dead_channels(x: Array) -> Array:
    """Turn each channel that is constant through its epoch into NaN."""
    dead = np.fmax.reduce(x, axis=-1) == np.fmin.reduce(x, axis=-1)
    return np.where(dead[..., None], np.nan, x) if dead.any() else x


def _line_lengths(x: Array, delays: Sequence[int]) -> Array:
    steps = (np.abs(x[..., delay:] - x[..., :-delay]) for delay in delays)
    return np.stack([ratio(np.nansum(s, -1), np.sum(s == s, -1)) for s in steps], -1)


def _sign_covariances(x: Array, delays: Sequence[int]) -> Iterator[Array]:
    for delay in delays:
        signs = np.sign(x[..., delay:] - x[..., :-delay])
        # Each channel by its own count, which keeps the matrix positive semidefinite.
        counts = np.sum(signs == signs, axis=-1, keepdims=True)
        signs = ratio(np.nan_to_num(signs), np.sqrt(counts))
        yield signs @ signs.swapaxes(1, 2)


def _log_covariances(
    x: Array, group: Array, delays: Sequence[int], whole: bool
) -> Array:
    """Return the logarithms' upper triangles, as (n_epochs, n_delays, n_pairs)."""
    own = x if group.size == x.shape[1] else x[:, group]
    if whole:
        matrices = np.moveaxis(sign_covariance(own, delays), -1, 1)
    else:
        matrices = np.stack(list(_sign_covariances(own, delays)), axis=1)
    diagonals = np.einsum("...ii->...i", matrices)
    ridges = 1e-3 * diagonals.mean(axis=-1, keepdims=True) + 1e-12
    values, vectors = np.linalg.eigh(matrices)
    logs = (vectors * np.log(values + ridges)[..., None, :]) @ vectors.swapaxes(-1, -2)
    rows, columns = np.triu_indices(group.size)
    known = (diagonals[..., rows] > 0) & (diagonals[..., columns] > 0)
    return np.where(known, logs[..., rows, columns], np.nan)
