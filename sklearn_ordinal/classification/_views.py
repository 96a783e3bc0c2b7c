"""The built-in views of an epoch, and what their columns hold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations_with_replacement, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from .._data._description import Description, unit_gains
from .._data._epochs import Epochs
from .._data._samples import Origin
from .._engine._columns import POOLED, Column
from .._utils._jit import frozen
from .._utils._numbers import centred, indices, nan_mean, ratio
from .._utils._parallel import cached_property
from .._utils._typing import Array
from ..ordinal._codes import pattern_labels
from ._blocks import USUAL_RATE, Plan, log_or_nan, log_triangles, make_plan
from ._sums import envelope_delays, envelope_patterns, relative_ranks, slack_of

_LOWEST_HZ, _LOWEST_BIN = 0.5, 2
_SLOWEST_EEG_RATE, _LONGEST_EEG_SECONDS = 30, 60

_QUANTILES = np.array([0, 0.02, 0.16, 0.5, 0.84, 0.98, 1])
_N_PARTS = 8

_MOST_PARTS = 32  # of a waveform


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


def part_means(x: Array, n_parts: int, has_nan: bool) -> Array:
    """Average nearly equal runs along the last axis; a run of NaN gives NaN."""
    bounds = indices(n_parts + 1) * x.shape[-1] // n_parts
    if not has_nan:
        return np.add.reduceat(x, bounds[:-1], axis=-1) / np.diff(bounds)
    counts = np.add.reduceat(~np.isnan(x), bounds[:-1], axis=-1, dtype=np.int64)
    sums = np.add.reduceat(np.nan_to_num(x), bounds[:-1], axis=-1)
    return sums / np.where(counts > 0, counts, np.nan)


def nan_quantiles(x: Array, levels: Array) -> Array:
    """Do `np.nanquantile` along the last axis, which it then holds, but far faster."""
    ordered = np.sort(x)  # NaN goes last
    counts = np.full((*x.shape[:-1], 1), x.shape[-1])
    if np.isnan(ordered[..., -1]).any():
        counts = np.sum(~np.isnan(ordered), axis=-1, keepdims=True)
    places = levels * np.maximum(counts - 1, 0)
    below = np.take_along_axis(ordered, np.floor(places).astype(np.int64), -1)
    above = np.take_along_axis(ordered, np.ceil(places).astype(np.int64), -1)
    return below + places % 1 * (above - below)


def least_median_greatest(x: Array) -> Array:
    return nan_quantiles(x, np.array([0, 0.5, 1]))


def step_shapes(x: Array, delay: int, has_nan: bool) -> Array:
    """Return how the steps are distributed, and how their size varies over time.

    The result has a row for each epoch, and is averaged over the channels.
    """
    steps = x[..., delay:] - x[..., :-delay]
    sizes = np.abs(steps)
    mean = nan_mean(sizes, -1) if has_nan else sizes.mean(axis=-1)
    mean = np.where(mean > 0, mean, np.nan)[..., None]
    quantiles = np.arcsinh(nan_quantiles(steps, _QUANTILES) / mean)
    parts = part_means(sizes, min(_N_PARTS, sizes.shape[-1]), has_nan)
    variation = log_or_nan(least_median_greatest(parts) / mean)
    return nan_mean(np.concatenate([quantiles, variation], axis=-1), axis=1)


def waveforms(x: Array, n_parts: int, has_nan: bool) -> Array:
    """Return each centred channel's mean in some parts, with the parts last."""
    deviations = x - nan_mean(x, -1)[..., None] if has_nan else centred(x)
    return part_means(deviations, n_parts, has_nan)


