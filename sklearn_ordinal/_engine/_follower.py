"""The base of the estimators that also follow a recording, window by window."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._data._chunks import full_description, read_stream
from .._data._description import EVERYTHING, Description, compare
from .._data._doubts import warn_of_channels
from .._data._recording import Recording, read_recording
from .._utils._params import check_real
from . import _tracking
from ._course import TimeCourse
from ._extractor import Extractor
from ._transformers import StatelessTransformer
from ._windows import require_windows


class Follower(StatelessTransformer):
    """Runs an extractor along a recording or a stream, with or without a `fit`."""

    channel_names: Any

    @abstractmethod
    def _extractor(self, channels: Sequence[str], own: Description) -> Extractor:
        """Check the parameters, for input whose columns will name these `channels`."""

    def _time_course(
        self, recording: Any, window: Any, step: Any, sfreq: float | None
    ) -> TimeCourse:
        self._check_run_options()
        source = read_recording(recording, self._rate(sfreq))
        self._check_continuous(source, full_description(recording, source))
        channels = source._name_channels(self.channel_names)
        return _tracking.time_course(
            self._extractor(channels, source._description),
            source,
            require_windows(window, step),
            channels,
            n_jobs=self.n_jobs,
            verbose=getattr(self, "verbose", False),
        )

    def _stream(
        self, chunks: Iterable[Any], window: Any, step: Any, sfreq: float | None
    ) -> Iterator[TimeCourse]:
        windows = require_windows(window, step)
        refuse = EVERYTHING if self._strict else ()
        if stream := read_stream(chunks, self._rate(sfreq), refuse):
            first = stream.first
            warn_of_channels(first._doubts)
            self._check_continuous(first, stream.description)
            channels = first._name_channels(self.channel_names)
            extractor = self._extractor(channels, first._description)
            yield from _tracking.stream(
                extractor, stream.chunks, windows, channels, first.sfreq
            )

    def _check_continuous(self, recording: Recording, known: Description) -> None:
        """Hold a recording to the training input, if there was any."""
        if hasattr(self, "n_channels_in_"):
            what = "The recording"
            if recording.shape[0] != self.n_channels_in_ == recording.shape[1]:
                what += " (should you transpose it?)"
            self._compare(known, what, refuse=())

    def _rate(self, sfreq: float | None) -> float | None:
        """Reconcile the `sfreq` of a call with any parameter of that name."""
        if (own := getattr(self, "sfreq", None)) is None:
            return sfreq
        own = check_real(own, "sfreq")
        compare(Description(1, sfreq), Description(1, own), "The input", "sfreq=")
        return own
