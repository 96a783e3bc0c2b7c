"""Where the epochs of recordings lie, what labels them, and which are dropped."""

from collections import Counter
from collections.abc import Iterator
from numbers import Number
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._description import agree_on, exponent, factor, types_by_name, unit_gains
from .._data._electrodes import is_other_signal
from .._data._epoch_array import with_description
from .._data._labels import Labeller, make_labellers, touches
from .._data._missing import refuse_missing_labels, times_without_signal
from .._data._opening import (
    Signal,
    open_recording,
    refuse_doubtful_channels,
    require_rate,
)
from .._data._recording import (
    Recording,
    bad_spans_of,
    description_of,
    name_of,
    subject_of,
)
from .._data._samples import Origin, check_samples, to_float
from .._data._sources import is_mne
from .._data._study import Study
from .._data._subjects import INDEPENDENT, make_subjects, origin_of, rows_by_index
from .._engine._windows import (
    check_long_enough,
    read_windows,
    require_windows,
    spans,
)
from .._events._annotations import Annotation, is_seam
from .._events._stretches import Stretch, cut_at_gaps, spans_in_seconds, to_seconds
from .._utils import _limits
from .._utils._messages import listing, warn
from .._utils._numbers import indices
from .._utils._params import (
    check_bool,
    check_int,
    check_prefixes,
    check_real,
    is_sequence,
    seconds_in,
)
from .._utils._typing import Array

_LABELS_AT_ONCE = 2**17
_NOTABLE_LOSS = 0.05  # of a recording's epochs; the padded end of a file costs less
REMEDY = "Use a larger step, or iter_epochs"


