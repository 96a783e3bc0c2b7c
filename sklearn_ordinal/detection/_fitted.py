"""A fitted detector at work: from samples to probabilities and events."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from joblib import effective_n_jobs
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
from .._events._annotations import Annotation, DetectedEvent, DetectedEvents
from .._events._stretches import to_seconds
from .._utils._parallel import progress, run_tasks, share_jobs
from .._utils._typing import Array
from ..ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from ..preprocessing._processed import cause_of_loss
from ..signal import WindowedSignalFeatures
from ..signal._measures import logs_all_amplitudes
from ._featuriser import Batch, Featuriser, along, nanoseconds_for
from ._judge import Alarms, DetectorSettings, Judge, Verdicts
from ._recipe import auto_preprocessor, refuse_other_signals, unmarked_share
from ._results import Detection
from ._unjudged import find_unjudged, unjudged_in_stream


class _Findings:
    """What one judge has made of a recording so far."""

    def __init__(self, judge: Judge, alarms: Alarms) -> None:
        self.judge, self.alarms = judge, alarms
        self.rows = [np.empty((0, 2 + len(alarms.names)))]
        self.states = [np.empty(0, np.int64)]
        self.events: dict[float, DetectedEvent] = {}  # by their starts

    def add(self, times: Array, values: Array, after_gap: bool) -> None:
        verdicts = self.judge(values, after_gap)
        self.rows.append(verdicts.rows)
        self.states.append(verdicts.state)
        for event in self.alarms.add(times, verdicts, after_gap):
            self.events[event.start] = event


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

    def prepare(self, recording: Recording) -> tuple[Recording, Featuriser]:
        if isinstance(self.preprocessor, str):
            refuse_other_signals(recording, self.cleaned.channel_names)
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

    def _judge(self, recording: Recording, threshold: float) -> Judge:
        share = unmarked_share(recording) if isinstance(self.preprocessor, str) else 1
        settings = self.settings._replace(threshold=threshold)
        return Judge(self.classifier, settings, share)

    def _alarms(self, featuriser: Featuriser) -> Alarms:
        lead_seconds = min(self.windows.step, self.windows.length) / self.sfreq
        return Alarms(featuriser.channel_names, self.text, lead_seconds)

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
        return self.detect_at(recording, [self.settings.threshold])[0]

    def detect_at(
        self, recording: Recording, thresholds: Sequence[float]
    ) -> list[Detection]:
        """Detect at each threshold, whose alarms hold a baseline of their own."""
        clean, featuriser = self.prepare(recording)
        each = [
            _Findings(self._judge(recording, threshold), self._alarms(featuriser))
            for threshold in thresholds
        ]
        for starts, values in self.batches(clean, featuriser):
            times = to_seconds(starts, self.sfreq, clean.stretches)
            times += self.windows.length / self.sfreq
            for findings in each:
                findings.add(times, values, _follows_a_gap(starts, clean))
        cause_of = cache(partial(cause_of_loss, clean))
        return [self._detection(one, clean, cause_of) for one in each]

    def _detection(
        self, findings: _Findings, clean: Recording, cause_of: Any
    ) -> Detection:
        channels = findings.alarms.names
        columns, starts = _columns(channels), window_starts(clean, self.windows)
        course = course_along(
            clean,
            np.vstack(findings.rows),
            names_of(columns),
            starts,
            self.windows.length,
            list(map(tuple, columns)),
        )
        unjudged = find_unjudged(course, np.concatenate(findings.states), cause_of)
        were_judged = ~np.isnan(course["channel_probability"]).all(axis=0)
        return Detection(
            DetectedEvents(findings.events.values(), unjudged),
            unjudged,
            [channels[channel] for channel in np.flatnonzero(were_judged)],
            course,
        )

    def stream(self, stream: Stream) -> Iterator[TimeCourse]:
        description = description_of(stream.first)
        require_rate(description.sfreq)
        _, featuriser = self.prepare(stream.first)
        chunks = self.preprocessor_of(stream.first).stream(
            with_description(to_float(chunk), description) for chunk in stream.chunks
        )
        names = names_of(_columns(featuriser.channel_names))
        judge = self._judge(stream.first, self.settings.threshold)
        alarms, end = self._alarms(featuriser), 0.0
        for starts, values in featuriser.of_stream(chunks):
            verdicts = judge(values)
            piece = TimeCourse(
                verdicts.rows, names, starts, self.windows.length, self.sfreq
            )
            piece.annotations = DetectedEvents(
                alarms.add(piece.times, verdicts),
                unjudged_in_stream(np.r_[end, piece.times], verdicts.state),
            )
            end = piece.times[-1]
            yield piece

    def within(
        self, recording: Recording, event: Annotation
    ) -> tuple[list[str], list[Verdicts]]:
        """Return the channels, and the verdicts on the windows of an event."""
        clean, featuriser = self.prepare(recording)
        judge, parts = self._judge(recording, self.settings.threshold), []
        # Any earlier alarm has shaped the baseline, so there is no shorter way there.
        before = Recording(clean)
        last = min(event.stop, clean.end_seconds) + self.windows.length / self.sfreq
        before.stretches = tuple(
            s._replace(
                stop=min(s.stop, s.start + math.ceil((last - s.onset) * self.sfreq))
            )
            for s in clean.stretches
            if s.onset < last
        )
        for starts, values in self.batches(before, featuriser):
            times = to_seconds(starts, self.sfreq, clean.stretches)
            verdicts = judge(values, _follows_a_gap(starts, clean))
            chosen = touches([event], times, self.windows.length / self.sfreq)
            parts.append(Verdicts(*(field[chosen] for field in verdicts)))
        return featuriser.channel_names, parts


def _follows_a_gap(starts: Array, clean: Recording) -> bool:
    place = bisect_left(clean.stretches, starts[0], key=attrgetter("start"))
    return place < len(clean.stretches) and clean.stretches[place].start == starts[0]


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


def _columns(channel_names: list[str]) -> list[Column]:
    channels = (Column("channel_probability", name) for name in channel_names)
    return [Column("probability"), Column("alarm"), *channels]
