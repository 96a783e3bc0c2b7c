"""A fitted detector at work: from samples to probabilities and events."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from joblib import effective_n_jobs
from numba import uint64
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.pipeline import FeatureUnion

from .._data._description import Description, compare
from .._data._epoch_array import with_description
from .._data._labels import touches
from .._data._opening import Stream, refuse_doubtful_channels, require_rate
from .._data._recording import Recording, description_of
from .._data._samples import to_float
from .._engine._base import TRAINING
from .._engine._columns import Column, names_of
from .._engine._course import TimeCourse, course_along
from .._engine._windows import Windows, count_windows, window_starts
from .._events._annotations import Annotation, DetectedEvent
from .._events._stretches import to_seconds
from .._utils._jit import frozen, jit, lean_jit
from .._utils._parallel import progress, run_tasks, share_jobs
from .._utils._typing import Array
from ..ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from ..signal import WindowedSignalFeatures
from ..signal._measures import logs_all_amplitudes
from ._featuriser import Batch, Featuriser, along, are_good, nanoseconds_for
from ._recipe import auto_preprocessor
from ._results import Detection, find_unjudged

LEAST_BASELINE_SECONDS = 10


@lean_jit
def _replace(ordered: Array, old: float, new: float, rest: Array) -> None:
    """Swap one value of a sorted array, in two passes without a branch."""
    n = uint64(ordered.size - 1)  # the last stays +inf, and `rest[0]` stays -inf
    following, lower, upper = ordered[1:], rest[:-1], rest[1:]
    for k in range(n):
        here, after = ordered[k], following[k]
        upper[k] = here if here < old else after
    for k in range(n):
        below, above = lower[k], upper[k]
        value = new if new < above else above
        ordered[k] = value if value > below else below


@jit
def _running_median(
    ordered: Array, counts: Array, leaving: Array, arriving: Array, least: int
) -> Array:
    """Give the median before each arrival. NaN sorts as infinity, and never counts."""
    medians = np.empty(arriving.shape)
    rest = np.full(ordered.shape[1], -np.inf)
    for series in range(len(ordered)):
        row, count = ordered[series], counts[series]
        for t in range(len(arriving)):
            middle = (row[(count - 1) // 2] + row[count // 2]) / 2
            medians[t, series] = middle if count >= least else np.nan
            old, new = leaving[t, series], arriving[t, series]
            count += int(np.isnan(old)) - int(np.isnan(new))
            old = np.inf if np.isnan(old) else old
            new = np.inf if np.isnan(new) else new
            _replace(row, old, new, rest)
        counts[series] = count
    return medians


class Baseline:
    """Holds the last `size` windows, and needs `least` good ones among them."""

    def __init__(self, size: int, least: int) -> None:
        self.size, self.least = size, min(least, size)
        self.past: deque[Array] = deque()
        self.ordered = np.empty((0, 0))  # the past of each series, sorted
        self.counts = np.empty(0, np.int64)

    def subtract(self, values: Array) -> Array:
        """Return the next (n_windows, ...) values minus their medians so far."""
        arriving = np.array(values, np.float64).reshape(len(values), -1)
        self._make_room(*arriving.shape)
        leaving = np.full(arriving.shape, np.nan)
        for t, window in enumerate(arriving):
            self.past.append(window)
            if len(self.past) > self.size:
                leaving[t] = self.past.popleft()
        medians = _running_median(
            self.ordered, self.counts, leaving, frozen(arriving), self.least
        )
        return values - medians.reshape(values.shape)

    def _make_room(self, n_new: int, n_series: int) -> None:
        if not self.past:
            self.ordered = np.full((n_series, 1), np.inf)
            self.counts = np.zeros(n_series, np.int64)
        if n_more := min(n_new, self.size - len(self.past)):
            widths = (0, 0), (0, n_more)
            self.ordered = np.pad(self.ordered, widths, constant_values=np.inf)


def leading_third(n_channels: Any) -> Any:
    """Return how many of some channels decide, rounded up."""
    return (n_channels + 2) // 3


def pool(probabilities: Array) -> Array:
    """Average the highest third of each window's good channels; NaN without any."""
    ordered = -np.sort(-probabilities, axis=1)  # NaN goes last
    counts = leading_third(np.sum(~np.isnan(probabilities), axis=1))
    totals = np.cumsum(ordered, axis=1)[np.arange(len(ordered)), counts - 1]
    return totals / np.maximum(counts, 1)


