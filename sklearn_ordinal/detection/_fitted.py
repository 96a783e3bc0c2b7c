"""A fitted detector at work: from samples to probabilities and events."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import FeatureUnion

from .._data._chunks import Stream
from .._data._description import Description, compare
from .._data._epoch_array import describe
from .._data._events import Annotation
from .._data._labels import touches
from .._data._opening import require_rate
from .._data._recording import Recording, description_of
from .._data._samples import to_float
from .._data._stretches import to_seconds
from .._engine._course import TimeCourse, course_along
from .._engine._estimator import TRAINING
from .._engine._spans import count_windows, window_starts
from .._engine._windows import Windows
from .._utils._parallel import progress
from .._utils._typing import Array
from .._utils._warnings import warn
from ..ordinal import OrdinalPatternCounter, WindowedEntropyFeatures
from ..signal import WindowedSignalFeatures
from ..signal._measures import logs_all_amplitudes
from ._alarms import Smoother, find_events, pool
from ._baseline import Baseline
from ._defaults import auto_preprocessor
from ._featuriser import Batch, Featuriser

LEAST_BASELINE_SECONDS = 10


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
        clean = self._preprocessor_for(recording).apply(recording)
        return clean, self._featuriser(description_of(clean))

    def _preprocessor_for(self, recording: Recording) -> Any:
        names = None if self.settings.per_channel else self.cleaned.channel_names
        return preprocessor_for(self.preprocessor, recording, names)

    def _featuriser(self, cleaned: Description) -> Featuriser:
        """Hold preprocessed samples to what the model relies on."""
        found, expected = [cleaned], self.cleaned
        if self.settings.per_channel:  # so any names and any number of channels do
            found = _one_of_each_unit(cleaned)
            expected = _one_of_each_unit(expected)[0]
        ignore = ["units"] if _ignores_unit(self.features, self.settings) else []
        for description in found:
            compare(description, expected, "The recording", TRAINING, ignore=ignore)
        return Featuriser(
            self.features,
            self.n_features,
            self.windows,
            cleaned,
            self.settings.per_channel,
        )

    def batches(self, clean: Recording, featuriser: Featuriser) -> Iterator[Batch]:
        return progress(
            featuriser.along(clean, self.settings.n_jobs),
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
        good = ~np.isnan(values.sum(axis=2))
        out = np.full(good.shape, np.nan)
        if good.any():
            out[good] = self.classifier.predict_proba(values[good])[:, 1]
        return out

    def _follow(
        self, batches: Iterable[Batch], names: list[str], seams: Collection[int] = ()
    ) -> Iterator[TimeCourse]:
        size = self.settings.n_steps(self.settings.smooth_seconds)
        smooth = Smoother(size)
        for starts, values in self.relative(batches):
            if starts[0] in seams:  # what came before a gap is no evidence after it
                smooth = Smoother(size)
            channels = self.probabilities(values)
            pooled = smooth(pool(channels))
            alarm = pooled > self.settings.threshold
            columns = np.column_stack([pooled, alarm, channels])
            yield TimeCourse(columns, names, starts, self.windows.length, self.sfreq)

    def time_course(self, recording: Recording) -> TimeCourse:
        clean, featuriser = self.prepare(recording)
        names = _column_names(featuriser)
        seams = {stretch.start for stretch in clean.stretches}
        pieces = self._follow(self.batches(clean, featuriser), names, seams)
        rows = [piece.values for piece in pieces] or [np.empty((0, len(names)))]
        starts = window_starts(clean, self.windows)
        course = course_along(
            clean, np.vstack(rows), names, starts, self.windows.length
        )
        self._warn_if_blind(course)
        return course

    def _warn_if_blind(self, course: TimeCourse) -> None:
        baseline = self.new_baseline()
        n_first = baseline.least if baseline else 0  # these only build the baseline
        blind = np.isnan(course["channel_probability"][n_first:]).all(axis=1)
        share = blind.mean() if blind.size else 1
        if share > 0.5:
            warn(
                f"{share:.0%} of the recording could not be judged, and has no events "
                "there: it is too short, or all its channels are flat, clipped or NaN."
            )

    def stream(self, stream: Stream) -> Iterator[TimeCourse]:
        description = description_of(stream.first)
        require_rate(description.sfreq)
        preprocessor = self._preprocessor_for(stream.first)
        # One sample tells what the preprocessor will make of the stream.
        sample = describe(np.zeros((description.n_channels, 1)), description)
        featuriser = self._featuriser(description_of(preprocessor.apply(sample)))
        chunks = preprocessor.stream(
            describe(to_float(chunk), description) for chunk in stream.chunks
        )
        batches = featuriser.of_stream(chunks)
        open_event = None
        for piece in self._follow(batches, _column_names(featuriser)):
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
        alarm = course["probability"][:, 0] > threshold
        return find_events(course, alarm, self.windows.step, self.text)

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
        batches = self.relative(featuriser.along(part, self.settings.n_jobs))
        return np.concatenate([batch.values for batch in batches])[places - first]


def _one_of_each_unit(description: Description) -> list[Description]:
    units = dict.fromkeys(description.units or [""])
    return [Description(1, description.sfreq, units=(unit,)) for unit in units]


def _ignores_unit(features: Any, settings: DetectorSettings) -> bool:
    """Return whether a gain only adds a constant, which the baseline takes away."""
    if isinstance(features, FeatureUnion):
        return all(
            _ignores_unit(part, settings) for _, part in features.transformer_list
        )
    if isinstance(features, WindowedSignalFeatures):
        logs = features.log and logs_all_amplitudes(features.measures)
        return bool(logs and settings.baseline_seconds)
    return isinstance(features, WindowedEntropyFeatures | OrdinalPatternCounter)


def _column_names(featuriser: Featuriser) -> list[str]:
    channels = (f"channel_probability__{name}" for name in featuriser.channel_names)
    return ["probability", "alarm", *channels]