class Cutter:
    def __init__(
        self,
        recordings: Any,
        window: Any,
        step: Any,
        *,
        y: Any,
        groups: Any,
        events: Any,
        min_overlap: Any,
        crop: Any,
        sfreq: Any,
        reject: Any,
        max_amplitude: Any,
        drop_unlabelled: Any,
    ) -> None:
        if isinstance(recordings, Study):
            if y is None and events is None:
                y = recordings.labels
                events = recordings.events if y is None else None
            recordings = recordings.recordings
        self.min_overlap = check_real(min_overlap, "min_overlap", 0, 1, closed=True)
        self.drop_unlabelled = check_bool(drop_unlabelled, "drop_unlabelled")
        self.reject = check_prefixes(reject, "reject")
        recordings = [open_recording(item, sfreq) for item in as_recordings(recordings)]
        if reject is not None and not self.reject:
            recordings = [Recording(recording, reject=()) for recording in recordings]
        self.recordings: list[Recording] = recordings
        self.descriptions = list(map(description_of, self.recordings))
        self.names = [name_of(one, index) for index, one in enumerate(recordings)]
        self.description = agree_on(self.descriptions, "Recording {}", self.names)
        if len({recording.sfreq is None for recording in self.recordings}) > 1:
            raise ValueError(
                "Only some recordings carry a rate: pass sfreq= for the rest."
            )
        self.windows = require_windows(window, step, self.description.sfreq)
        for name, recording in zip(self.names, recordings, strict=True):
            refuse_doubtful_channels(recording)
            if crop is None:
                check_long_enough(recording, self.windows.length, f"recording {name}")
        self.stretches = [_cropped(recording, crop) for recording in recordings]
        self.counts = [
            sum(self.windows.count(stop - start) for start, stop, _ in stretches)
            for stretches in self.stretches
        ]
        self._check_crop(crop)
        self.ceilings = self._ceilings(max_amplitude)
        self.groups = _check_groups(groups, self.recordings)
        self.y = None if y is None else _check_y(y, self.groups, len(recordings))
        if y is not None and events is not None and not self.drop_unlabelled:
            raise ValueError(
                "y and events both say what the labels are. Pass one, or add "
                "drop_unlabelled=True to keep only the epochs within the events."
            )
        self.labellers = make_labellers(events, self.recordings)
        timed = any(any(labeller.events) for labeller in self.labellers)
        if timed:
            require_rate(self.recordings[0].sfreq)
        if timed and events is not None:
            self._warn_of_idle_events(is_cropped=crop is not None)
            self.recordings = list(map(_sparing, self.recordings, self.labellers))
        self.dropped: list[dict[str, int]] = [{} for _ in self.recordings]

    def _check_crop(self, crop: Any) -> None:
        short = [name for name, n in zip(self.names, self.counts, strict=True) if not n]
        fault = f"crop={crop!r} leaves no window of {self.windows.length} samples"
        if len(short) == len(self.names):
            raise ValueError(
                f"{fault} of any recording. Plain numbers are samples; for seconds, "
                'write crop=("30s", "90s").'
            )
        if short:
            warn(f"{fault} of the recording(s) {listing(short)}, which are left out.")

    def _ceilings(self, max_amplitude: Any) -> Array | None:
        """Return the greatest peak-to-peak of each channel, in its own unit."""
        if max_amplitude is None:
            return None
        most, joint = check_real(max_amplitude, "max_amplitude"), self.description
        types = types_by_name(joint)
        eeg = [k for k in joint.signals if not is_other_signal(joint.label(k), types)]
        ceilings = np.full(joint.n_channels, np.inf)
        for channel in eeg or joint.signals:
            for name, description in zip(self.names, self.descriptions, strict=True):
                if exponent(description.unit(channel)) is None:
                    raise ValueError(
                        f"max_amplitude is in µV, but the channel "
                        f"{joint.label(channel)!r} of recording {name} has the unit "
                        f"{description.unit(channel)!r}. Leave it out, or declare a "
                        "missing unit with io.Recording(..., units=)."
                    )
            ceilings[channel] = most * (factor("uV", joint.unit(channel)) or 1)
        return ceilings

    def batches(self, size: int | None) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Yield up to `size` epochs at a time, with their labels, groups and times."""
        n_yielded = 0
        for index, recording in enumerate(self.recordings):
            origin = 0
            fitting = _limits.BLOCK_SIZE // (recording.shape[0] * self.windows.extent)
            count, stretches = size or max(1, fitting), self.stretches[index]
            for start, span in spans(recording, self.windows, count, stretches):
                X, lacks_signal = self._cut(index, start, span)
                starts = start + self.windows.step * indices(len(X))
                times, chosen = self._label(index, starts)
                kept = self._kept(index, X, times, chosen, lacks_signal)
                if not kept.all():
                    _limits.check_output_size(int(kept.sum()), X[0].size, REMEDY)
                    X, times, chosen = X[kept], times[kept], chosen[kept]
                if not len(X):
                    continue
                origin = origin or self._origin(index, X[0])
                label = index if self.groups is None else self.groups[index]
                subjects = make_subjects(label, n_yielded + indices(len(X)), origin)
                n_yielded += len(X)
                X = with_description(X, self.description, subjects=subjects)
                y = self.labellers[index].labels[chosen]
                if self.y is not None:
                    y = self.y[np.full(len(X), index)]
                yield X, y, X.groups, times
        self._warn_of_losses()
        self._warn_of_lost_subjects()

    def _origin(self, index: int, first_epoch: Array) -> int:
        return origin_of(index, first_epoch) if self.groups is None else 0

    def _cut(self, index: int, start: int, span: Signal) -> tuple[Array, Array]:
        """Return a span's epochs as views, and which lack all signal at some time."""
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
        epochs = views[:, ::stride].swapaxes(0, 1)
        blank = times_without_signal(samples, self.descriptions[index])
        starts = stride * indices(len(epochs))
        before, within = np.searchsorted(blank, [starts, starts + self.windows.length])
        return epochs, within > before

    def _duration(self, index: int) -> float:
        return self.windows.length / (self.recordings[index].sfreq or 1)

    def _label(self, index: int, starts: Array) -> tuple[Array, Array]:
        """Return the times of some epochs, and the places of their labels."""
        recording, labeller = self.recordings[index], self.labellers[index]
        times = to_seconds(starts, recording.sfreq or 1.0, recording.stretches)
        return times, labeller.choose(times, self._duration(index), self.min_overlap)

    def _kept(
        self, index: int, X: Array, times: Array, chosen: Array, lacks_signal: Array
    ) -> Array:
        """Say which epochs to keep, and count each other under its first cause."""
        recording, duration = self.recordings[index], self._duration(index)
        rejected = [
            event
            for event in recording.annotations
            if event.text.lower().startswith(self.reject)
        ]
        marked = [event for event in bad_spans_of(recording) if not is_seam(event.text)]
        causes = {
            "unlabelled": (chosen == 0) & self.drop_unlabelled,
            "rejected": touches(rejected, times, duration),
            "marked bad": touches(marked, times, duration),
            "no signal": lacks_signal,
        }
        if self.ceilings is not None:
            highest = np.fmax.reduce(X, axis=-1).astype(np.float64)
            ranges = highest - np.fmin.reduce(X, axis=-1)
            causes["amplitude"] = (ranges > self.ceilings).any(axis=1)
        kept, counts = np.ones(times.size, bool), self.dropped[index]
        for cause, applies in causes.items():
            if count := int(np.sum(kept & applies)):
                counts[cause] = counts.get(cause, 0) + count
            kept &= ~applies
        return kept

    def _warn_of_losses(self) -> None:
        losses = []
        for index, counts in enumerate(self.dropped):
            n_wanted = self.counts[index] - counts.get("unlabelled", 0)
            n_lost = counts.get("marked bad", 0) + counts.get("no signal", 0)
            if n_lost > _NOTABLE_LOSS * n_wanted:
                losses.append(
                    f"{n_lost} of {n_wanted} in recording {self.names[index]}"
                )
        if losses:
            shown = ", ".join(losses[:10]) + (", ..." if losses[10:] else "")
            warn(
                "Epochs that touch a span marked BAD, or a time without any signal, "
                f"are left out: {shown}. "
                "The result's dropped counts them by cause, "
                "and reject=() keeps the marked ones. "
                "Before a Preprocessor, give that to io.Recording."
            )

    def _warn_of_lost_subjects(self) -> None:
        subjects = self.names if self.groups is None else self.groups.tolist()
        n_cut, n_kept = Counter[Any](), Counter[Any]()
        for subject, n, counts in zip(subjects, self.counts, self.dropped, strict=True):
            n_cut[subject] += n
            n_kept[subject] += n - sum(counts.values())
        lost = [subject for subject in +n_cut if not n_kept[subject]]
        if lost and n_kept.total():
            whose = "recording(s)" if self.groups is None else "subject(s)"
            warn(
                f"No epoch is left of the {whose} {listing(lost, 20)}. The result's "
                "dropped counts the losses by cause."
            )

    def _warn_of_idle_events(self, is_cropped: bool) -> None:
        for index, stretches in enumerate(self.stretches):
            idle = self._idle_events(index)
            if is_cropped:  # and so the events beyond are meant to be lost
                kept = spans_in_seconds(stretches, self.description.sfreq or 1)
                idle = {
                    e for e in idle if kept[0][0] <= e.start <= e.stop <= kept[-1][1]
                }
            if idle:
                warn(
                    f"{len(idle)} event(s) of recording {index} label no epoch: "
                    f"{listing([tuple(event) for event in sorted(idle)], 3)}. They lie "
                    "outside the epochs, or cover too little of any; min_overlap=0 "
                    "lets any part count, and markers too."
                )

    def _idle_events(self, index: int) -> set[Annotation]:
        labeller, (length, step) = self.labellers[index], self.windows
        idle = {event for events in labeller.events for event in events}
        for first, last, _ in self.stretches[index]:
            for start, stop in self.windows.spans(last - first, _LABELS_AT_ONCE):
                if not idle:
                    return idle
                starts = indices(first + start, first + stop - length + 1, step)
                times, chosen = self._label(index, starts)
                idle -= labeller.used(times, self._duration(index), chosen)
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


