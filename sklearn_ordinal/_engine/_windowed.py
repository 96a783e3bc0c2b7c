"""The base of the windowed estimators."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from .._data._channels import check_same_rate
from .._data._epochs import Epochs
from .._data._recording import Recording
from .._utils._params import check_options, check_real
from .._utils._typing import Array, Names
from . import _tracking
from ._course import TimeCourse
from ._estimator import StatelessTransformer
from ._extraction import check_lengths, extract
from ._extractor import Extractor
from ._summaries import SUMMARIES
from ._windows import Windows, check_windows, require_windows


class WindowedTransformer(StatelessTransformer):
    """Computes measures on windows, and summarises them over each epoch."""

    window: int | None
    step: int | None
    summary: Names | None
    channel_names: Any
    verbose: bool

    @abstractmethod
    def _extractor(self, channels: Sequence[str], sfreq: float | None) -> Extractor:
        """Check the parameters of the measures, for input of this form."""

    def time_course(self, recording: Any, *, sfreq: float | None = None) -> TimeCourse:
        """Compute the measures on each window of a recording. No `fit` is needed.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span. No window spans a gap.
        sfreq : float, default=None
            Sampling rate in Hz, where the recording carries none.

        Returns
        -------
        course : TimeCourse
            A row for each window; `summary` plays no part.
        """
        self._check_run_options()
        source = Recording(recording, sfreq=self._rate(sfreq))
        channels = source._name_channels(self.channel_names)
        return _tracking.time_course(
            self._extractor(channels, source.sfreq),
            source,
            require_windows(self.window, self.step),
            channels,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )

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
        windows = require_windows(self.window, self.step)
        if len(getattr(chunks, "shape", range(3))) != 3:
            raise TypeError("chunks is one recording: pass it to time_course().")
        recordings = _tracking.consistent_chunks(chunks, self._rate(sfreq))
        if first := next(recordings, None):
            channels = first._name_channels(self.channel_names)
            extractor = self._extractor(channels, first.sfreq)
            recordings = chain([first], recordings)
            yield from _tracking.stream(
                extractor, recordings, windows, channels, first.sfreq
            )

    def _rate(self, sfreq: float | None) -> float | None:
        """Reconcile the rate of the input with any `sfreq` parameter."""
        if (own := getattr(self, "sfreq", None)) is None:
            return sfreq
        own = check_real(own, "sfreq")
        check_same_rate(sfreq or own, own, "The input", "sfreq=")
        return own

    def _summaries(self) -> tuple[str, ...] | None:
        if self.summary is None:
            return None
        return check_options(self.summary, "summary", SUMMARIES)

    def _extractor_for(self, epochs: Epochs) -> Extractor:
        return self._extractor(self._name_channels(epochs), self._rate(epochs.sfreq))

    def _check_fit(self, epochs: Epochs) -> None:
        extractor = self._extractor_for(epochs)
        self._summaries()
        length = check_lengths(extractor, epochs, check_windows(self.window, self.step))
        self._check_columns(epochs, int(epochs.lengths.max()))
        extractor.n_columns(epochs.n_channels, length)
        extractor.warn_if_unreliable(length, epochs.n_channels)

    def _read_like_fit(self, X: object) -> Epochs:
        epochs = super()._read_like_fit(X)
        self._check_columns(epochs, self._n_times)
        return epochs

    def _check_columns(self, epochs: Epochs, n_times: int) -> None:
        if self.window is None:
            follow_length = self._extractor_for(epochs).columns_follow_length
        else:
            follow_length = self.summary is None
        if follow_length and (others := epochs.lengths[epochs.lengths != n_times]).size:
            raise ValueError(
                "With these settings the columns depend on the length of the epochs, "
                f"so all must be equally long, in fit and after; got {n_times} and "
                f"{others[0]} samples. Set window= and a summary to accept any length."
            )

    def _transform(self, epochs: Epochs) -> Array:
        values = extract(
            self._extractor_for(epochs),
            epochs,
            check_windows(self.window, self.step),
            self._summaries(),
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return values.reshape(len(epochs), -1)

    def _column_names(self) -> list[str]:
        n_times = self._n_times
        windows = check_windows(self.window, self.step) or Windows(n_times, n_times)
        suffixes = self._summaries() or [
            f"window{index}" for index in range(windows.count(n_times))
        ]
        extractor = self._extractor(self.channel_names_, self._rate(self.sfreq_))
        names = extractor.column_names(self.channel_names_, windows.length)
        return [f"{name}__{suffix}" for name in names for suffix in suffixes]