def mean_probabilities(probabilities: Array) -> dict[int, float]:
    """Map each channel that was judged in some windows to its mean, highest first."""
    counts = np.sum(~np.isnan(probabilities), axis=0)
    judged = np.flatnonzero(counts)
    means = np.nansum(probabilities, axis=0)[judged] / counts[judged]
    order = np.argsort(-means, kind="stable")
    return dict(zip(judged[order].tolist(), means[order].tolist(), strict=True))


class Smoother:
    """Averages over the last `size` windows; a missing one counts as no evidence."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.forget()

    def forget(self) -> None:
        self.past = np.zeros(self.size - 1)

    def __call__(self, values: Array) -> Array:
        series = np.concatenate([self.past, np.nan_to_num(values)])
        self.past = series[values.size :]
        return sliding_window_view(series, self.size).mean(axis=1)


def alarm_runs(course: TimeCourse, threshold: float) -> list[slice]:
    """Return the windows of each event."""
    alarm = course["probability"][:, 0] > threshold
    # Entry k says whether an alarm goes on from window k - 1 to window k.
    goes_on = np.r_[False, alarm[1:] & alarm[:-1], False]
    seams = np.searchsorted(course.start, [s.start for s in course.stretches])
    goes_on[seams] = False
    firsts = np.flatnonzero(alarm & ~goes_on[:-1])
    lasts = np.flatnonzero(alarm & ~goes_on[1:])
    return [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]


def event_of(course: TimeCourse, run: slice, step: int, text: str) -> Annotation:
    """A window decides on its last `step` samples."""
    lead = min(step, course.window) / (course.sfreq or 1)
    times = course.times[run]
    return Annotation(
        round(float(times[0] - lead), 6), round(float(times[-1]), 6), text
    )


class DetectorSettings(NamedTuple):
    window_seconds: float
    step_seconds: float
    baseline_seconds: float | None
    per_channel: bool
    smooth_seconds: float
    threshold: float
    n_jobs: int | None
    verbose: bool

    def n_steps(self, seconds: float) -> int:
        return max(1, round(seconds / self.step_seconds))


def preprocessor_for(
    preprocessor: Any, recording: Recording, fitted_names: Sequence[str] | None = None
) -> Any:
    if isinstance(preprocessor, str):
        return auto_preprocessor(recording, fitted_names)
    return preprocessor


class FittedDetector(NamedTuple):
    preprocessor: Any
    features: Any
    n_features: int
    classifier: Any
    cleaned: Description  # of the first training recording, after preprocessing
    settings: DetectorSettings
    text: str

    @property
    def sfreq(self) -> float:
        return self.cleaned.sfreq or np.nan

    @property
    def windows(self) -> Windows:
        length = self._samples(self.settings.window_seconds)
        return Windows(length, self._samples(self.settings.step_seconds))

    def _samples(self, seconds: float) -> int:
        return max(1, round(seconds * self.sfreq))

    def new_baseline(self) -> Baseline | None:
        seconds = self.settings.baseline_seconds
        if seconds is None:
            return None
        least = self.settings.n_steps(LEAST_BASELINE_SECONDS)
        return Baseline(self.settings.n_steps(seconds), least)

    def prepare(self, recording: Recording) -> tuple[Recording, Featuriser]:
        clean = self.preprocessor_of(recording)._applied(recording)
        refuse_doubtful_channels(clean)
        return clean, self.featuriser(description_of(clean))

    def preprocessor_of(self, recording: Recording) -> Any:
        names = None if self.settings.per_channel else self.cleaned.channel_names
        return preprocessor_for(self.preprocessor, recording, names)

    def featuriser(self, cleaned: Description) -> Featuriser:
        """Hold preprocessed samples to what the model relies on."""
        found, expected = [cleaned], self.cleaned
        if self.settings.per_channel:  # so any names and any number of channels do
            found = _one_of_each_unit(cleaned)
            expected = _one_of_each_unit(expected)[0]
        if _ignores_unit(self.features, self.settings):
            expected = expected._replace(units=None)
        for description in found:
            compare(description, expected, "The recording", TRAINING)
        return Featuriser(
            self.features,
            self.n_features,
            self.windows,
            cleaned,
            self.settings.per_channel,
        )

    def batches(self, clean: Recording, featuriser: Featuriser) -> Iterator[Batch]:
        return chain.from_iterable(self.batches_of_each([(clean, featuriser)]))

    def batches_of_each(
        self, prepared: Sequence[tuple[Recording, Featuriser]]
    ) -> Iterator[Iterator[Batch]]:
        """Yield the batches of each recording, to be used up in turn."""
        each = along(prepared, self.settings.n_jobs)
        for batches, (clean, _) in zip(each, prepared, strict=True):
            yield progress(
                batches,
                total=count_windows(clean, self.windows),
                unit="window",
                verbose=self.settings.verbose,
                size=lambda batch: len(batch.starts),
            )

    def relative(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """Subtract the running median from the features."""
        baseline = self.new_baseline()
        for starts, values in batches:
            yield Batch(starts, baseline.subtract(values) if baseline else values)

    def probabilities(self, values: Array) -> Array:
        """Return (n_windows, n_channels), with NaN where a feature is missing."""
        good = are_good(values)
        out = np.full(good.shape, np.nan)
        if good.any():
            out[good] = self.classifier.predict_proba(values[good])[:, 1]
        return out

    def _follower(self) -> Callable[..., Array]:
        """Return what turns each batch's values, in order, into rows of a course."""
        baseline = self.new_baseline()
        smooth = Smoother(self.settings.n_steps(self.settings.smooth_seconds))

        def follow(values: Array, after_gap: bool = False) -> Array:
            if after_gap:  # what came before it is no evidence
                smooth.forget()
            channels = self.probabilities(
                baseline.subtract(values) if baseline else values
            )
            pooled = smooth(pool(channels))
            return np.column_stack([pooled, pooled > self.settings.threshold, channels])

        return follow

    def detect_each(self, recordings: list[Recording]) -> Iterator[Detection]:
        """Spread the jobs over the recordings if they are many, or else within each."""
        sizes = [math.prod(recording.shape) for recording in recordings]
        n_jobs, _ = share_jobs(self.settings.n_jobs, sizes)
        if effective_n_jobs(n_jobs) == 1:
            return map(self.detect, recordings)
        quiet = self._replace(settings=self.settings._replace(verbose=False))
        work = nanoseconds_for(recordings)
        found = run_tasks(quiet.detect, recordings, n_jobs=n_jobs, nanoseconds=work)
        return progress(
            found, total=len(sizes), unit="recording", verbose=self.settings.verbose
        )

    def detect(self, recording: Recording) -> Detection:
        clean, featuriser = self.prepare(recording)
        columns, channels = _columns(featuriser), featuriser.channel_names
        names, fields = names_of(columns), list(map(tuple, columns))
        seams = {stretch.start for stretch in clean.stretches}
        rows = [np.empty((0, len(names)))]
        has_signal: list[Any] = [np.empty(0, bool)]
        follow = self._follower()
        for batch in self.batches(clean, featuriser):
            rows.append(follow(batch.values, after_gap=batch.starts[0] in seams))
            has_signal.append(are_good(batch.values).any(axis=1))
        starts = window_starts(clean, self.windows)
        course = course_along(
            clean, np.vstack(rows), names, starts, self.windows.length, fields
        )
        runs = alarm_runs(course, self.settings.threshold)
        were_judged = sorted(mean_probabilities(course["channel_probability"]))
        return Detection(
            [self._detected(course, run, channels) for run in runs],
            find_unjudged(clean, course, np.concatenate(has_signal)),
            [channels[channel] for channel in were_judged],
            course,
        )

    def _detected(
        self, course: TimeCourse, run: slice, channels: list[str]
    ) -> DetectedEvent:
        event = DetectedEvent(*event_of(course, run, self.windows.step, self.text))
        event.confidence = float(course["probability"][run].max())
        ranking = list(mean_probabilities(course["channel_probability"][run]))
        leading = ranking[: leading_third(len(ranking))]
        event.channels = tuple(channels[channel] for channel in leading)
        return event

    def stream(self, stream: Stream) -> Iterator[TimeCourse]:
        description = description_of(stream.first)
        require_rate(description.sfreq)
        _, featuriser = self.prepare(stream.first)
        chunks = self.preprocessor_of(stream.first).stream(
            with_description(to_float(chunk), description) for chunk in stream.chunks
        )
        names, follow = names_of(_columns(featuriser)), self._follower()
        open_event = None
        for starts, values in featuriser.of_stream(chunks):
            rows = follow(values)
            piece = TimeCourse(rows, names, starts, self.windows.length, self.sfreq)
            alarm = piece["alarm"][:, 0]
            events = self.events(piece)
            if open_event and alarm[0]:
                events[0] = events[0]._replace(start=open_event.start)
            open_event = events[-1] if alarm[-1] else None
            piece.annotations = tuple(events)
            yield piece

    def events(
        self, course: TimeCourse, threshold: float | None = None
    ) -> list[Annotation]:
        threshold = self.settings.threshold if threshold is None else threshold
        runs = alarm_runs(course, threshold)
        return [event_of(course, run, self.windows.step, self.text) for run in runs]

    def values_within(
        self, clean: Recording, featuriser: Featuriser, event: Annotation
    ) -> Array:
        """Return the values of an event's windows, from them and their baseline."""
        starts = window_starts(clean, self.windows)
        length = self.windows.length
        times = to_seconds(starts, self.sfreq, clean.stretches)
        places = np.empty(0, np.int64)
        if times.size:
            places = np.flatnonzero(touches([event], times, length / self.sfreq))
        if not places.size:
            return np.full((1, 1, self.n_features), np.nan)
        baseline = self.new_baseline()
        first = max(0, places[0] - (baseline.size if baseline else 0))
        low = starts[first]
        high = starts[places[-1]] + length
        part = Recording(clean)
        part.stretches = tuple(
            s._replace(start=max(s.start, low), stop=min(s.stop, high))
            for s in clean.stretches
            if s.start < high and s.stop > low
        )
        each = along([(part, featuriser)], self.settings.n_jobs)
        batches = self.relative(chain.from_iterable(each))
        return np.concatenate([batch.values for batch in batches])[places - first]


def _one_of_each_unit(description: Description) -> list[Description]:
    units = dict.fromkeys(description.units or [""])
    return [Description(1, description.sfreq, units=(unit,)) for unit in units]


def _ignores_unit(features: Any, settings: DetectorSettings) -> bool:
    """Return whether a gain only adds a constant, which the baseline takes away."""
    if isinstance(features, FeatureUnion):
        return all(
            part == "drop" or _ignores_unit(part, settings)
            for _, part in features.transformer_list
        )
    if isinstance(features, WindowedSignalFeatures):
        logs = features.log and logs_all_amplitudes(features.measures)
        return bool(logs and settings.baseline_seconds)
    return isinstance(features, WindowedEntropyFeatures | OrdinalPatternCounter)


def _columns(featuriser: Featuriser) -> list[Column]:
    channels = (
        Column("channel_probability", name) for name in featuriser.channel_names
    )
    return [Column("probability"), Column("alarm"), *channels]
