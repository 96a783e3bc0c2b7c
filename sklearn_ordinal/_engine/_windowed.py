"""The base of the windowed estimators."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._data._description import EVERYTHING, Description, compare
from .._data._epochs import Epochs
from .._data._released import Arrival
from .._utils._params import check_options
from .._utils._typing import Array, Length, Names
from .._utils._warnings import warn
from ._columns import Column
from ._course import TimeCourse
from ._extraction import check_lengths, extract
from ._extractor import Extractor
from ._follower import Follower
from ._summaries import SUMMARIES
from ._windows import Windows, check_windows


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
            patterns are pooled over the trials, and other measures averaged.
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
    def _reads_amplitude(self) -> bool:
        extractor = self._extractor_for(self._fitted_description, self._fitted_arrival)
        return extractor.reads_amplitude

    def _windows_at(self, sfreq: float | None) -> Windows | None:
        return check_windows(self.window, self.step, self._rate(None) or sfreq)

    def _extractor_for(
        self, description: Description, arrival: Arrival, *, shows_rate: bool = True
    ) -> Extractor:
        declared = self._rate(None)
        delay = self._delay_at(declared or description.sfreq)
        carried = description.sfreq if shows_rate else None
        description = description._replace(sfreq=declared or carried)
        channels = arrival.column_channels(self.channel_names, description)
        return self._extractor(channels, description, delay)

    def _checked_extractor(self, epochs: Epochs) -> Extractor:
        """Return the extractor, unless it would take the epochs for another rate."""
        extractor = self._extractor_for(epochs.description, epochs.arrival)
        declared = self._rate(None)
        rate_matters = (
            extractor.uses_rate
            or self._has_durations
            or self._names_columns_in_hertz(extractor, epochs.arrival)
            or self._rules.refuses_contradictions(epochs.arrival)
        )
        if declared or rate_matters:
            used = Description(1, declared or epochs.description.sfreq)
            reference = "sfreq=" if declared else "X[0]"
            refuse = EVERYTHING if rate_matters else ()
            for rate in epochs.rates:
                compare(
                    Description(1, rate), used, "The input", reference, refuse=refuse
                )
        return extractor

    def _names_columns_in_hertz(self, extractor: Extractor, arrival: Arrival) -> bool:
        is_spectrum = extractor.columns_follow_length
        return is_spectrum and (self._rate(None) is not None or arrival.shows_rate)

    def _check_fit(self, epochs: Epochs) -> None:
        extractor = self._checked_extractor(epochs)
        self._summaries()
        windows = self._windows_at(epochs.description.sfreq)
        length = check_lengths(extractor, epochs, windows)
        self._check_columns(extractor, epochs, int(epochs.lengths.max()))
        extractor.n_columns(epochs.n_channels, length)
        extractor.warn_if_unreliable(length, epochs.n_channels)
        if self.window is None and self.step is not None:
            warn("step has no effect without window, so each epoch is one window.")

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
        extractor = self._checked_extractor(epochs)
        self._check_columns(extractor, epochs, self._n_times)
        found, fitted = (
            Description(1, epochs.description.sfreq),
            Description(1, self.sfreq_),
        )
        if self._rate(None) is None:  # so the columns follow the rate of fit
            if self._names_columns_in_hertz(extractor, epochs.arrival):
                compare(found, fitted, "X", "the spectrum's columns")
            if self._has_durations and self.window and self.summary is None:
                compare(found, fitted, "X", "the windows' columns")
        return epochs

    def _transform(self, epochs: Epochs) -> Array:
        values = extract(
            self._extractor_for(epochs.description, epochs.arrival),
            self._with_names_for_messages(epochs),
            self._windows_at(epochs.description.sfreq),
            self._summaries(),
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return values.reshape(len(epochs), -1)

    def _columns(self, channels: Sequence[str]) -> Iterator[Column]:
        n_times, arrival = self._n_times, self._fitted_arrival
        windows = self._windows_at(self.sfreq_) or Windows(n_times, n_times)
        suffixes = self._summaries() or [
            f"window{index}" for index in range(windows.count(n_times))
        ]
        shows_rate = arrival.column_rate(self.channel_names, self.sfreq_) is not None
        description = self._fitted_description
        extractor = self._extractor_for(description, arrival, shows_rate=shows_rate)
        for column in extractor.columns(channels, windows.length):
            yield from (column._replace(summary=suffix) for suffix in suffixes)
