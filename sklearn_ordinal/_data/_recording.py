"""Continuous recordings of every accepted form, read span by span."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import attrgetter, is_not
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._events._annotations import Annotation, is_bad, is_pause
from .._events._clock import Clock
from .._events._forms import check_events
from .._events._stretches import (
    Stretch,
    check_stretches,
    clipped,
    cut_at_gaps,
    gaps_marked_by,
    seen_from,
    to_samples_within,
)
from .._pickles import stored_in
from .._utils._params import check_prefixes
from .._utils._typing import Array, Names
from ._description import ChannelNotes, Description, types_by_name
from ._epoch_array import (
    carried_description,
    carried_subjects,
    gaps_of,
    with_description,
)
from ._layouts import refuse_other_clock, refuse_several_series
from ._missing import writable_floats
from ._samples import as_numeric
from ._sources import Source, wrap_source
from ._subjects import make_subjects


@stored_in("io")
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
    reject : str or sequence of str, default=None
        Turn the annotations whose text begins like this, in any letter case, into
        gaps. Spans marked "BAD" count as NaN in any case, unless this is `()`.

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
    path : pathlib.Path or None
        The file that it was read from.

    See Also
    --------
    read_recording : Opens a file as a recording.
    make_epochs : Cuts recordings into epochs.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import Recording
    >>> eeg = np.zeros((2, 1000))
    >>> Recording(eeg, sfreq=100, channel_names=["C3", "C4"], units="uV")
    <Recording of 2 channels, 1000 samples at 100 Hz>
    """

    annotations: tuple[Annotation, ...]
    start_time: datetime | None
    path: Path | None
    _keeps_bad_spans: bool
    _subject: Any = None  # its patient, if it came from a folder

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
        reject: Names | None = None,
    ) -> None:
        if start_time is not None and not isinstance(start_time, datetime):
            raise TypeError(f"start_time must be a datetime, got {start_time!r}.")
        if isinstance(data, Recording):
            vars(self).update(vars(data))
        else:
            self._take_from(data)
        had_rate = self.sfreq is not None
        self._declare(sfreq, channel_names, units)
        if self.sfreq and stretches is None:
            refuse_other_clock(data, self.sfreq)
        self.start_time = start_time or self.start_time
        if stretches is not None:
            self.stretches = check_stretches(stretches, self.shape[1])

        if reject is not None:
            self._keeps_bad_spans = not check_prefixes(reject, "reject")
        carried = self.annotations
        if annotations is not None:
            self.annotations = check_events(annotations, "annotations", clock_of(self))
        # The marks of a Recording with a rate are in its stretches already.
        is_cut = isinstance(data, Recording) and had_rate and stretches is None
        gaps = [] if is_cut else gaps_marked_by(carried)
        if annotations is not None or reject is not None:
            gaps += gaps_marked_by(self.annotations, check_prefixes(reject, "reject"))
        if self.sfreq:
            self.stretches = cut_at_gaps(self.stretches, gaps, self.sfreq)
        elif reject is not None and not self._keeps_bad_spans:
            raise ValueError("reject needs the rate, since events are in seconds.")

    def _take_from(self, data: Any) -> None:
        """Wrap anything but a Recording, with all that it says of itself."""
        refuse_several_series(data)
        source = self._source = wrap_source(data)
        self.shape = _check_shape(source)
        self.sfreq: float | None = getattr(source, "sfreq", None)
        self.channel_names: tuple[str, ...] | None = getattr(
            source, "channel_names", None
        )
        units = getattr(source, "units", None)  # other libraries mean other things
        self.units = tuple(units) if isinstance(units, tuple | list) else None
        self.annotations = check_events(
            getattr(source, "annotations", ()), "annotations"
        )
        if (around := gaps_of(data)) is not None:
            self.stretches = clipped(around, self.shape[1], self.sfreq)
        else:
            whole = [Stretch(0, self.shape[1], 0.0)]
            parts = getattr(source, "stretches", whole)
            self.stretches = tuple(Stretch(*part) for part in parts)
        self.start_time = getattr(source, "start_time", None)
        path = getattr(source, "path", None)
        self.path = path if isinstance(path, Path) else None
        self._mne_offset: float = getattr(source, "mne_offset", 0.0)
        self._doubts: dict[str, str] = getattr(source, "doubts", {})
        self._types: dict[str, str] = getattr(source, "types", {})
        self._bads: tuple[str, ...] = getattr(source, "bads", ())
        self._keeps_bad_spans = getattr(source, "keeps_bad_spans", False)
        self._subject = getattr(source, "subject", None)
        if (subjects := carried_subjects(data)) is not None and not subjects.ndim:
            self._subject = None if subjects["origin"] else subjects["label"].item()
        if carried := carried_description(data):
            self._types = types_by_name(carried)

    def _declare(self, sfreq: Any, channel_names: Any, units: Any) -> None:
        carried = description_of(self)
        declared = carried.declaring(sfreq, channel_names, units)
        self.sfreq, self.units = declared.sfreq, declared.units
        if channel_names is not None and declared.channel_names:
            self.channel_names = declared.channel_names
            pairs = zip(carried.channel_names or (), self.channel_names, strict=False)
            self._doubts, self._types, self._bads = notes_of(self).renamed(dict(pairs))

    def __getstate__(self) -> dict[str, Any]:
        # A frame or a Raw is stored as itself, so that no private class is named.
        source = getattr(self._source, "wrapped", self._source)
        # A path is stored as text, which opens on every system.
        return vars(self) | {"_source": source, "path": self.path and str(self.path)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._source = wrap_source(state["_source"])
        self.path = state["path"] and Path(state["path"])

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
        stop = max(start, stop)
        samples = span_of(self, start, stop).read()
        description = description_of(self)
        gaps = None
        if has_gaps(self):
            gaps = seen_from(self.stretches, range(start, stop), self.sfreq)
        subjects = subjects_at(self, start)
        if gaps is not None or subjects is not None or not description.is_bare:
            if isinstance(samples, np.ma.MaskedArray):
                samples = writable_floats(samples)
            marked = marks_of(self, start, stop).as_mask(samples.shape)
            samples = with_description(
                samples, description, subjects=subjects, gaps=gaps, marked=marked
            )
        return samples[channels][..., ::step]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        samples = span_of(self, 0, self.shape[1]).read()
        if np.ma.is_masked(samples):
            samples = np.ma.filled(samples.astype(float), np.nan)
        return np.array(samples, dtype) if copy else np.asarray(samples, dtype)

    @property
    def end_seconds(self) -> float:
        """The second at which it ends, gaps included; NaN without a rate."""
        last = self.stretches[-1]
        return last.onset + (self.shape[1] - last.start) / (self.sfreq or np.nan)


def _check_shape(source: Source) -> tuple[int, int]:
    shape = tuple(source.shape)
    n_channels = shape[0] if len(shape) == 2 else 1
    if len(shape) not in (1, 2) or not np.isfinite(shape).all() or not n_channels:
        raise ValueError(
            "A recording must be (n_channels, n_times) or (n_times,), of known "
            f"length, got shape {source.shape}."
        )
    return int(n_channels), int(shape[-1])


# What the rest of the package may know of a recording, beyond its public attributes.


class Span(NamedTuple):
    """Samples that whoever receives this reads themselves."""

    source: Source
    start: int
    stop: int

    def read(self) -> Array:
        samples = as_numeric(self.source[..., self.start : self.stop])
        return samples[None] if samples.ndim == 1 else samples


# Unlike a function of ours, this pickles without naming a private module.
source_of = attrgetter("_source")


def span_of(recording: Recording, start: int, stop: int) -> Span:
    source = recording._source
    if hasattr(source, "defer"):
        return Span(source.defer(start, stop), 0, stop - start)
    if is_array(recording) or getattr(source, "in_memory", False):
        # Sent to another process, the whole source would be pickled for each span.
        return Span(source[..., start:stop], 0, stop - start)
    return Span(source, start, stop)


def is_array(recording: Recording) -> bool:
    """Return whether its spans are views, which cost nothing."""
    return isinstance(recording._source, np.ndarray)


def nanoseconds_to_read(recording: Recording) -> float:
    """Guess the time that all its samples take to come, to decide on parallel work."""
    if is_array(recording):
        return 0
    from_a_file = 2 * recording.shape[0] * recording.shape[1]
    return getattr(recording._source, "nanoseconds", from_a_file)


def name_of(recording: Recording, index: int) -> str:
    """Return its place in a list, with the name of its file, for a message."""
    return f"{index} ({recording.path.name})" if recording.path else str(index)


def has_gaps(recording: Recording) -> bool:
    first = recording.stretches[0]
    return (first.start, first.stop) != (0, recording.shape[1])


def description_of(recording: Recording) -> Description:
    names, types = recording.channel_names, None
    if names and recording._types:
        types = tuple(recording._types.get(name, "") for name in names)
    return Description(
        recording.shape[0], recording.sfreq, names, recording.units, types
    )


class Marks(NamedTuple):
    """What is marked bad within some samples."""

    channels: list[int]
    spans: list[tuple[int, int]]  # in samples, from the first of them

    def as_mask(self, shape: tuple[int, ...]) -> Array | None:
        if not (self.channels or self.spans):
            return None
        mask = np.zeros(shape, bool)
        mask[self.channels] = True
        for start, stop in self.spans:
            mask[:, start:stop] = True
        return mask


def marks_of(recording: Recording, start: int, stop: int) -> Marks:
    names = recording.channel_names or ()
    channels = [k for k, name in enumerate(names) if name in recording._bads]
    spans = np.clip(_bad_samples(recording) - start, 0, stop - start)
    return Marks(channels, spans[spans[:, 0] < spans[:, 1]].tolist())


def bad_spans_of(recording: Recording) -> list[Annotation]:
    if recording._keeps_bad_spans or not recording.sfreq:
        return []
    # A pause is a gap between the stretches, so it holds no samples to mark.
    return [e for e in recording.annotations if is_bad(e.text) and not is_pause(e.text)]


# Each slice asks, and a night can have many thousands of annotations.
_BAD_SAMPLES: WeakKeyDictionary[Recording, tuple[tuple, Array]] = WeakKeyDictionary()


def _bad_samples(recording: Recording) -> Array:
    """Return the start and the stop of each span that is marked bad."""
    basis = recording.annotations, recording.stretches, recording.sfreq
    known_for, samples = _BAD_SAMPLES.get(recording, ((), np.empty((0, 2), np.int64)))
    if not known_for or any(map(is_not, basis, known_for)):
        seconds = np.reshape([event[:2] for event in bad_spans_of(recording)], (-1, 2))
        parts = [np.empty((0, 2), np.int64)]
        for stretch in recording.stretches if seconds.size else ():
            spans = to_samples_within(stretch, seconds, recording.sfreq or 1)
            parts.append(spans[spans[:, 0] < spans[:, 1]])
        samples = np.concatenate(parts)
        _BAD_SAMPLES[recording] = basis, samples
    return samples


def keeps_bad_spans(recording: Recording) -> bool:
    return recording._keeps_bad_spans


def subject_of(recording: Recording) -> Any:
    return recording._subject


def subjects_at(recording: Recording, start: int) -> Array | None:
    """Return the subject as the samples from `start` on carry it."""
    subject = recording._subject
    return None if subject is None else make_subjects(subject, start)


def with_subject(recording: Recording, subject: Any) -> Recording:
    owned = Recording(recording)
    owned._subject = subject
    return owned


def dates_of(recording: Recording) -> Any:
    """Return the DatetimeIndex of the data frame that it wraps, if there is one."""
    index = getattr(getattr(recording._source, "wrapped", None), "index", None)
    return index if hasattr(index, "tz") else None


def notes_of(recording: Recording) -> ChannelNotes:
    return ChannelNotes(recording._doubts, recording._types, recording._bads)


def with_notes(recording: Recording, notes: ChannelNotes) -> Recording:
    """Return a copy that also has these notes, as from a file beside its own."""
    noted = Recording(recording)
    noted._doubts = recording._doubts | notes.doubts
    noted._types = recording._types | notes.types
    noted._bads = (*recording._bads, *notes.bads)
    return noted


def clock_of(recording: Recording) -> Clock:
    return Clock(
        path=recording.path,
        start_time=recording.start_time,
        end=recording.end_seconds if recording.sfreq else None,
        sfreq=recording.sfreq,
        stretches=recording.stretches,
        annotations=recording.annotations,
        mne_offset=recording._mne_offset,
    )
