"""The base of the estimators that also follow a recording, window by window."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from .._data._chunks import read_stream
from .._data._description import EVERYTHING, Description, compare
from .._data._opening import open_recording, warn_of_doubts
from .._data._reading import read_epochs
from .._data._recording import Recording, description_of
from .._data._released import column_channels, counts_samples, without_rate
from .._utils._durations import holds_duration
from .._utils._params import check_real
from . import _tracking
from ._course import TimeCourse, course_along
from ._extractor import Extractor
from ._transformers import StatelessTransformer
from ._trials import are_trials, over_trials, time_axis_of
from ._windows import require_windows


class Follower(StatelessTransformer):
    """Runs an extractor along a recording or a stream, with or without a `fit`."""

    channel_names: Any

    @abstractmethod
    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> Extractor:
        """Check the parameters, for input whose columns will name these `channels`.

        `delay` is the parameter of that name, in samples.
        """

    def _time_course(
        self, recording: Any, window: Any, step: Any, sfreq: float | None
    ) -> TimeCourse:
        self._check_run_options()
        rate = self._rate(sfreq)
        if are_trials(recording):
            return self._event_related(recording, window, step, rate)
        source = open_recording(recording, rate)
        windows = require_windows(window, step, source.sfreq)
        source, channels, extractor = self._prepare(
            source, counts_samples(recording, rate)
        )
        return _tracking.time_course(
            extractor,
            source,
            windows,
            channels,
            n_jobs=self.n_jobs,
            verbose=getattr(self, "verbose", False),
        )

    def _event_related(
        self, X: Any, window: Any, step: Any, sfreq: float | None
    ) -> TimeCourse:
        epochs = read_epochs(X, EVERYTHING)
        epochs = replace(epochs, description=epochs.description.declaring(sfreq))
        windows = require_windows(window, step, epochs.description.sfreq)
        axis, channels, extractor = self._prepare(time_axis_of(X, epochs), False)
        values, starts = over_trials(extractor, epochs, windows, self.n_jobs)
        names, columns = _tracking.label_columns(extractor, axis, channels, windows)
        return course_along(axis, values, names, starts, windows.length, columns)

    def _stream(
        self, chunks: Iterable[Any], window: Any, step: Any, sfreq: float | None
    ) -> Iterator[TimeCourse]:
        if not (holds_duration(window) or holds_duration(step)):
            require_windows(window, step, None)  # before the first chunk is taken
        if stream := read_stream(chunks, self._rate(sfreq), self._rules.refused):
            windows = require_windows(window, step, stream.first.sfreq)
            first, channels, extractor = self._prepare(
                stream.first, stream.counts_samples
            )
            yield from _tracking.stream(
                extractor, stream.chunks, windows, channels, first
            )

    def _prepare(
        self, recording: Recording, in_samples: bool
    ) -> tuple[Recording, tuple[str, ...], Extractor]:
        """Check a recording; return it, its channels' names, and the extractor."""
        warn_of_doubts(recording)
        estimator = self
        if hasattr(self, "n_channels_in_"):
            what = "The recording" + self._transposing_hint(*recording.shape)
            self._compare_with_fit(description_of(recording), what, self._rules.refused)
            estimator = self._as_fitted()
        channels = column_channels(recording, estimator.channel_names)
        delay = estimator._delay_at(recording.sfreq)
        extractor = estimator._extractor(channels, description_of(recording), delay)
        if in_samples and not extractor.uses_rate:
            recording = without_rate(recording)
            extractor = estimator._extractor(channels, description_of(recording), delay)
        return recording, channels, extractor

    def _rate(self, sfreq: float | None) -> float | None:
        """Reconcile the `sfreq` of a call with any parameter of that name."""
        parameter = getattr(self, "sfreq", None)
        if parameter is None:
            return sfreq
        rate = check_real(parameter, "sfreq")
        compare(Description(1, sfreq), Description(1, rate), "The input", "sfreq=")
        return rate
