"""The checked arguments of `make_epochs`, and the cutting itself."""

from collections.abc import Iterator
from numbers import Number
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._description import agree_on, one_rate, unit_gains
from .._data._events import Annotation
from .._data._labels import make_labellers, touches
from .._data._layouts import warn_of_channels
from .._data._mne import is_mne
from .._data._opening import open_recording, require_rate, warn_of_bad_spans
from .._data._recording import Recording, Span, description_of, notes_of
from .._data._released import (
    AS_MADE_EPOCHS,
    counts_samples,
    refused_between,
    without_rate,
)
from .._data._samples import Origin, check_samples, to_float
from .._data._stretches import to_seconds
from .._engine._spans import check_long_enough, read_windows, spans
from .._engine._windows import require_windows
from .._utils import _limits
from .._utils._numbers import indices
from .._utils._params import check_bool, check_prefixes, check_real, is_sequence
from .._utils._typing import Array
from .._utils._warnings import listing, warn

_LABELS_AT_ONCE = 2**17


class Cutter:
    def __init__(
        self,
        recordings: Any,
        window: Any,
        step: Any,
        groups: Any,
        events: Any,
        min_overlap: Any,
        sfreq: Any,
        reject: Any,
        drop_unlabelled: Any,
    ) -> None:
        self.min_overlap = check_real(min_overlap, "min_overlap", 0, 1, closed=True)
        self.drop_unlabelled = check_bool(drop_unlabelled, "drop_unlabelled")
        self.reject = check_prefixes(reject, "reject")
        items = as_recordings(recordings)
        self.recordings = [open_recording(item, sfreq) for item in items]
        self.descriptions = list(map(description_of, self.recordings))
        rates = [recording.sfreq for recording in self.recordings] or [None]
        self.windows = require_windows(window, step, one_rate(rates))
        if events is None and all(counts_samples(item, sfreq) for item in items):
            self.recordings = list(map(without_rate, self.recordings))
        _check_recordings(self.recordings, self.windows.length)
        self.description = agree_on(self.descriptions, "Recording {}", refuse=())
        self.groups = _check_groups(groups, len(self.recordings))
        self.labellers = make_labellers(events, self.recordings)
        timed = any(any(labeller.events) for labeller in self.labellers)
        if timed:
            require_rate(self.recordings[0].sfreq)
        for recording, labeller in zip(self.recordings, self.labellers, strict=True):
            warn_of_channels(notes_of(recording).doubts)
            # Spans that were asked for as a label are no surprise.
            asked = [] if events is None else labeller.events
            texts = {event.text.lower() for each in asked for event in each} - {""}
            warn_of_bad_spans(recording, {*self.reject, *texts}, 'reject="BAD"')
        if timed and events is not None:
            self._warn_of_idle_events()

    @property
    def drops(self) -> bool:
        return bool(self.reject) or self.drop_unlabelled

    def batches(self, size: int | None) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Yield up to `size` epochs at a time, with their labels, groups and times."""
        for index, recording in enumerate(self.recordings):
            fitting = _limits.BLOCK_SIZE // (recording.shape[0] * self.windows.extent)
            for start, span in spans(recording, self.windows, size or max(1, fitting)):
                X = self._cut(index, start, span)
                starts = start + self.windows.step * indices(len(X))
                times, chosen, kept = self._label(index, starts)
                if not kept.all():
                    X, times, chosen = X[kept], times[kept], chosen[kept]
                if len(X):
                    y = self.labellers[index].labels[chosen]
                    groups = self.groups[[index] * len(X)]
                    yield AS_MADE_EPOCHS.describe(X, self.description), y, groups, times

    def _cut(self, index: int, start: int, span: Span) -> Array:
        """Return the epochs of a span as views, in the units of the first recording."""
        samples, stride = read_windows(
            self.recordings[index], self.windows, start, span
        )
        if isinstance(samples, np.ma.MaskedArray):
            check_samples(samples[None], Origin(sample=start), allow_nan=True)
            samples = to_float(samples)
        gains = unit_gains(self.descriptions[index], self.description)
        if gains is not None:
            samples = samples * gains
        views = sliding_window_view(samples, self.windows.length, axis=1)
        return views[:, ::stride].swapaxes(0, 1)

    def _label(self, index: int, starts: Array) -> tuple[Array, Array, Array]:
        """Return the times of some epochs, their labels' places, and which to keep."""
        recording = self.recordings[index]
        rate = recording.sfreq or 1.0
        times = to_seconds(starts, rate, recording.stretches)
        duration = self.windows.length / rate
        chosen = self.labellers[index].choose(times, duration, self.min_overlap)
        rejected = [
            event
            for event in recording.annotations
            if event.text.lower().startswith(self.reject)
        ]
        kept = ~touches(rejected, times, duration)
        if self.drop_unlabelled:
            kept &= chosen > 0
        return times, chosen, kept

    def _warn_of_idle_events(self) -> None:
        for index in range(len(self.recordings)):
            if idle := self._idle_events(index):
                warn(
                    f"{len(idle)} event(s) of recording {index} label no epoch: "
                    f"{listing([tuple(event) for event in sorted(idle)], 3)}. They lie "
                    "outside the epochs, or cover too little of any; min_overlap=0 "
                    "lets any part count, and markers too."
                )

    def _idle_events(self, index: int) -> set[Annotation]:
        recording, labeller = self.recordings[index], self.labellers[index]
        length, step = self.windows
        idle = {event for events in labeller.events for event in events}
        for first, last, _ in recording.stretches:
            for start, stop in self.windows.spans(last - first, _LABELS_AT_ONCE):
                if not idle:
                    return idle
                starts = indices(first + start, first + stop - length + 1, step)
                times, chosen, _ = self._label(index, starts)
                idle -= labeller.used(times, length / (recording.sfreq or 1), chosen)
        return idle


def as_recordings(given: Any) -> list[Any]:
    """Return one recording, or several, as a list."""
    if isinstance(given, Iterator) and not is_mne(given):
        given = list(given)
    # A list of lists of numbers is one recording, as an array of its shape would be.
    several = isinstance(given, list | tuple) and not any(
        isinstance(item, list | tuple | Number) for item in given
    )
    if several and not given:
        raise ValueError("recordings is empty.")
    return list(given) if several else [given]


def _check_recordings(recordings: list[Recording], length: int) -> None:
    for index, recording in enumerate(recordings):
        check_long_enough(recording, length, f"recording {index}")
    descriptions = [description_of(r)._replace(units=None) for r in recordings]
    agree_on(descriptions, "Recording {}", refused_between(recordings))
    if len({recording.sfreq is None for recording in recordings}) > 1:
        raise ValueError("Only some recordings carry a rate: pass sfreq= for the rest.")


def _check_groups(groups: Any, n_recordings: int) -> Array:
    if groups is None:
        return np.arange(n_recordings)
    values = np.asarray(groups if is_sequence(groups) else [groups])
    if values.shape != (n_recordings,):
        raise ValueError(
            f"groups must hold one value for each of the {n_recordings} recording(s), "
            f"got shape {values.shape}."
        )
    return values
