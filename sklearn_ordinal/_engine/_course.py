"""Measures over the windows of a recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property  # noqa: TID251 (public attributes, and cheap)
from itertools import pairwise
from typing import Any, cast

import numpy as np

from .._data._clock import Clock
from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._events import Annotation
from .._data._recording import Recording, clock_of, dates_of
from .._data._stretches import Stretch, to_seconds
from .._utils._durations import to_samples
from .._utils._typing import Array, Length
from ._columns import Column
from ._course_exports import as_evoked, as_frame


@dataclass(eq=False, repr=False)
class TimeCourse:
    """The values of some measures, window by window.

    `course["entropy"]` gives the columns of one measure, always as a 2-D array.

    Attributes
    ----------
    values : ndarray of shape (n_windows, n_columns)
        The measures.
    names : list of str
        The columns' names, such as `entropy__Fp1__delay1`.
    start : ndarray of shape (n_windows,)
        The first sample of each window.
    window : int
        Samples in a window.
    sfreq : float or None
        The sampling rate, if it is known.
    annotations : tuple of (start, stop, text)
        The recording's events, in seconds.
    stretches : tuple of (start, stop, onset)
        The recording's runs of samples without a gap.
    start_time : datetime.datetime or None
        When the recording's first sample was taken.

    See Also
    --------
    sklearn_ordinal.plotting.plot_time_course : Draws one.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = WindowedEntropyFeatures(window=512).time_course(eeg)
    >>> course["entropy"].shape, course.times[:3]
    ((30, 19), array([2., 4., 6.]))
    """

    values: Array
    names: list[str]
    start: Array
    window: int
    sfreq: float | None = None
    annotations: tuple[Annotation, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    start_time: datetime | None = None
    _mne_offset = 0.0  # as in `Clock`
    _columns = cast(Sequence[tuple], ())  # the fields of each `Column`, if known
    _dates = cast(Any, None)  # of each window's last sample, from a data frame's index

    @cached_property
    def stop(self) -> Array:
        """One past the last sample of each window."""
        return self.start + self.window

    @cached_property
    def times(self) -> Array:
        """The end of each window: in seconds if the rate is known, else in samples."""
        if self.sfreq is None:
            return self.stop.astype(np.float64)
        starts = to_seconds(self.start, self.sfreq, self.stretches)
        return starts + self.window / self.sfreq

    @property
    def _step(self) -> int:
        """Samples from one window to the next."""
        for run in self._runs():
            starts = self.start[run]
            if starts.size > 1:
                return int(starts[1] - starts[0])
        return int(self.window)

    def _runs(self) -> list[slice]:
        """Return the runs of windows between the gaps."""
        seams = np.searchsorted(self.start, [s.start for s in self.stretches[1:]])
        bounds = np.unique([0, *seams, len(self)])
        return [slice(first, stop) for first, stop in pairwise(bounds)]

    @property
    def measures(self) -> list[str]:
        """The measures that the columns belong to."""
        return list(dict.fromkeys(name.partition("__")[0] for name in self.names))

    def names_of(self, measure: str) -> list[str]:
        """Return the names of one measure's columns.

        Parameters
        ----------
        measure : str
            One of `measures`.

        Returns
        -------
        names : list of str
            In the order of the columns.
        """
        if measure not in self.measures:
            raise KeyError(
                f"This time course has no {measure!r}, only {self.measures}. Ask for "
                "it with measures=."
            )
        return [name for name in self.names if name.partition("__")[0] == measure]

    def __getitem__(self, measure: str) -> Array:
        names = self.names_of(measure)
        first = self.names.index(names[0])
        return self.values[:, first : first + len(names)]

    def __contains__(self, measure: str) -> bool:
        return measure in self.measures

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<TimeCourse of {len(self)} windows: {', '.join(self.measures)}>"

    @property
    def _described(self) -> list[Column]:
        if len(self._columns) == len(self.names):
            return [Column(*fields) for fields in self._columns]
        return list(map(Column, self.names))

    def to_frame(self, *, long: bool = False, dates: bool = False) -> Any:
        """Return a pandas DataFrame, indexed by `times`.

        Parameters
        ----------
        long : bool, default=False
            Give each value a row, with the fields of `describe_features` beside it.
        dates : bool, default=False
            Index by dates instead. A data frame's DatetimeIndex gives the entry of each
            window's last sample; otherwise they follow from `start_time`.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each window and a column for each name, unless it is `long`.
        """
        return as_frame(self, long, dates)

    def to_mne(
        self,
        measure: str,
        *,
        delay: Length | None = None,
        scale: int | None = None,
        pattern: str | None = None,
        variant: str | None = None,
    ) -> Any:
        """Return one measure as an `mne.Evoked`, with a sample for each window.

        Channels that are named as in the 10-05 system become EEG at their standard
        places, and others "misc". MNE's plots take EEG for volts, so pass them
        `scalings=1` and `units=`.

        Parameters
        ----------
        measure : str
            One of `measures`.
        delay : int or str, default=None
            Which to take, where the measure has several.
        scale : int, default=None
            Likewise.
        pattern, variant : str, default=None
            Likewise, such as "012" or "8-13Hz".

        Returns
        -------
        evoked : mne.Evoked
            Its times are `times`.
        """
        choices = {
            "delay": to_samples(delay, "delay", self.sfreq),
            "scale": scale,
            "pattern": pattern,
            "variant": variant,
        }
        return as_evoked(self, measure, choices)


def course_along(
    recording: Recording,
    values: Array,
    names: list[str],
    starts: Array,
    window: int,
    columns: Sequence[tuple],
) -> TimeCourse:
    """Put the values of a recording's windows on its time axis."""
    course = TimeCourse(
        values,
        names,
        starts,
        window,
        recording.sfreq,
        recording.annotations,
        recording.stretches,
        recording.start_time,
    )
    course._mne_offset = clock_of(recording).mne_offset
    course._columns = columns
    if (dates := dates_of(recording)) is not None:
        course._dates = dates[course.stop - 1]
    return course


def clock_of_course(course: TimeCourse) -> Clock:
    return Clock(
        start_time=course.start_time,
        annotations=course.annotations,
        mne_offset=course._mne_offset,
    )


def as_samples(x: Any) -> Any:
    """Give a time course a channel for each column and a sample for each window."""
    if not isinstance(x, TimeCourse):
        return x
    rate = x.sfreq / x._step if x.sfreq and len(x) > 1 else None
    return with_description(x.values.T, Description(len(x.names), rate, tuple(x.names)))


def as_epochs(X: Any) -> Any:
    """Turn each time course into an epoch, and leave all other input as it is."""
    courses = [X] if isinstance(X, TimeCourse) else X
    if isinstance(courses, list | tuple) and any(
        isinstance(x, TimeCourse) for x in courses
    ):
        return list(map(as_samples, courses))
    return X
