"""Windows over epochs or along a recording, and the blocks that hold them."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._opening import Signal, signal_of
from .._data._recording import Recording, is_array
from .._data._samples import Origin, check_samples, to_float
from .._events._stretches import Stretch
from .._kernels._patterns import coarse_means
from .._utils import _limits
from .._utils._messages import listing, warn
from .._utils._numbers import indices
from .._utils._params import check_int, check_several, is_sequence, to_samples
from .._utils._typing import Array
from ..exceptions import UndersamplingWarning
from ._embedding import Embedding

# How many float64 copies of cut windows the measures hold at once, roughly.
WINDOW_COPIES = 4


class Windows(NamedTuple):
    """Windows of `length` samples every `step`; an incomplete last one is dropped."""

    length: int
    step: int

    @property
    def extent(self) -> int:
        """The samples that one window takes, with any that lie before the next."""
        return max(self.length, self.step)

    def count(self, n_times: int) -> int:
        return max(0, (n_times - self.length) // self.step + 1)

    def sums(self, x: Array) -> Array:
        """Add up each window along the last axis."""
        totals = np.insert(np.cumsum(x, axis=-1), 0, 0, axis=-1)
        sums = totals[..., self.length :] - totals[..., : -self.length]
        return sums[..., :: self.step]

    def spans(self, n_times: int, n_windows: int) -> Iterator[tuple[int, int]]:
        """Cover all samples by spans of up to `n_windows` windows each.

        Samples that lie in no window still lie in a span, so that they are checked.
        """
        total = self.count(n_times)
        for first in range(0, total, n_windows):
            stop = (first + n_windows - 1) * self.step + self.extent
            is_last = first + n_windows >= total
            yield first * self.step, n_times if is_last else stop


def check_windows(window: Any, step: Any, sfreq: float | None) -> Windows | None:
    """Return the windows, or None for one window over the whole epoch."""
    window, step = to_samples(window, "window", sfreq), to_samples(step, "step", sfreq)
    if step is not None:
        step = check_int(step, "step", high=2**62)
    if window is None:
        return None
    length = check_int(window, "window", high=2**62)
    return Windows(length, step or length)


def require_windows(window: Any, step: Any, sfreq: float | None) -> Windows:
    windows = check_windows(window, step, sfreq)
    if windows is None:
        raise ValueError("Set window= to samples or a duration to cut up a recording.")
    return windows


def check_scales(scale: Any) -> dict[int, int | None]:
    """Map each scale to what its columns say of it, which for a plain 1 is nothing."""
    scales = check_several(scale, "scale", check_int)
    if scales == (1,) and not is_sequence(scale):
        return {1: None}
    return {each: each for each in scales}


def coarse_grain(x: Array, scale: int) -> Array:
    """Average runs of `scale` samples, dropping an incomplete last one."""
    runs = x[..., : x.shape[-1] // scale * scale].reshape(*x.shape[:-1], -1, scale)
    return runs.mean(axis=-1)


class Block(NamedTuple):
    """One task: a stretch of some epochs, and the windows over it."""

    samples: Array  # (n_epochs, n_channels, n_times), unchecked and of any dtype
    windows: Windows
    origin: Origin

    def of_signals(self, allow_nan: bool) -> "Block":
        """Leave out the stimulus channels, which belong in no pool."""
        description = self.origin.description
        if not description.stimuli:
            return self
        check_samples(self.samples, self.origin, allow_nan=allow_nan)
        origin = self.origin._replace(
            description=description.picked(description.signals)
        )
        return Block(self.samples[:, description.signals], self.windows, origin)

    def partly_missing(self) -> Iterator[tuple[Array, "Block"]]:
        """Yield the places of the windows in which a channel has only some samples.

        With them comes a block of those windows, where such a channel has none.
        """
        (samples,), (length, step) = to_float(self.samples), self.windows
        n_missing = self.windows.sums(np.isnan(samples))
        places = np.flatnonzero(((n_missing > 0) & (n_missing < length)).any(axis=0))
        views = sliding_window_view(samples, length, axis=1)[:, ::step]
        size = max(1, _limits.BLOCK_SIZE // (WINDOW_COPIES * len(samples) * length))
        for first in range(0, places.size, size):
            some = places[first : first + size]
            cut = np.where(n_missing[:, some, None] > 0, np.nan, views[:, some])
            end_to_end = cut.reshape(1, len(samples), -1)
            yield some, Block(end_to_end, Windows(length, length), self.origin)

    def is_thinned_below(self, ample: int) -> bool:
        """Say whether missing samples leave a window with some, but under `ample`."""
        if not 0 < ample <= self.windows.length:
            return False
        missing = np.isnan(to_float(self.samples))
        n_known = self.windows.sums(~missing[missing.any(axis=-1)])
        return bool(np.any((n_known > 0) & (n_known < ample)))

    def known_together(
        self, epoch: int | np.integer, channels: Sequence[int]
    ) -> "Block | None":
        """Return an epoch's samples at the times at which all these channels have one.

        The result is None if none is missing, or if under half of them are left.
        """
        samples = to_float(self.samples[epoch, channels])
        rest = samples.compress(~np.isnan(samples).any(axis=0), axis=1)
        if not samples.size / 2 <= rest.size < samples.size:
            return None
        return Block(rest[None], Windows(rest.shape[1], rest.shape[1]), Origin())

    def cut(self, allow_nan: bool) -> tuple[Array, Array]:
        """Check, and copy to (n_epochs, n_channels, n_windows, length) floats.

        Also say which windows of which channels hold a NaN. Those are all zeros.
        """
        n_epochs, n_channels, n_times = self.samples.shape
        size = n_epochs * n_channels * self.windows.count(n_times) * self.windows.length
        _limits.check_size(
            8 * WINDOW_COPIES * size, "Working on one window", "Set a shorter window="
        )
        check_samples(self.samples, self.origin, allow_nan=allow_nan)
        samples = to_float(self.samples) if allow_nan else np.asarray(self.samples)
        views = sliding_window_view(samples, self.windows.length, -1)
        windows = to_float(views[:, :, :: self.windows.step])
        if not allow_nan:
            return windows, np.zeros(windows.shape[:-1], bool)
        missing = np.asarray(np.isnan(windows).any(axis=-1))
        if missing.any():
            windows = to_float(np.where(missing[..., None], 0, windows))
        return windows, missing

    def at_scales(
        self, scales: Collection[int], embeddings: Sequence[Embedding]
    ) -> Iterator["Block"]:
        if max(scales) > 1:  # afterwards, an error could not name the sample
            check_samples(self.samples, self.origin, allow_nan=max(embeddings).omit_nan)
        for scale in scales:
            yield self if scale == 1 else self._coarse(scale, embeddings)

    def _coarse(self, scale: int, embeddings: Sequence[Embedding]) -> "Block":
        """Coarse-grain each window from its first sample, and lay them end to end."""
        widest = max(embeddings)
        n_epochs, n_channels, n_times = self.samples.shape
        length = self.windows.length // scale
        means = np.empty((n_epochs * n_channels, self.windows.count(n_times), length))
        coarse_means(
            to_float(self.samples).reshape(len(means), n_times),
            self.windows.step,
            scale,
            math.gcd(*(embedding.delay for embedding in embeddings)),
            widest.reach + widest.delay,  # some measures look one point further
            means,
        )
        samples = means.reshape(n_epochs, n_channels, -1)
        return Block(samples, Windows(length, length), self.origin)

    def trials_in_a_row(self, gap: int) -> "Block":
        """Make each window an epoch, which holds it of all trials, `gap` NaN apart."""
        length, step = self.windows
        cut = sliding_window_view(to_float(self.samples), length, -1)[:, :, ::step]
        padded = np.pad(cut, [(0, 0)] * 3 + [(0, gap)], constant_values=np.nan)
        _, n_channels, n_windows, _ = padded.shape
        samples = padded.swapaxes(0, 2).reshape(n_windows, n_channels, -1)
        return Block(samples, Windows(samples.shape[2], samples.shape[2]), self.origin)

    def flat_series(self) -> list[tuple[int, int]]:
        """Return each epoch and channel that is constant through some window."""
        length, step = self.windows
        if length >= self.origin.never_flat_for:
            return []
        samples = self.samples
        last = (self.windows.count(samples.shape[2]) - 1) * step  # window's start
        first, *others = (
            np.asarray(samples)[..., probe : probe + last + 1 : step]
            for probe in {0, length // 3, length // 2, length - 1}
        )
        suspect = np.ones(first.shape, bool)
        suspect[:, list(self.origin.description.stimuli)] = False
        for other in others:  # a few samples clear nearly all windows, at no cost
            suspect &= first == other
            if not suspect.any():
                return []
        found = []
        for epoch, channel in np.argwhere(suspect.any(axis=-1)).tolist():
            moves = np.diff(to_float(samples[epoch, channel])) != 0
            n_moves = np.r_[0, np.cumsum(moves)]  # up to each sample
            if (n_moves[: last + 1 : step] == n_moves[length - 1 :: step]).any():
                found.append((self.origin.epoch + epoch, channel))
        return found


def warn_of_flat(channels: Iterable[str], consequence: str) -> None:
    if names := list(dict.fromkeys(channels)):
        warn(
            f"The input is flat at {listing(names)}, in some windows or all, which "
            f"{consequence}. That counts as data, since it is not known to be a "
            "dropout. If it is one, declare sfreq= and units= with io.EpochArray or "
            "io.Recording, or make it NaN, as Preprocessor(flat_seconds=...) does."
        )


def warn_of_thinned() -> None:
    warn(
        "Missing samples leave some windows with fewer patterns than there are "
        "possible ones, so their entropies are too low. Leave out those epochs, or use "
        'time_course without nan_policy="omit", which gives NaN for such windows.',
        UndersamplingWarning,
    )


def check_long_enough(recording: Recording, length: int, what: str) -> None:
    longest = max(stretch.stop - stretch.start for stretch in recording.stretches)
    if longest >= length:
        return
    gaps = " without a gap" if len(recording.stretches) > 1 else ""
    message = f"window={length} needs as many samples, but {what} has {longest}{gaps}."
    if recording.shape[0] > recording.shape[1]:
        message += (
            f" It has {recording.shape[0]} channels: should you transpose it to "
            "(n_channels, n_times)?"
        )
    raise ValueError(message)


def window_starts(recording: Recording, windows: Windows) -> Array:
    """Return the first sample of each window; no window spans a gap."""
    starts = [
        indices(start, stop - windows.length + 1, windows.step)
        for start, stop, _ in recording.stretches
    ]
    return starts[0] if len(starts) == 1 else np.concatenate(starts)


def count_windows(recording: Recording, windows: Windows) -> int:
    return sum(windows.count(stop - start) for start, stop, _ in recording.stretches)


def spans(
    recording: Recording,
    windows: Windows,
    n_windows: int,
    within: Sequence[Stretch] | None = None,
) -> Iterator[tuple[int, Signal]]:
    """Yield spans of up to `n_windows` windows, each with its first sample."""
    for first, last, _ in within or recording.stretches:
        for start, stop in windows.spans(last - first, n_windows):
            if _are_sparse(recording, windows):
                stop -= (stop - start - windows.length) % windows.step
            yield first + start, signal_of(recording, first + start, first + stop)


def _are_sparse(recording: Recording, windows: Windows) -> bool:
    """Return whether more than a block lies between two windows; it stays unread."""
    return (windows.step - windows.length) * recording.shape[0] > _limits.BLOCK_SIZE


def read_windows(
    recording: Recording, windows: Windows, start: int, span: Signal
) -> tuple[Array, int]:
    """Return the samples of a span, and the step between the windows in them."""
    if is_array(recording) or not _are_sparse(recording, windows):
        return span.read(), windows.step
    starts = range(start, start + span.n_times, windows.step)
    parts = [signal_of(recording, one, one + windows.length).read() for one in starts]
    join = np.ma.concatenate if np.ma.isMaskedArray(parts[0]) else np.concatenate
    return join(parts, axis=1), windows.length


def complete_windows(
    chunks: Iterable[Array], windows: Windows, n_windows: int
) -> Iterator[tuple[int, Array]]:
    """Buffer a stream, and yield the samples of the windows that it has completed.

    Each span comes with its first sample, and holds about `n_windows` at most.
    """
    size = n_windows * windows.step
    pending: list[Array] = []  # the samples from `start` on
    start = received = 0
    for chunk in chunks:
        for offset in range(0, chunk.shape[1], size):
            piece = chunk[:, offset : offset + size]
            origin = Origin.in_recording(received)
            check_samples(piece[None], origin, allow_nan=True)
            # A copy, since acquisition loops refill one buffer.
            pending.append(to_float(piece)[:, max(0, start - received) :].copy())
            received += piece.shape[1]
            if count := windows.count(received - start):
                samples = np.concatenate(pending, axis=1)
                yield start, samples
                pending = [samples[:, count * windows.step :]]
                start += count * windows.step
