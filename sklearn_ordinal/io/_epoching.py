"""Cutting recordings into labelled epochs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._description import agree_on, unit_gains
from .._data._epoch_array import carried_subjects, with_description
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
    is_array,
    subject_of,
)
from .._data._samples import Origin, check_samples, may_round, to_float
from .._data._sources import is_mne
from .._data._subjects import INDEPENDENT, join_subjects, make_subjects, origin_of
from .._engine._windows import (
    check_long_enough,
    count_windows,
    read_windows,
    require_windows,
    spans,
)
from .._events._annotations import Annotation, is_seam
from .._events._stretches import to_seconds
from .._utils import _limits
from .._utils._messages import listing, warn
from .._utils._numbers import indices
from .._utils._params import (
    check_bool,
    check_int,
    check_prefixes,
    check_real,
    is_sequence,
)
from .._utils._typing import Array, Length, Names

_LABELS_AT_ONCE = 2**17
_NOTABLE_LOSS = 0.05  # of a recording's epochs; the padded end of a file costs less
REMEDY = "Use a larger step, or iter_epochs"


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
        recordings = [open_recording(item, sfreq) for item in as_recordings(recordings)]
        if reject is not None and not self.reject:
            recordings = [Recording(recording, reject=()) for recording in recordings]
        self.recordings: list[Recording] = recordings
        self.descriptions = list(map(description_of, self.recordings))
        self.description = agree_on(self.descriptions, "Recording {}")
        if len({recording.sfreq is None for recording in self.recordings}) > 1:
            raise ValueError(
                "Only some recordings carry a rate: pass sfreq= for the rest."
            )
        self.windows = require_windows(window, step, self.description.sfreq)
        for index, recording in enumerate(self.recordings):
            refuse_doubtful_channels(recording)
            check_long_enough(recording, self.windows.length, f"recording {index}")
        self.groups = _check_groups(groups, self.recordings)
        self.labellers = make_labellers(events, self.recordings)
        timed = any(any(labeller.events) for labeller in self.labellers)
        if timed:
            require_rate(self.recordings[0].sfreq)
        if timed and events is not None:
            self._warn_of_idle_events()
            self.recordings = list(map(_sparing, self.recordings, self.labellers))
        self.dropped: list[dict[str, int]] = [{} for _ in self.recordings]

    def batches(self, size: int | None) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Yield up to `size` epochs at a time, with their labels, groups and times."""
        n_yielded = 0
        for index, recording in enumerate(self.recordings):
            origin = 0
            fitting = _limits.BLOCK_SIZE // (recording.shape[0] * self.windows.extent)
            for start, span in spans(recording, self.windows, size or max(1, fitting)):
                X, lacks_signal = self._cut(index, start, span)
                starts = start + self.windows.step * indices(len(X))
                times, chosen = self._label(index, starts)
                kept = self._kept(index, times, chosen, lacks_signal)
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
                yield X, self.labellers[index].labels[chosen], X.groups, times
        self._warn_of_losses()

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
        self, index: int, times: Array, chosen: Array, lacks_signal: Array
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
        kept, counts = np.ones(times.size, bool), self.dropped[index]
        for cause, applies in causes.items():
            if count := int(np.sum(kept & applies)):
                counts[cause] = counts.get(cause, 0) + count
            kept &= ~applies
        return kept

    def _warn_of_losses(self) -> None:
        losses = []
        for index, counts in enumerate(self.dropped):
            n_epochs = count_windows(self.recordings[index], self.windows)
            n_wanted = n_epochs - counts.get("unlabelled", 0)
            n_lost = counts.get("marked bad", 0) + counts.get("no signal", 0)
            if n_lost > _NOTABLE_LOSS * n_wanted:
                losses.append(f"{n_lost} of {n_wanted} in recording {index}")
        if losses:
            shown = ", ".join(losses[:10]) + (", ..." if losses[10:] else "")
            warn(
                "Epochs that touch a span marked BAD, or a time without any signal, "
                f"are left out: {shown}. "
                "The result's dropped counts them by cause, "
                "and reject=() keeps the marked ones. "
                "Before a Preprocessor, give that to io.Recording."
            )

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
    groups = groups if is_sequence(groups) else [groups]
    values = np.asarray(groups)
    if values.shape != (n_recordings,):
        raise ValueError(
            f"groups must hold one value for each of the {n_recordings} recording(s), "
            f"got shape {values.shape}."
        )
    refuse_missing_labels(groups, "groups", "recording(s)")
    return values


