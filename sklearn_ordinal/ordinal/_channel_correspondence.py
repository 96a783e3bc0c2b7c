"""How the channels of a recording differ in their patterns, over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._data._description import name_channels
from .._data._opening import open_recording, refuse_doubtful_channels
from .._engine._columns import Column
from .._engine._course import TimeCourse
from .._engine._loops import time_course
from .._engine._windows import Block, require_windows
from .._utils._params import check_int, check_n_jobs, check_verbose, to_samples
from .._utils._typing import Array, Length
from ._channel_axes import align_signs, channel_axes
from ._features import OrdinalExtractor
from ._patterns import Shared

_MEMORY_SECONDS, _MEMORY_WINDOWS = 30, 15


class _AxesExtractor(OrdinalExtractor):
    def __init__(self, n_axes: int, *embedding: Any) -> None:
        super().__init__("unexplained_contingency", *embedding)
        self.n_axes = n_axes

    def compute(self, block: Block) -> Array:
        signals = Shared(block.of_signals(self.allow_nan), self.embeddings)
        counts = next(signals.patterns()).counts
        coordinates, unexplained = channel_axes(counts, self.n_axes)
        for channel in block.origin.description.stimuli:
            coordinates = np.insert(coordinates, channel, np.nan, axis=1)
        flat = coordinates.reshape(len(coordinates), -1, coordinates.shape[-1])
        return np.concatenate([flat, unexplained], axis=1)

    def columns(self, channels: Sequence[str], length: int) -> list[Column]:
        stems = [Column("coordinate", channel) for channel in channels]
        return [
            stem._replace(delay=self.widest.delay, variant=f"axis{axis + 1}")
            for stem in [*stems, *map(Column, self.names)]
            for axis in range(self.n_axes)
        ]


def channel_correspondence(
    recording: Any,
    order: int = 4,
    delay: Length = 1,
    *,
    window: Length,
    step: Length | None = None,
    n_components: int = 1,
    ties: str = "falling",
    nan_policy: str = "raise",
    sfreq: float | None = None,
    channel_names: Sequence[str] | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> TimeCourse:
    """Place the channels on the correspondence axes of each window.

    Channels with similar pattern distributions get similar coordinates (Keller &
    Lauffer, 2003). An axis has no sign of its own, so each is turned to agree with its
    mean over the last 30 s, and at least the last 15 windows. Without a rate, 15
    lengths of a window stand for the 30 s.

    Parameters
    ----------
    recording : array-like, data frame, mne.io.Raw or Recording
        `(n_channels, n_times)`, read span by span.
    order : int, default=4
        Points in a pattern.
    delay : int or str, default=1
        Samples between them. A text is a duration, such as "16ms".
    window : int or str
        Samples in a window. A text is a duration, such as "2s".
    %(step)s
    n_components : int, default=1
        Number of axes. Those beyond the rank of a window's table give zeros.
    %(ties)s
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN.
    %(sfreq)s
    %(channel_names)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    course : TimeCourse
        `course["coordinate"]` runs channel, axis. `course["unexplained_contingency"]`
        is what remains of φ² after one axis, two axes and so on.

    See Also
    --------
    sklearn_ordinal.plotting.plot_channel_coordinates : Draws the result.

    References
    ----------
    %(keller2003)s

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.ordinal import channel_correspondence
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> channel_correspondence(eeg, window=512)["coordinate"].shape
    (30, 19)
    """
    n_axes = check_int(n_components, "n_components", high=1000)
    source = open_recording(recording, sfreq)
    refuse_doubtful_channels(source)
    windows = require_windows(window, step, source.sfreq)
    delay = check_int(to_samples(delay, "delay", source.sfreq), "delay")
    course = time_course(
        _AxesExtractor(n_axes, order, delay, ties, nan_policy),
        source,
        windows,
        name_channels(channel_names, source.channel_names, source.shape[0]),
        n_jobs=check_n_jobs(n_jobs),
        verbose=check_verbose(verbose),
    )
    span = (
        _MEMORY_SECONDS * source.sfreq
        if source.sfreq
        else _MEMORY_WINDOWS * course.window
    )
    memory = min(max(round(span / course._step), _MEMORY_WINDOWS), len(course))
    for axis in range(n_axes):
        align_signs(course["coordinate"].T[axis::n_axes], memory)
    return course
