"""MNE's objects, data frames and arrays as a `Source`, without importing MNE."""

import os
import re
import threading
from datetime import timedelta
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from .._events._stretches import Stretch
from .._utils._typing import Array
from ._description import Description, name_channels
from ._layouts import column_doubts
from ._samples import as_numeric

_UNITS = {107: "V", 112: "T", 201: "T/m"}  # by MNE's codes
_KNOWS_ITS_ZONE = re.compile(r"\.fif(\.gz)?$|\.mff\b", re.I)
# `verbose=` swaps MNE's global log level, which two threads would not swap back.
_LOG_LEVEL = threading.Lock()


def is_mne(X: Any) -> bool:
    return all(hasattr(type(X), name) for name in ("get_data", "ch_names"))


def is_epochs(instance: Any) -> bool:
    return hasattr(instance, "drop_bad")


def mne_samples(instance: Any) -> Array:
    """Return all samples, with NaN in the channels that are marked bad."""
    if is_epochs(instance):
        with _LOG_LEVEL:
            samples = as_numeric(instance.get_data(copy=False, verbose=False))
    else:
        samples = as_numeric(instance.get_data())
    if bads := instance.info["bads"]:
        return np.where(np.isin(instance.ch_names, bads)[:, None], np.nan, samples)
    return samples


def mne_description(instance: Any) -> Description:
    info = instance.info
    names = tuple(map(str, instance.ch_names))
    units = tuple(_UNITS.get(channel["unit"], "") for channel in info["chs"])
    types = tuple(mne_types(instance).values())
    return Description(
        len(names), float(info["sfreq"]), names, units if any(units) else None, types
    )


def mne_doubts(instance: Any) -> dict[str, str]:
    """Say why each channel that must not be analysed is refused."""
    return dict.fromkeys(
        _upsampled(instance),
        "were upsampled by MNE from a lower rate, which changes their patterns. Drop "
        "them, or open channels of one rate with io.read_edf(path, channels=...)",
    )


def mne_types(instance: Any) -> dict[str, str]:
    """Return the type of each channel, such as "seeg" or "ecg"."""
    types = instance.get_channel_types()
    if set(types) == {"misc"}:  # which is what MNE says when it was not told
        types = [""] * len(types)
    return dict(zip(instance.ch_names, types, strict=True))


def _upsampled(raw: Any) -> list[str]:
    # MNE keeps an EDF file's own rates only in private attributes.
    try:
        extras = raw._raw_extras[0]
        counts = extras["n_samps"][extras["sel"]]
        seconds = extras["record_length"][0] / extras["record_length"][1]
        highest = min(counts.max(), raw.info["sfreq"] * seconds * (1 - 1e-6))
        picks = zip(raw.ch_names, raw._read_picks[0], strict=True)
        return [name for name, i in picks if i < len(counts) and counts[i] < highest]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        return []


class Source(Protocol):
    """Where a `Recording` gets its samples, as from an array or a file.

    It may also have any of a recording's attributes, such as `sfreq`; the fields of
    `ChannelNotes`; `keeps_bad_spans`; `subject`; `mne_offset`, as in `Clock`; the
    `nanoseconds` that reading it all takes; and `in_memory`, which is true if pickling
    it would copy all samples. Otherwise workers are sent the source itself, or, if it
    has `defer(start, stop)`, the smaller source that this returns.
    """

    @property
    def shape(self) -> tuple[int, ...]:
        """`(n_channels, n_times)` or `(n_times,)`."""

    def __getitem__(self, key: Any, /) -> Any:
        """Return the samples of `[..., start:stop]`."""


def wrap_source(data: Any) -> Source:
    if isinstance(data, str | os.PathLike):
        raise TypeError(
            f"Open {data!r} with sklearn_ordinal.io.read_recording or read_edf first."
        )
    if is_mne(data):
        if is_epochs(data):
            raise TypeError(
                f"Expected a continuous mne.io.Raw or an Evoked, got {type(data)}. "
                "Epochs go to fit and transform as they are."
            )
        return _Raw(data) if hasattr(data, "n_times") else _Evoked(data)
    if hasattr(data, "columns"):
        return _Frame(data)
    is_series = hasattr(data, "to_numpy") and np.ndim(data) == 1
    if is_series or not (hasattr(data, "shape") and hasattr(data, "__getitem__")):
        return as_numeric(data)
    return as_numeric(data) if hasattr(data, "toarray") else data


class _Frame:
    in_memory = True

    def __init__(self, frame: Any) -> None:
        self.wrapped = frame
        self.rows = getattr(frame, "iloc", frame)
        self.shape = frame.shape[::-1]
        names = [str(column) for column in frame.columns]
        self.channel_names = name_channels(names, None, len(names))
        self.doubts = column_doubts(frame)

    def __getitem__(self, key: tuple) -> Array:
        return as_numeric(self.rows[key[-1]]).T


class _OfMne:
    def __init__(self, instance: Any) -> None:
        self.wrapped = instance
        description = mne_description(instance)
        self.sfreq = description.sfreq
        self.channel_names = description.channel_names
        self.units = description.units
        self.doubts = mne_doubts(instance)
        self.bads = tuple(instance.info["bads"])
        self.types = mne_types(instance)


class _Evoked(_OfMne):
    in_memory = True

    def __init__(self, evoked: Any) -> None:
        self.shape = evoked.data.shape
        super().__init__(evoked)
        self.stretches = [Stretch(0, self.shape[1], float(evoked.times[0]))]

    def __getitem__(self, key: tuple) -> Array:
        return self.wrapped.data[key]


class _Raw(_OfMne):
    def __init__(self, raw: Any) -> None:
        super().__init__(raw)
        self.raw = raw
        self.in_memory = raw.preload
        self.mne_offset = float(raw.first_time)
        files = [name for name in raw.filenames if name is not None]
        self.path = Path(files[0]) if files else None
        self.shape = len(raw.ch_names), int(raw.n_times)
        marks = raw.annotations
        onsets = marks.onset - raw.first_time
        self.annotations = list(
            zip(onsets, onsets + marks.duration, marks.description, strict=True)
        )
        date = raw.info["meas_date"]
        # MNE calls the wall clock of most formats UTC, though they name no time zone.
        if date and self.path and not _KNOWS_ITS_ZONE.search(str(self.path)):
            date = date.replace(tzinfo=None)
        self.start_time = date + timedelta(seconds=raw.first_time) if date else None

    def __getitem__(self, key: tuple) -> Array:
        start, stop = key[-1].start, key[-1].stop
        if start == stop:
            return np.empty((self.shape[0], 0))
        return self.raw.get_data(start=start, stop=stop)
