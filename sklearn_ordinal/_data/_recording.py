"""Continuous recordings of every accepted form, read span by span."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._channels import name_channels
from ._description import Description
from ._doubts import warn_if_transposed, warn_of_channels
from ._epoch_array import EpochArray, describe
from ._events import check_events
from ._samples import as_numeric
from ._sources import Source, as_source
from ._stretches import Stretch, check_stretches, cut_at_marks


class Recording:
    """A multichannel series with its rate, channel names, units, events and gaps.

    Whatever takes a recording wraps its input in this class; do so yourself to
    describe a bare array. Nothing is read until it is sliced: `recording[:, a:b]`.

    Parameters
    ----------
    data : array-like, data frame, mne.io.Raw, mne.Evoked or Recording
        `(n_channels, n_times)` or 1-D; anything sliceable with a shape, such as a
        memory map, Zarr or Dask array. A data frame has a column for each channel.
    sfreq : float, default=None
        Sampling rate in Hz, where `data` carries none.
    channel_names : sequence of str, default=None
        By default those of `data`, if it has any.
    annotations : sequence of (start, stop, text), default=None
        Events in seconds, also as a data frame; by default those of `data`. MNE's
        marks "BAD_ACQ_SKIP" and "EDGE boundary", and EEGLAB's "boundary", are gaps.
    units : str or sequence of str, default=None
        The unit of all channels, such as "uV", or of each, where `data` carries none.
    stretches : sequence of (start, stop, onset), default=None
        The runs of samples without a gap, each with the second at which it begins;
        by default those of `data`. Samples outside them are never analysed.
    start_time : datetime.datetime, default=None
        When the first sample was recorded; by default as `data` says.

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
        The unit of each channel; "" where it is unknown.
    start_time : datetime.datetime or None
        When the first sample was recorded.

    See Also
    --------
    read_edf : Opens a file as a recording.
    make_epochs : Cuts recordings into epochs.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import Recording
    >>> eeg = np.zeros((2, 1000))
    >>> Recording(eeg, sfreq=100, channel_names=["C3", "C4"], units="uV")
    <Recording of 2 channels, 1000 samples at 100 Hz>
    """

    def __init__(
        self,
        data: Any,
        *,
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        annotations: Iterable[Sequence] | None = None,
        units: str | Sequence[str] | None = None,
        stretches: Iterable[Sequence] | None = None,
        start_time: datetime | None = None,
    ) -> None:
        if isinstance(data, EpochArray) and data._numbered:
            data = np.asarray(data)  # its columns and times stay as they were released
        self._source: Source = (
            data._source if isinstance(data, Recording) else as_source(data)
        )
        known = data if isinstance(data, Recording) else self._source
        *channels, n_times = shape = tuple(self._source.shape) or (np.nan,)
        if len(shape) > 2 or not np.isfinite(shape).all() or channels == [0]:
            raise ValueError(
                "A recording must be (n_channels, n_times) or (n_times,), of known "
                f"length, got shape {self._source.shape}."
            )
        self.shape = (int(channels[0]) if channels else 1, int(n_times))
        own = _carried(known, self.shape[0]).declaring(sfreq, channel_names, units)
        _, self.sfreq, self.channel_names, self.units = own

        stretches_kept = annotations is None and stretches is None
        if annotations is None:
            annotations = getattr(known, "annotations", ())
        self.annotations = check_events(annotations, "annotations")
        if stretches is None:
            stretches = getattr(known, "stretches", [Stretch(0, self.shape[1], 0.0)])
            self.stretches = tuple(Stretch(*stretch) for stretch in stretches)
        else:
            self.stretches = check_stretches(stretches, self.shape[1])
        # A recording's own marks have been applied, unless it lacked a rate.
        unchanged = isinstance(data, Recording) and data.sfreq and stretches_kept
        if self.sfreq and not unchanged:
            marks = (*self.annotations, *getattr(known, "annotations", ()))
            self.stretches = cut_at_marks(self.stretches, marks, self.sfreq)
        if start_time is not None and not isinstance(start_time, datetime):
            raise TypeError(f"start_time must be a datetime, got {start_time!r}.")
        self.start_time = start_time or getattr(known, "start_time", None)

    def __getstate__(self) -> dict[str, Any]:
        # A frame or a Raw is stored as itself, so that no private class is named.
        return vars(self) | {"_source": getattr(self._source, "wrapped", self._source)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {"start_time": None} | state, _source=as_source(state["_source"])
        )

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
        samples = self._span(start, max(start, stop)).read()
        if not (self._description.is_bare or isinstance(samples, np.ma.MaskedArray)):
            samples = describe(samples, self._description, numbered=True)
        return samples[channels][..., ::step]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        samples = self[:]
        if np.ma.is_masked(samples):
            samples = np.ma.filled(samples.astype(float), np.nan)
        return np.array(samples, dtype) if copy else np.asarray(samples, dtype)

    @property
    def _description(self) -> Description:
        return Description(self.shape[0], self.sfreq, self.channel_names, self.units)

    @property
    def _end(self) -> float:
        """The second at which it ends, gaps included; NaN without a rate."""
        start, _, onset = self.stretches[-1]
        return onset + (self.shape[1] - start) / (self.sfreq or np.nan)

    @property
    def _doubts(self) -> dict[str, str]:
        return getattr(self._source, "doubts", {})

    def _name_channels(self, given: Any) -> tuple[str, ...]:
        """Return the names `given`, if they fit, or else the own or default ones."""
        return name_channels(given, self.channel_names, self.shape[0])

    def _span(self, start: int, stop: int) -> "Span":
        source = self._source
        if hasattr(source, "defer"):
            return Span(source.defer(start, stop), 0, stop - start)
        if isinstance(source, np.ndarray) or getattr(source, "in_memory", False):
            # Sent to another process, the whole source would be pickled for each span.
            return Span(source[..., start:stop], 0, stop - start)
        return Span(source, start, stop)


class Span(NamedTuple):
    """Samples that whoever receives this reads themselves."""

    source: Source
    start: int
    stop: int

    def read(self) -> Array:
        samples = as_numeric(self.source[..., self.start : self.stop])
        return samples[None] if samples.ndim == 1 else samples


def _carried(source: Any, n_channels: int) -> Description:
    units = getattr(source, "units", None)  # other libraries mean other things by it
    return Description(
        n_channels,
        getattr(source, "sfreq", None),
        getattr(source, "channel_names", None),
        tuple(units) if isinstance(units, tuple | list) else None,
    )


def read_recording(data: Any, sfreq: float | None = None) -> Recording:
    """Wrap data that are about to be analysed, and warn of what looks wrong."""
    recording = Recording(data, sfreq=sfreq)
    warn_of_channels(recording._doubts)
    if not recording.channel_names:
        warn_if_transposed(*recording.shape, "The recording")
    return recording
