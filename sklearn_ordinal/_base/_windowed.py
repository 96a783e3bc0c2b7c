"""The base of the windowed estimators."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from . import _tracking
from ._course import TimeCourse
from ._epochs import Epochs
from ._estimator import StatelessTransformer
from ._extraction import check_lengths, extract
from ._params import check_options
from ._recording import Recording
from ._summaries import SUMMARIES
from ._typing import Array, Names
from ._windows import Extractor, check_windows, require_windows


class WindowedTransformer(StatelessTransformer):
    """Computes measures on windows, and summarises them over each epoch."""

    window: int | None
    step: int | None
    summary: Names | None
    channel_names: Any
    verbose: bool

    @abstractmethod
    def _extractor(self) -> Extractor:
        """Check the parameters of the measures."""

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
        return _tracking.time_course(
            self._extractor(),
            Recording(recording, sfreq=sfreq),
            require_windows(self.window, self.step),
            self.channel_names,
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
        recordings = _tracking.consistent_chunks(chunks, sfreq)
        if first := next(recordings, None):
            yield from _tracking.stream(
                self._extractor(),
                first,
                chain([first], recordings),
                windows,
                self.channel_names,
            )

    def _summaries(self) -> tuple[str, ...] | None:
        if self.summary is None:
            return None
        return check_options(self.summary, "summary", SUMMARIES)

    def _columns_follow_length(self) -> bool:
        return self.summary is None and self.window is not None

    def _check_fit(self, epochs: Epochs) -> None:
        extractor = self._extractor()
        self._summaries()
        length = check_lengths(extractor, epochs, check_windows(self.window, self.step))
        self._check_columns(epochs, epochs.n_times)
        extractor.warn_if_unreliable(length, epochs.n_channels)

    def _read_like_fit(self, X: object) -> Epochs:
        epochs = super()._read_like_fit(X)
        self._check_columns(epochs, self._n_times)
        return epochs

    def _check_columns(self, epochs: Epochs, n_times: int | None) -> None:
        if not self._columns_follow_length():
            return
        n_times = n_times or int(epochs.lengths[0])
        if (others := epochs.lengths[epochs.lengths != n_times]).size:
            raise ValueError(
                "With these settings the columns depend on the length of the epochs, "
                f"so all must be equally long, in fit and after; got {n_times} and "
                f"{others[0]} samples. Set window= and a summary to accept any length."
            )

    def _transform(self, epochs: Epochs) -> Array:
        values = extract(
            self._extractor(),
            epochs,
            check_windows(self.window, self.step),
            self._summaries(),
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        return values.reshape(len(epochs), -1)

    def _column_names(self) -> list[str]:
        suffixes = self._summaries()
        if suffixes is None:
            windows = check_windows(self.window, self.step)
            count = windows.count(self._n_times or 0) if windows else 1
            suffixes = tuple(f"window{index}" for index in range(count))
        names = self._extractor().column_names(self.channel_names_)
        return [f"{name}__{suffix}" for name in names for suffix in suffixes]