class ViewPlan(NamedTuple):
    """What `fit` fixes of the views: delays, bands and the epochs' length."""

    blocks: Plan
    bands: Bands
    n_times: int | None  # None if the epochs differ in length
    envelopes: tuple[tuple[int, int], ...]  # each step, with a delay of its patterns

    def stored(self) -> dict[str, Any]:
        """Return plain dicts, so that a pickle names no private class."""
        parts = {"blocks": self.blocks._asdict(), "bands": self.bands._asdict()}
        return self._asdict() | parts

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ViewPlan":
        blocks, bands = Plan(**stored["blocks"]), Bands(**stored["bands"])
        return cls(blocks, bands, stored["n_times"], stored["envelopes"])

    def obstacle(self, view: str) -> str | None:
        """Say why a view cannot apply, if it cannot."""
        if view in ("coupling", "covariance") and self.blocks.n_channels < 2:
            return "it needs several channels"
        if view in LOCKED_TO_TIME and self.n_times is None:
            return "the epochs differ in length, or have gaps"
        n_columns = {
            "spectrum": len(self.bands.thirds) - 1,
            "covariance": len(self.bands.octaves) - 1,
            "waveform": self.n_parts,
            "timing": max(self.n_parts - 1, 0),
            "envelope": len(self.envelopes),
        }
        return "the epochs are too short" if n_columns.get(view) == 0 else None

    @property
    def n_parts(self) -> int:
        return min(_MOST_PARTS, (self.n_times or 0) // 4)


def make_view_plan(epochs: Epochs) -> ViewPlan:
    epochs.check_length(2, "A pattern")
    shortest, sfreq = int(epochs.lengths.min()), epochs.description.sfreq
    is_uniform = shortest == epochs.lengths.max() and not epochs.seams
    blocks = make_plan(epochs.n_channels, shortest, sfreq, delays=None, amplitude=False)
    return ViewPlan(
        blocks,
        make_bands(int(np.median(epochs.lengths)), sfreq),
        shortest if is_uniform else None,
        envelope_delays(shortest, blocks.order, blocks.delays),
    )


class Viewed:
    """One batch of epochs, with what its views share."""

    def __init__(
        self, plan: ViewPlan, batch: tuple[Origin, Array], description: Description
    ) -> None:
        self.plan, self.n_times = plan, batch[1].shape[2]
        self.given_as = batch[1].dtype
        self.padded = plan.blocks.prepare(batch)
        self.has_nan = bool(np.isnan(self.padded).any())
        # Channels are compared with each other, so they need one unit.
        microvolts = description._replace(units=("uV",) * description.n_channels)
        gains = unit_gains(description, microvolts)
        self.scaled = self.padded
        if gains is not None:
            self.scaled = self.scaled * gains

    @property
    def samples(self) -> Array:
        return self.scaled[..., : self.n_times]

    @cached_property
    def spectra(self) -> Spectra:
        return Spectra(self.samples, self.has_nan, self.plan.bands)

    @cached_property
    def log_power(self) -> Array:
        return self.spectra.log_power()


def _flat(*parts: Array) -> Array:
    return np.hstack([part.reshape(len(part), -1) for part in parts])


def _covariance(viewed: Viewed) -> Array:
    return _flat(*map(viewed.spectra.log_covariances, viewed.plan.blocks.groups))


def _shape(viewed: Viewed) -> Array:
    delays = viewed.plan.blocks.delays
    steps = [step_shapes(viewed.scaled, delay, viewed.has_nan) for delay in delays]
    return _flat(*steps, least_median_greatest(viewed.log_power.swapaxes(1, 2)))


def _waveform(viewed: Viewed) -> Array:
    plan, samples = viewed.plan, viewed.samples
    if viewed.n_times != plan.n_times:  # so its parts are not those of training
        return np.full((len(samples), samples.shape[1] * plan.n_parts), np.nan)
    return _flat(waveforms(samples, plan.n_parts, viewed.has_nan))


def _timing(viewed: Viewed) -> Array:
    means = frozen(_waveform(viewed).reshape(-1, viewed.plan.n_parts))
    ranks = relative_ranks(means, slack_of(viewed.samples, viewed.given_as).ravel())
    return ranks.reshape(len(viewed.samples), -1)


def _envelope(viewed: Viewed) -> Array:
    plan, x = viewed.plan, viewed.padded
    slack = slack_of(x, viewed.given_as).ravel()
    return _flat(envelope_patterns(x, slack, plan.blocks.order, plan.envelopes))


def _envelope_columns(plan: ViewPlan, _: Sequence[str]) -> Iterator[Column]:
    order = plan.blocks.order
    for (step, delay), label in product(plan.envelopes, pattern_labels(order)):
        variant = f"every{delay}"
        yield Column("envelope", POOLED, None, step, None, label, variant, order=order)


def _spectrum_columns(plan: ViewPlan, channels: Sequence[str]) -> Iterator[Column]:
    for channel, first in product(channels, plan.bands.thirds[:-1]):
        yield Column("log_power", channel, variant=f"bin{first}")


def _covariance_columns(plan: ViewPlan, channels: Sequence[str]) -> Iterator[Column]:
    for group, first in product(plan.blocks.groups, plan.bands.octaves[:-1]):
        for a, b in combinations_with_replacement(group.tolist(), 2):
            pair = channels[a], channels[b]
            yield Column("log_covariance", *pair, variant=f"bin{first}", link="--")


def _shape_columns(plan: ViewPlan, _: Sequence[str]) -> Iterator[Column]:
    extremes = "min", "median", "max"
    for delay in plan.blocks.delays:
        for level in _QUANTILES:
            yield Column("step_quantile", POOLED, delay=delay, variant=f"{level:g}")
        for summary in extremes:
            yield Column("step_size", POOLED, delay=delay, summary=summary)
    for first, summary in product(plan.bands.thirds[:-1], extremes):
        yield Column("log_power", POOLED, variant=f"bin{first}", summary=summary)


def _part_columns(
    measure: str, plan: ViewPlan, channels: Sequence[str]
) -> Iterator[Column]:
    for channel, part in product(channels, range(plan.n_parts)):
        yield Column(measure, channel, variant=f"part{part}")


class View(NamedTuple):
    compute: Callable[[Viewed], Array]
    columns: Callable[[ViewPlan, Sequence[str]], Iterable[Column]]


VIEWS = {
    "patterns": View(
        lambda viewed: viewed.plan.blocks.patterns(viewed.padded, viewed.has_nan),
        lambda plan, channels: plan.blocks.pattern_table().columns(channels),
    ),
    "coupling": View(
        lambda viewed: viewed.plan.blocks.coupling(viewed.padded),
        lambda plan, channels: plan.blocks.coupling_columns(channels),
    ),
    "spectrum": View(lambda viewed: _flat(viewed.log_power), _spectrum_columns),
    "covariance": View(_covariance, _covariance_columns),
    "shape": View(_shape, _shape_columns),
    "waveform": View(_waveform, partial(_part_columns, "waveform")),
    "envelope": View(_envelope, _envelope_columns),
    "channels": View(
        lambda viewed: viewed.plan.blocks.channels(viewed.padded, viewed.has_nan),
        lambda plan, channels: plan.blocks.channel_table().columns(channels),
    ),
    "timing": View(_timing, partial(_part_columns, "timing")),
}
DEFAULT = tuple(name for name in VIEWS if name not in ("channels", "timing"))
ORDINAL = "patterns", "coupling", "channels", "envelope", "timing"  # blind to any gain
LOCKED_TO_TIME = "waveform", "timing"
