"""Continuous recordings of every accepted form, read span by span."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._utils._params import check_real
from .._utils._typing import Array
from ._channels import (
    check_same_channels,
    check_same_count,
    check_same_rate,
    name_channels,
)
from ._samples import as_numeric
from ._sources import as_source
from ._timeline import Stretch, check_events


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
            data._source if isinstance(data, Recording) else as_source(data)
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
            self.channel_names = self._name_channels(channel_names)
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

    def _name_channels(self, given: Any) -> tuple[str, ...]:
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