class _Fields(NamedTuple):
    X: Array
    y: Array
    groups: Array
    times: Array


class LabelledEpochs(_Fields):
    """Epochs with their labels, groups and start times.

    Attributes
    ----------
    X : EpochArray of shape (n_epochs, n_channels, window)
        The samples, with their rate, channel names and units.
    y : ndarray of shape (n_epochs,)
        The label of each epoch.
    groups : ndarray of shape (n_epochs,)
        The group of each epoch, for a cross-validation splitter.
    times : ndarray of shape (n_epochs,)
        Each epoch's start in its recording: in seconds, or without a rate in samples.
    dropped : list of dict
        For each recording, how many epochs were left out as "unlabelled", "rejected",
        "marked bad" or for "no signal". It is no member of the tuple. The batches of
        `iter_epochs` share one list, which is complete after the last.

    See Also
    --------
    make_epochs : Returns it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import make_epochs
    >>> make_epochs(np.zeros((2, 300)), 100, sfreq=100).times
    array([0., 1., 2.])
    """

    dropped: Sequence[dict[str, int]] = ()


def _labelled(cutter: Cutter, fields: Iterable[Array]) -> LabelledEpochs:
    epochs = LabelledEpochs(*fields)
    epochs.dropped = cutter.dropped
    return epochs


def make_epochs(
    recordings: Any,
    window: Length,
    step: Length | None = None,
    *,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    sfreq: float | None = None,
    reject: Names | None = None,
    drop_unlabelled: bool = False,
) -> LabelledEpochs:
    """Cut one or several recordings into epochs.

    No epoch spans a gap. One that touches a span marked BAD, or a time at which no
    channel has a signal, is dropped and counted. The epochs of one flawless recording
    are read-only views of its samples, so overlap costs no memory. Neighbouring epochs
    are alike: always cross-validate with `groups`.

    Parameters
    ----------
    recordings : recording or list of recordings
        Arrays of shape (n_channels, n_times), data frames, `mne.io.Raw` or
        `Recording` objects, all with the same channels and rate. Voltages are
        converted to the first one's unit.
    window : int or str
        Samples in an epoch. A text is a duration, such as "2s".
    step : int or str, default=None
        Samples from one epoch to the next; by default `window`.
    groups : sequence, default=None
        One value for each recording, such as its patient. By default it is the patient
        that `read_folder` found, or else the recording's index. `X` carries it too.
    events : str, list of str, dict or intervals, default=None
        What `y` says. By default it is the text of the annotation that covers the
        epoch, or "". One or several texts give 1 within such annotations and 0
        elsewhere; a dict maps texts to other integers. In place of a text, a tuple
        such as `("sz onset", "sz end")` stands for the time between two markers.
        `(start, stop)` intervals in seconds, or a data frame of them, give 1 and 0
        too; with several recordings, pass a list for each.
    min_overlap : float, default=0.5
        The share of an epoch that events must cover to label it; 0 means any part,
        or a marker. Of several labels, the one that covers most wins.
    sfreq : float, default=None
        Sampling rate in Hz, where the recordings carry none.
    reject : str or sequence of str, default=None
        Also drop the epochs that touch an annotation whose text begins like this, in
        any letter case, such as "artefact". `()` keeps those that are marked BAD.
    drop_unlabelled : bool, default=False
        Drop the epochs that no event labels.

    Returns
    -------
    X, y, groups, times : LabelledEpochs
        A named tuple, whose attribute `dropped` counts what was left out.

    See Also
    --------
    iter_epochs : The same in batches, for recordings that do not fit in memory.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import make_epochs
    >>> eeg = np.zeros((19, 1000))
    >>> X, y, groups, times = make_epochs(eeg, 200, events=[(4, 7)], sfreq=100)
    >>> X.shape, y, times
    ((5, 19, 200), array([0, 0, 1, 1, 0]), array([0., 2., 4., 6., 8.]))
    """
    cutter = Cutter(
        recordings,
        window,
        step,
        groups,
        events,
        min_overlap,
        sfreq,
        reject,
        drop_unlabelled,
    )
    first, windows = cutter.recordings[0], cutter.windows
    is_one_stretch = len(cutter.recordings) == 1 and len(first.stretches) == 1
    # Views of a file's samples would also hold all that lies between sparse epochs.
    wastes_nothing = is_array(first) or windows.step <= windows.length
    if not is_one_stretch or not wastes_nothing or cutter.drop_unlabelled:
        batches = _copied(cutter)
    else:
        if not is_array(first):
            n_bytes = 8 * first.shape[0] * first.shape[1]
            _limits.check_size(n_bytes, "The recording", REMEDY)
        batches = list(cutter.batches(count_windows(first, windows)))
    if not batches:
        counts = sum(map(Counter, cutter.dropped), Counter[str]())
        raise ValueError(f"No epoch is left, since all are dropped: {dict(counts)}.")
    return _labelled(cutter, batches[0])


