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
        return Windows(
            *(max(1, round(seconds * self.sfreq)) for seconds in self.settings[:2])
        )

    def baseline(self) -> Baseline | None:
        if (seconds := self.settings.baseline_seconds) is None:
            return None
        return Baseline(*map(self.settings.n_steps, (seconds, LEAST_BASELINE_SECONDS)))

    def prepare(self, recording: Recording) -> tuple[Recording, Featuriser]:
        clean = self._preprocessor_for(recording).apply(recording)
        return clean, self._featuriser(description_of(clean))

    def _preprocessor_for(self, recording: Recording) -> Any:
        names = None if self.settings.per_channel else self.cleaned.channel_names
        return preprocessor_for(self.preprocessor, recording, names)

    def _featuriser(self, own: Description) -> Featuriser:
        """Hold preprocessed samples to what the model relies on."""
        pairs, per_channel = [(own, self.cleaned)], self.settings.per_channel
        if per_channel:
            pairs = [(one, _each_unit(self.cleaned)[0]) for one in _each_unit(own)]
        ignore = ["units"] if _ignores_unit(self.features, self.settings) else []
        for found, expected in pairs:
            compare(found, expected, "The recording", TRAINING, ignore=ignore)
        return Featuriser(
            self.features, self.n_features, self.windows, own, per_channel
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
        baseline = self.baseline()
        for starts, values in batches:
            yield Batch(starts, baseline.subtract(values) if baseline else values)

    def probabilities(self, values: Array) -> Array:
        good, out = ~np.isnan(values.sum(axis=2)), np.full(values.shape[:2], np.nan)
        if good.any():
            out[good] = self.classifier.predict_proba(values[good])[:, 1]
        return out

    def _follow(
        self, batches: Iterable[Batch], names: list[str], seams: Collection[int] = ()
    ) -> Iterator[TimeCourse]:
        size = self.settings.n_steps(self.settings.smooth_seconds)
        smooth = Smoother(size)
        for starts, values in self.relative(batches):
            smooth = Smoother(size) if starts[0] in seams else smooth
            channels = self.probabilities(values)
            pooled = smooth(pool(channels))
            columns = np.column_stack(
                [pooled, pooled > self.settings.threshold, channels]
            )
            yield TimeCourse(columns, names, starts, self.windows.length, self.sfreq)

    def time_course(self, recording: Recording) -> TimeCourse:
        clean, featuriser = self.prepare(recording)
        names, seams = (
            _column_names(featuriser),
            {start for start, _, _ in clean.stretches},
        )
        pieces = self._follow(self.batches(clean, featuriser), names, seams)
        values = np.vstack(
            [np.empty((0, len(names))), *(piece.values for piece in pieces)]
        )
        # The first windows only build the baseline.
        blind = np.isnan(values[getattr(self.baseline(), "least", 0) :, 2:]).all(axis=1)
        if not blind.size or blind.mean() > 0.5:
            warn(
                f"{blind.mean() if blind.size else 1:.0%} of the recording could not "
                "be judged, and has no events there: it is too short, or all its "
                "channels are flat, clipped or NaN."
            )
        starts = window_starts(clean, self.windows)
        return course_along(clean, values, names, starts, self.windows.length)

    def stream(self, stream: Stream) -> Iterator[TimeCourse]:
        own = description_of(stream.first)
        require_rate(own.sfreq)
        preprocessor = self._preprocessor_for(stream.first)
        clean = preprocessor.apply(describe(np.zeros((own.n_channels, 1)), own))
        featuriser = self._featuriser(description_of(clean))
        chunks = preprocessor.stream(
            describe(to_float(chunk), own) for chunk in stream.chunks
        )
        going_on: list[Annotation] = []
        for piece in self._follow(
            featuriser.of_stream(chunks), _column_names(featuriser)
        ):
            alarm, events = piece["alarm"][:, 0], self.events(piece)
            if going_on and alarm[0]:
                events[0] = events[0]._replace(start=going_on[0].start)
            going_on, piece.annotations = events[-1:] * int(alarm[-1]), tuple(events)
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
        starts, length = window_starts(clean, self.windows), self.windows.length
        times = to_seconds(starts, self.sfreq, clean.stretches)
        own = np.flatnonzero(
            touches([event], times, length / self.sfreq) if times.size else []
        )
        if not own.size:
            return np.full((1, 1, self.n_features), np.nan)
        first = max(0, own[0] - getattr(self.baseline(), "size", 0))
        low, high = starts[first], starts[own[-1]] + length
        part = Recording(clean)
        part.stretches = tuple(
            s._replace(start=max(s.start, low), stop=min(s.stop, high))
            for s in clean.stretches
            if s.start < high and s.stop > low
        )
        batches = self.relative(featuriser.along(part, self.settings.n_jobs))
        return np.concatenate([values for _, values in batches])[own - first]


def _each_unit(own: Description) -> list[Description]:
    return [
        Description(1, own.sfreq, None, (u,)) for u in dict.fromkeys(own.units or [""])
    ]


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
