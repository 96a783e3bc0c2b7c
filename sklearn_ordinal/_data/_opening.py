"""Continuous input for analysis: opened, then read by spans or as a stream.

What is read here has NaN wherever the recording has no signal.
"""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._description import Description, compare, converted, refuse_channels, unit_gains
from ._epoch_array import EpochArray, gaps_of
from ._layouts import refuse_transposed
from ._missing import (
    dropout_length,
    stream_without_dropouts,
    without_dropouts,
    writable_floats,
)
from ._recording import (
    Marks,
    Recording,
    Span,
    description_of,
    has_gaps,
    marks_of,
    notes_of,
    span_of,
)
from ._samples import to_float
from ._sources import is_epochs, is_mne

_LONG_SPAN = 100  # times the shortest dropout


def is_continuous(X: Any) -> bool:
    return isinstance(X, Recording) or (is_mne(X) and not is_epochs(X))


def open_recording(data: Any, sfreq: float | None = None) -> Recording:
    """Wrap any accepted form, with its rate, names, units, events and gaps."""
    recording = wrap_recording(data, sfreq)
    if not isinstance(data, Recording | EpochArray) and not recording.channel_names:
        refuse_transposed(*recording.shape, "The recording", "Recording")
    return recording


def wrap_recording(data: Any, sfreq: float | None = None) -> Recording:
    """Do `open_recording` for input that may be as short as it likes."""
    if isinstance(data, Recording) and sfreq in (None, data.sfreq):
        return data
    return Recording(data, sfreq=sfreq)


def open_timed_recordings(X: Any, sfreq: float | None = None) -> list[Recording]:
    """Open a list of recordings that events, which are in seconds, belong to."""
    is_one = is_continuous(X) or getattr(X, "ndim", None) == 2
    if is_one or isinstance(X, str | os.PathLike):
        raise TypeError("X must be a list of recordings: for one, pass [recording].")
    recordings = [open_recording(data, sfreq) for data in X]
    for recording in recordings:
        require_rate(recording.sfreq)
    return recordings


def require_rate(sfreq: float | None) -> float:
    if sfreq is None:
        raise ValueError(
            "Events are in seconds, so the rate is needed: pass sfreq=, or a Recording."
        )
    return sfreq


def refuse_doubtful_channels(recording: Recording) -> None:
    refuse_channels(notes_of(recording).doubts)


class Signal(NamedTuple):
    """Samples of one stretch that whoever receives this reads themselves."""

    span: Span  # with margins, in which a dropout may begin or go on
    kept: slice
    description: Description
    marks: Marks
    # A long span has no margins, since cutting them off would cost a copy of it. Its
    # ends are read once more instead, with margins: where each lies, and its signal.
    ends: tuple[tuple[slice, "Signal"], ...] = ()

    @property
    def n_times(self) -> int:
        return self.kept.stop - self.kept.start

    def read(self) -> Array:
        samples = self._without_dropouts()
        if (marked := self.marks.as_mask(samples.shape)) is not None:
            samples = writable_floats(samples)
            samples[marked] = np.nan
        return samples

    def _without_dropouts(self) -> Array:
        samples = without_dropouts(self.span.read(), self.description)[:, self.kept]
        for place, end in self.ends:
            if (lost := np.isnan(to_float(end._without_dropouts()))).any():
                samples = writable_floats(samples)
                samples[:, place][lost] = np.nan
        return samples

    def losses(self) -> dict[str, Array]:
        """Count each channel's samples that `read` gives as NaN, by cause."""
        stages = self.span.read()[:, self.kept], self._without_dropouts(), self.read()
        missing, flat, lost = (np.isnan(to_float(samples)) for samples in stages)
        masks = {
            "missing": missing,
            "flat": flat & ~missing,
            "marked bad": lost & ~flat,
        }
        return {cause: mask.sum(axis=1) for cause, mask in masks.items()}


def signal_of(recording: Recording, start: int, stop: int) -> Signal:
    description, stretches = description_of(recording), recording.stretches
    stretch = stretches[bisect_right(stretches, start, key=lambda s: s.start) - 1]
    margin = dropout_length(description)
    first = max(start - margin, stretch.start)
    last = min(stop + margin, stretch.stop)
    ends: tuple = ()
    if stop - start > _LONG_SPAN * margin and (first, last) != (start, stop):
        first, last = start, stop
        ends = (
            (slice(margin), signal_of(recording, start, start + margin)),
            (slice(-margin, None), signal_of(recording, stop - margin, stop)),
        )
    return Signal(
        span_of(recording, first, last),
        slice(start - first, stop - first),
        description,
        marks_of(recording, start, stop),
        ends,
    )


class Stream(NamedTuple):
    first: Recording  # its description is that of the stream
    chunks: Iterator[Array]  # the first included, in its units, and NaN if missing


def read_stream(chunks: Iterable[Any], sfreq: float | None) -> Stream | None:
    """Read the first chunk, if there is one, and the others as they are asked for."""
    if len(getattr(chunks, "shape", range(3))) != 3:
        raise TypeError(
            "chunks is one recording: pass it to time_course(), or cut it up."
        )
    iterator = iter(chunks)
    for data in iterator:
        first = wrap_recording(data, sfreq)
        # Short chunks of many channels are common, so only huge counts are doubted.
        if first.shape[0] > 256:
            open_recording(data)
        samples = _held_to(first, chain([data], iterator), sfreq)
        return Stream(first, stream_without_dropouts(samples, description_of(first)))
    return None


def _held_to(
    first: Recording,
    chunks: Iterable[Any],
    sfreq: float | None,
) -> Iterator[Array]:
    known = description_of(first)
    reference = "chunk 0"
    checked = {known}
    onsets: set[float] = set()  # of the stretches that slices were taken from
    for index, data in enumerate(chunks):
        chunk = wrap_recording(data, sfreq) if index else first
        description = description_of(chunk)
        if description not in checked:
            found = converted(description, known)
            compare(found, known, f"Chunk {index}", reference)
            checked.add(description)
            if (completed := known.completed_by(description)) != known:
                known, reference = completed, f"chunk {index}"
        if chunk.shape[1]:
            onsets |= {stretch.onset for stretch in gaps_of(data) or ()}
            if has_gaps(chunk) or len(onsets) > 1:
                raise ValueError(
                    f"Chunk {index} has gaps, or follows one, which a stream cannot "
                    "know of. Use time_course(), or stream each stretch by itself."
                )
        samples = span_of(chunk, 0, chunk.shape[1]).read()
        marked = marks_of(chunk, 0, chunk.shape[1]).as_mask(chunk.shape)
        if marked is not None:
            samples = np.where(marked, np.nan, to_float(samples))
        gains = unit_gains(description, known)
        yield samples if gains is None else samples * gains