def _cropped(recording: Recording, crop: Any) -> tuple[Stretch, ...]:
    if crop is None:
        return recording.stretches
    if not is_sequence(crop) or len(crop) != 2:
        raise TypeError(
            f'crop must be (start, stop), as in ("30s", "90s"); got {crop!r}.'
        )
    start = -np.inf if crop[0] is None else _moment(crop[0], recording.sfreq)
    stop = np.inf if crop[1] is None else _moment(crop[1], recording.sfreq)
    if stop <= start:
        raise ValueError(f"crop must stop after its start, got {crop!r}.")
    outside = [(-np.inf, start), (stop, np.inf)]
    return cut_at_gaps(recording.stretches, outside, recording.sfreq or 1)


def _moment(given: Any, sfreq: float | None) -> float:
    """Return an end of `crop` in the unit of the epochs' times."""
    if isinstance(given, float):
        raise TypeError(
            f"crop must be whole samples or durations, got {given!r}. For seconds, "
            f'write "{given:g}s".'
        )
    if not isinstance(given, str):
        return check_int(given, "crop", low=0) / (sfreq or 1)
    if sfreq is None:
        raise ValueError(f"crop holds {given!r}, which needs the rate: pass sfreq=.")
    return check_real(seconds_in(given, "crop"), "crop", closed=True)


def _sparing(recording: Recording, labeller: Labeller) -> Recording:
    """Keep the samples of the spans marked bad that are asked for as a label."""
    asked = {event.text for events in labeller.events for event in events}
    spared = {event for event in bad_spans_of(recording) if event.text in asked}
    if not spared:
        return recording
    copy = Recording(recording)
    copy.annotations = tuple(e for e in recording.annotations if e not in spared)
    return copy


def _check_groups(groups: Any, recordings: list[Recording]) -> Array | None:
    """Return the subject of each recording, or None if none has one."""
    n_recordings = len(recordings)
    if groups is None:
        groups = list(map(subject_of, recordings))
        if (unknown := groups.count(None)) == n_recordings:
            return None
        if unknown:
            raise ValueError(
                f"{unknown} of the {n_recordings} recordings do not know their "
                "patient, unlike the others. Name those of all with groups=."
            )
    elif isinstance(groups, str) and groups == INDEPENDENT:
        return None
    return _one_for_each(groups, "groups", n_recordings)


def _check_y(y: Any, groups: Array | None, n_recordings: int) -> Array:
    rows = None if groups is None else rows_by_index(y, groups.tolist(), "y")
    if hasattr(y, "iloc"):
        y = np.asarray(y if rows is None else y.iloc[rows]).tolist()
    return _one_for_each(y, "y", n_recordings)


def _one_for_each(given: Any, name: str, n_recordings: int) -> Array:
    given = given if is_sequence(given) else [given]
    values = np.asarray(given)
    if values.shape != (n_recordings,):
        raise ValueError(
            f"{name} must hold one value for each of the {n_recordings} recording(s), "
            f"got shape {values.shape}."
        )
    refuse_missing_labels(given, name, "recording(s)")
    return values
