"""Continuous recordings of every accepted form, read span by span."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ._channels import (
    check_same_channels,
    check_same_count,
    check_same_rate,
    name_channels,
)
from ._epochs import is_mne
from ._params import check_real
from ._samples import as_numeric
from ._typing import Array
from ._windows import Windows


class Annotation(NamedTuple):
    """An event, in seconds from the first sample."""

    start: float
    stop: float
    text: str = ""


class Stretch(NamedTuple):
    """Samples recorded without a gap, and the second at which they begin."""

    start: int
    stop: int
    onset: float


class Recording:
    """A multichannel series together with its rate, channel names and annotations.

    Whatever takes a recording wraps its input in this class; do so yourself to
    describe a bare array. Nothing is read until it is sliced: `recording[:, a:b]`.

    Parameters
    ----------
    data : array-like, data frame, mne.io.Raw or Recording
        `(n_channels, n_times)` or 1-D; anything sliceable with a shape, such as a
        memory map, Zarr or Dask array. A data frame has a column for each channel.
    sfreq : float, default=None
        Sampling rate in Hz, where `data` carries none.
    channel_names : sequence of str, default=None
        By default those of `data`, if it has any.
    annotations : sequence of (start, stop, text), default=None
        Events in seconds; by default those of `data`.

    Attributes
    ----------
    shape : tuple of int
        `(n_channels, n_times)`.
    sfreq : float or None
        The sampling rate.
    channel_names : tuple of str or None
        The names.
    annotations : tuple of (start, stop, text)
        The events.
    stretches : tuple of (start, stop, onset)
        The runs of samples without a gap, each with its start in seconds.
    units : tuple of str or None
        The unit of each channel, if it was read from a file.
    """

    def __init__(
        self,
        data: Any,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        annotations: Iterable[Sequence] | None = None,
    ) -> None:
        self._source: Any = (
            data._source if isinstance(data, Recording) else _adapt(data)
        )
        described = data if isinstance(data, Recording) else self._source
        *channels, n_times = shape = tuple(self._source.shape) or (np.nan,)
        if len(shape) > 2 or not np.isfinite(shape).all() or channels == [0]:
            raise ValueError(
                "A recording must be (n_channels, n_times) or (n_times,), of known "
                f"length, got shape {self._source.shape}."
            )
        self.shape = (int(channels[0]) if channels else 1, int(n_times))
        self.sfreq: float | None = getattr(described, "sfreq", None)
        if sfreq is not None:
            sfreq = check_real(sfreq, "sfreq")
            check_same_rate(self.sfreq or sfreq, sfreq, "The recording", "sfreq=")
            self.sfreq = sfreq
        self.channel_names = getattr(described, "channel_names", None)
        if channel_names is not None:
            self.channel_names = self.name_channels(channel_names)
        if annotations is None:
            annotations = getattr(described, "annotations", ())
        self.annotations = check_events(annotations, "annotations")
        whole = (Stretch(0, self.shape[1], 0.0),)
        self.stretches: tuple[Stretch, ...] = getattr(described, "stretches", whole)
        self.units = getattr(described, "units", None)

    def __repr__(self) -> str:
        rate = f" at {self.sfreq:g} Hz" if self.sfreq else ""
        return f"<Recording of {self.shape[0]} channels, {self.shape[1]} samples{rate}>"

    def __getitem__(self, key: Any) -> Array:
        channels, times = key if isinstance(key, tuple) else (key, slice(None))
        if not isinstance(times, slice) or (times.step or 1) < 0:
            raise TypeError(
                "Index time with a forward slice: recording[:, start:stop]."
            )
        start, stop, step = times.indices(self.shape[1])
        return self._span(start, max(start, stop)).read()[channels][..., ::step]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        samples = self[:]
        if np.ma.is_masked(samples):
            samples = np.ma.filled(samples.astype(float), np.nan)
        return np.array(samples, dtype) if copy else np.asarray(samples, dtype)

    def name_channels(self, given: Any) -> tuple[str, ...]:
        """Return the names `given`, if they fit, or else the own or default ones."""
        return name_channels(given, self.channel_names, self.shape[0])

    def _span(self, start: int, stop: int) -> "Span":
        source = self._source
        if isinstance(source, np.ndarray) or getattr(source, "in_memory", False):
            # Sent to another process, the whole source would be pickled for each span.
            return Span(source[..., start:stop], 0, stop - start)
        return Span(source, start, stop)


class Span(NamedTuple):
    """Samples that whoever receives this reads themselves."""

    source: Any
    start: int
    stop: int

    def read(self) -> Array:
        samples = as_numeric(self.source[..., self.start : self.stop])
        return samples[None] if samples.ndim == 1 else samples


def check_events(events: Iterable[Sequence], name: str) -> tuple[Annotation, ...]:
    checked = []
    for event in events:
        try:
            start, stop, *text = event
            annotation = Annotation(float(start), float(stop), *map(str, text))
        except (TypeError, ValueError):
            annotation = Annotation(np.nan, np.nan)
        if isinstance(event, str) or not annotation.start <= annotation.stop:
            raise ValueError(
                f"{name} must hold (start, stop) or (start, stop, text) in seconds, "
                f"with start <= stop; got {event!r}."
            )
        checked.append(annotation)
    return tuple(checked)


def check_alike(
    recording: Recording, other: Recording, what: str, reference: str
) -> None:
    check_same_count(recording.shape[0], other.shape[0], what, reference)
    if recording.channel_names and other.channel_names:
        check_same_channels(
            recording.channel_names, other.channel_names, what, reference
        )
    if recording.sfreq and other.sfreq:
        check_same_rate(recording.sfreq, other.sfreq, what, reference)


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
        np.arange(start, stop - windows.length + 1, windows.step)
        for start, stop, _ in recording.stretches
    ]
    return starts[0] if len(starts) == 1 else np.concatenate(starts)


def count_windows(recording: Recording, windows: Windows) -> int:
    return sum(windows.count(stop - start) for start, stop, _ in recording.stretches)


def spans(
    recording: Recording, windows: Windows, n_windows: int
) -> Iterator[tuple[int, Span]]:
    """Yield spans of up to `n_windows` windows, each with its first sample."""
    for first, last, _ in recording.stretches:
        for start, stop in windows.spans(last - first, n_windows):
            yield first + start, recording._span(first + start, first + stop)


def to_seconds(samples: Array, sfreq: float, stretches: Sequence[Stretch]) -> Array:
    if len(stretches) <= 1:
        return samples / sfreq
    starts, _, onsets = np.array(stretches).T
    index = np.searchsorted(starts, samples, side="right") - 1
    return onsets[index] + (samples - starts[index]) / sfreq


def _adapt(data: Any) -> Any:
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"Open {data!r} with sklearn_ordinal.io.read_edf first.")
    if is_mne(data):
        if not hasattr(data, "n_times"):
            raise TypeError(f"Expected a continuous mne.io.Raw, got {type(data)}.")
        return _Raw(data)
    if hasattr(data, "columns"):
        return _Frame(data)
    is_series = hasattr(data, "to_numpy") and np.ndim(data) == 1
    if is_series or not (hasattr(data, "shape") and hasattr(data, "__getitem__")):
        return as_numeric(data)
    return as_numeric(data) if hasattr(data, "toarray") else data


class _Frame:
    in_memory = True

    def __init__(self, frame: Any) -> None:
        self.rows = getattr(frame, "iloc", frame)
        self.shape = frame.shape[::-1]
        names = [str(column) for column in frame.columns]
        self.channel_names = name_channels(names, None, len(names))

    def __getitem__(self, key: tuple) -> Array:
        return as_numeric(self.rows[key[-1]]).T


class _Raw:
    def __init__(self, raw: Any) -> None:
        self.raw, self.in_memory = raw, raw.preload
        self.shape = len(raw.ch_names), int(raw.n_times)
        self.sfreq, self.channel_names = float(raw.info["sfreq"]), tuple(raw.ch_names)
        marks = raw.annotations
        onsets = marks.onset - raw.first_time
        self.annotations = list(
            zip(onsets, onsets + marks.duration, marks.description, strict=True)
        )
        # MNE marks the seams of concatenated recordings.
        seams = onsets[[text == "EDGE boundary" for text in marks.description]]
        bounds = sorted({0, self.shape[1], *(round(t * self.sfreq) for t in seams)})
        self.stretches = tuple(
            Stretch(a, b, a / self.sfreq) for a, b in pairwise(bounds)
        )

    def __getitem__(self, key: tuple) -> Array:
        start, stop = key[-1].start, key[-1].stop
        if start == stop:
            return np.empty((self.shape[0], 0))
        return self.raw.get_data(start=start, stop=stop, verbose=False)
