"""The base of the estimators that also follow a recording, window by window."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._data._chunks import read_stream
from .._data._description import Description, compare
from .._data._opening import open_recording, refuse_doubtful_channels
from .._data._reading import read_epochs
from .._data._recording import Recording, description_of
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
        channels, extractor = self._prepare(source)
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
        epochs = read_epochs(X, sfreq=sfreq)
        windows = require_windows(window, step, epochs.description.sfreq)
        axis = time_axis_of(X, epochs)
        channels, extractor = self._prepare(axis)
        values, starts = over_trials(extractor, epochs, windows, self.n_jobs)
        names, columns = _tracking.label_columns(extractor, channels, windows)
        return course_along(axis, values, names, starts, windows.length, columns)

    def _stream(
        self, chunks: Iterable[Any], window: Any, step: Any, sfreq: float | None
    ) -> Iterator[TimeCourse]:
        if not (holds_duration(window) or holds_duration(step)):
            require_windows(window, step, None)  # before the first chunk is taken
        if stream := read_stream(chunks, self._rate(sfreq)):
            windows = require_windows(window, step, stream.first.sfreq)
            channels, extractor = self._prepare(stream.first)
            yield from _tracking.stream(extractor, stream, windows, channels)

    def _prepare(self, recording: Recording) -> tuple[tuple[str, ...], Extractor]:
        """Check a recording; return its channels' names, and the extractor."""
        refuse_doubtful_channels(recording)
        estimator, description = self, description_of(recording)
        if hasattr(self, "n_channels_in_"):
            what = "The recording" + self._transposing_hint(*recording.shape)
            self._compare_with_fit(description, what)
            estimator = self._as_fitted()
        channels = estimator._name_channels(description)
        delay = estimator._delay_at(recording.sfreq)
        return channels, estimator._extractor(channels, description, delay)

    def _rate(self, sfreq: float | None) -> float | None:
        """Reconcile the `sfreq` of a call with any parameter of that name."""
        parameter = getattr(self, "sfreq", None)
        if parameter is None:
            return sfreq
        rate = check_real(parameter, "sfreq")
        compare(Description(1, sfreq), Description(1, rate), "The input", "sfreq=")
        return rate
