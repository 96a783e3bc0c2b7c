"""Windows along a recording. None spans a gap."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._data._recording import Recording, is_array
from .._data._samples import Origin, check_samples, to_float
from .._data._signals import Signal, signal_of
from .._utils import _limits
from .._utils._numbers import indices
from .._utils._typing import Array
from ._windows import Windows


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
    recording: Recording, windows: Windows, n_windows: int
) -> Iterator[tuple[int, Signal]]:
    """Yield spans of up to `n_windows` windows, each with its first sample."""
    for first, last, _ in recording.stretches:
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
