"""The bases of the estimators that work window by window, also along a recording."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._data._description import Description, compare
from .._data._epochs import Epochs
from .._data._opening import open_recording, read_stream, refuse_doubtful_channels
from .._data._reading import read_epochs
from .._data._recording import Recording, description_of
from .._utils._params import check_options, check_real, holds_duration
from .._utils._typing import Array, Length, Names
from . import _loops
from ._base import SeriesTransformer
from ._columns import Column
from ._course import TimeCourse, course_along
from ._extractor import Extractor
from ._loops import (
    SUMMARIES,
    are_trials,
    check_lengths,
    extract,
    over_trials,
    time_axis_of,
)
from ._windows import Windows, check_windows, require_windows


class Follower(SeriesTransformer):
    """Learns nothing, so it runs along a recording or a stream without a `fit` too."""

    channel_names: Any
    _learns_nothing = True

    @abstractmethod
    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> Extractor:
        """Check the parameters, for input whose columns will name these `channels`.

        `delay` is the parameter of that name, in samples.
        """

    @abstractmethod
    def _check_fit(self, epochs: Epochs) -> None:
        """Check the parameters against the form of the epochs."""

    def _fit(self, epochs: Epochs) -> None:
        self._check_fit(epochs)
        epochs.check_samples(allow_nan=self._allows_nan)

    def _fit_transform(self, epochs: Epochs) -> Any:
        self._check_fit(epochs)
        return self._transform(epochs)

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
        return _loops.time_course(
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
        names, columns = _loops.label_columns(extractor, channels, windows)
        return course_along(axis, values, names, starts, windows.length, columns)

    def _stream(
        self, chunks: Iterable[Any], window: Any, step: Any, sfreq: float | None
    ) -> Iterator[TimeCourse]:
        if not (holds_duration(window) or holds_duration(step)):
            require_windows(window, step, None)  # before the first chunk is taken
        if stream := read_stream(chunks, self._rate(sfreq)):
            windows = require_windows(window, step, stream.first.sfreq)
            channels, extractor = self._prepare(stream.first)
            yield from _loops.stream(extractor, stream, windows, channels)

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


class WindowedTransformer(Follower):
    """Computes measures on windows, and summarises them over each epoch."""

    window: Length | None
    step: Length | None
    summary: Names | None
    channel_names: Any
    verbose: bool

    def time_course(self, recording: Any, *, sfreq: float | None = None) -> TimeCourse:
        """Compute the measures on each window of a recording. No `fit` is needed.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span. No window spans a gap. Equally
            long epochs give the event-related course on their own time axis: ordinal
            patterns are pooled over the trials, and other measures averaged. A
            window in which a channel has no signal gives NaN for that channel.
        sfreq : float, default=None
            Sampling rate in Hz, where the recording carries none.

        Returns
        -------
        course : TimeCourse
            A row for each window; `summary` plays no part.
        """
        return self._time_course(recording, self.window, self.step, sfreq)

    def stream(
        self, chunks: Iterable[Any], *, sfreq: float | None = None
    ) -> Iterator[TimeCourse]:
        """Yield the windows of `time_course` as soon as their samples have arrived.

        Parameters
        ----------
        chunks : iterable of array-like of shape (n_channels, n_new)
            Consecutive pieces of one recording, of any sizes.
        sfreq : float, default=None
            Sampling rate in Hz, where the chunks carry none.

        Yields
        ------
        course : TimeCourse
            One or more new windows, counted from the start of the stream.
        """
        return self._stream(chunks, self.window, self.step, sfreq)

    def _summaries(self) -> tuple[str, ...] | None:
        if self.summary is None:
            return None
        return check_options(self.summary, "summary", SUMMARIES)

    @property
    def _is_biased_by_length(self) -> bool:
        return self.window is None or self._summaries() != ("mean",)

    @property
    def _reads_amplitude(self) -> bool:
        return self._extractor_for(self._fitted_description).reads_amplitude

    def _windows_at(self, sfreq: float | None) -> Windows | None:
        return check_windows(self.window, self.step, self._rate(None) or sfreq)

    def _extractor_for(self, description: Description) -> Extractor:
        sfreq = self._rate(None) or description.sfreq
        description = description._replace(sfreq=sfreq)
        channels = self._name_channels(description)
        return self._extractor(channels, description, self._delay_at(sfreq))

    def _check_fit(self, epochs: Epochs) -> None:
        extractor = self._extractor_for(epochs.description)
        self._summaries()
        windows = self._windows_at(epochs.description.sfreq)
        length = check_lengths(extractor, epochs, windows)
        self._check_columns(extractor, epochs, int(epochs.lengths.max()))
        extractor.n_columns(epochs.n_channels, length)
        extractor.warn_if_unreliable(length, epochs.n_channels)

    def _check_columns(
        self, extractor: Extractor, epochs: Epochs, n_times: int
    ) -> None:
        if self.window is None:
            follow_length = extractor.columns_follow_length
        else:
            follow_length = self.summary is None
        others = epochs.lengths[epochs.lengths != n_times]
        if follow_length and others.size:
            raise ValueError(
                "With these settings the columns depend on the length of the epochs, "
                f"so all must be equally long, in fit and after; got {n_times} and "
                f"{others[0]} samples. Set window= and a summary to accept any length."
            )

    def _read_like_fit(self, X: Any) -> Epochs:
        epochs = super()._read_like_fit(X)
        extractor = self._extractor_for(epochs.description)
        self._check_columns(extractor, epochs, self._n_times)
        return epochs

    def _transform(self, epochs: Epochs) -> Array:
        values = extract(
            self._extractor_for(epochs.description),
            self._with_given_names(epochs),
            self._windows_at(epochs.description.sfreq),
            self._summaries(),
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return values.reshape(len(epochs), -1)

    def _columns(self, channels: Sequence[str]) -> Iterator[Column]:
        n_times = self._n_times
        windows = self._windows_at(self.sfreq_) or Windows(n_times, n_times)
        suffixes = self._summaries() or [
            f"window{index}" for index in range(windows.count(n_times))
        ]
        declared = self._rate(None)
        description = self._fitted_description._replace(
            sfreq=declared or self._column_rate
        )
        delay = self._delay_at(declared or self.sfreq_)
        extractor = self._extractor(channels, description, delay)
        for column in extractor.columns(channels, windows.length):
            yield from (column._replace(summary=suffix) for suffix in suffixes)