def _copied(cutter: Cutter) -> list[tuple[Array, ...]]:
    """Gather all batches in a single one, if there are any."""
    n_epochs = sum(count_windows(r, cutter.windows) for r in cutter.recordings)
    shape = cutter.description.n_channels, cutter.windows.length
    _limits.check_output_size(n_epochs, math.prod(shape), REMEDY)
    X = np.empty((n_epochs, *shape))
    filled, subjects, labels, groups, times = 0, [], [], [], []
    for batch in starmap(_Fields, cutter.batches(None)):
        if may_round(batch.X.dtype):
            check_samples(batch.X, Origin(epoch=filled), allow_nan=True)
        X[filled : filled + len(batch.X)] = batch.X
        filled += len(batch.X)
        subjects.append(carried_subjects(batch.X))
        labels.append(batch.y)
        groups.append(batch.groups)
        times.append(batch.times)
    if not filled:
        return []
    X.resize((filled, *shape), refcheck=False)
    epochs = with_description(X, cutter.description, subjects=join_subjects(subjects))
    return [(epochs, *map(np.concatenate, (labels, groups, times)))]


def iter_epochs(
    recordings: Any,
    window: Length,
    step: Length | None = None,
    *,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    sfreq: float | None = None,
    reject: Names | None = None,
    drop_unlabelled: bool = False,
    batch_size: int | None = None,
) -> Iterator[LabelledEpochs]:
    """Yield the epochs of `make_epochs` in batches, reading only as much as needed.

    The options are explained under `make_epochs`. A batch comes from a single
    recording.

    Parameters
    ----------
    recordings : recording or list of recordings
        What to cut.
    window : int or str
        Samples in an epoch. A text is a duration, such as "2s".
    %(step)s
    groups : sequence, default=None
        One value for each recording, such as its patient.
    events : str, list of str, dict or intervals, default=None
        What `y` says.
    min_overlap : float, default=0.5
        The share of an epoch that events must cover to label it.
    %(sfreq)s
    reject : str or sequence of str, default=None
        Also drop the epochs that touch an annotation whose text begins like this.
    drop_unlabelled : bool, default=False
        Drop the epochs that no event labels.
    batch_size : int, default=None
        The most epochs in a batch; by default about two million samples' worth.

    Yields
    ------
    batch : LabelledEpochs
        The named tuple `X, y, groups, times`.

    See Also
    --------
    make_epochs : All epochs at once.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import iter_epochs
    >>> [len(batch.X) for batch in iter_epochs(np.zeros((2, 500)), 100, batch_size=3)]
    [3, 2]
    """
    cutter = Cutter(
        recordings,
        window,
        step,
        groups,
        events,
        min_overlap,
        sfreq,
        reject,
        drop_unlabelled,
    )
    size = None if batch_size is None else check_int(batch_size, "batch_size")
    return (_labelled(cutter, batch) for batch in cutter.batches(size))
