"""Measures over the windows of a recording, and their way to pandas and MNE."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property  # noqa: TID251 (public attributes, and cheap)
from itertools import pairwise
from typing import Any, cast

import numpy as np

from .._data._description import Description
from .._data._electrodes import placed_info
from .._data._epoch_array import with_description
from .._data._recording import Recording, clock_of, dates_of
from .._events._annotations import Annotation
from .._events._clock import Clock
from .._events._stretches import Stretch, to_seconds
from .._pickles import stored_in
from .._utils._messages import import_extra, listing
from .._utils._params import to_samples
from .._utils._reports import import_pandas
from .._utils._typing import Array, Length
from ._columns import Column, tabulate


@stored_in("io")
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
    annotations: Sequence[Annotation] = ()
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
        return list(dict.fromkeys(column.family for column in self._described))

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
        return [self.names[place] for place in self._select(measure)]

    def _select(self, measure: str, **fields: Any) -> dict[int, Column]:
        """Return, by their places, the columns of a measure that have these fields."""
        columns = enumerate(self._described)
        chosen = {
            place: column for place, column in columns if column.family == measure
        }
        if not chosen:
            raise KeyError(
                f"This time course has no {measure!r}, only {self.measures}. Ask for "
                "it with measures=."
            )
        for field, wanted in fields.items():
            values = list(dict.fromkeys(getattr(c, field) for c in chosen.values()))
            if wanted is None and len(values) == 1:
                continue
            if wanted not in values:
                raise ValueError(
                    f"Choose one of the {field} values of {measure!r}, "
                    f"{listing(values)}, with {field}=; got {wanted!r}."
                )
            chosen = {k: c for k, c in chosen.items() if getattr(c, field) == wanted}
        return chosen

    def __getitem__(self, measure: str) -> Array:
        places = list(self._select(measure))
        return self.values[:, places[0] : places[0] + len(places)]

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
        return list(map(Column.of_name, self.names))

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


def as_frame(course: TimeCourse, long: bool, dates: bool) -> Any:
    pd = import_pandas()
    if dates:
        index = _dates_of(course)
    else:
        index = pd.Index(course.times, name="time" if course.sfreq else "sample")
    if not long:
        return pd.DataFrame(course.values, index=index, columns=course.names)
    described = pd.DataFrame(tabulate(course.names, course._described)).infer_objects()
    rows = described.iloc[np.tile(np.arange(len(described)), len(course))]
    rows = rows.set_axis(index.repeat(len(described)))
    return rows.assign(value=course.values.ravel())


def _dates_of(course: TimeCourse) -> Any:
    if course._dates is not None:
        return course._dates
    if not (course.start_time and course.sfreq):
        raise ValueError(
            "dates=True needs a recording with a start_time and a rate, or a data "
            "frame with a DatetimeIndex."
        )
    passed = import_pandas().to_timedelta(course.times, unit="s")
    return (course.start_time + passed).rename("time")


def as_evoked(course: TimeCourse, measure: str, choices: dict[str, Any]) -> Any:
    mne = import_extra("mne", "eeg")
    chosen = course._select(measure, **choices)
    if not course.sfreq:
        raise ValueError("An Evoked needs the rate: pass sfreq= to time_course.")
    steps = np.diff(course.times)
    step = course._step / course.sfreq
    if not len(course) or not np.allclose(steps, step):
        raise ValueError("An Evoked needs evenly spaced windows, without gaps.")
    names = [column.site or measure for column in chosen.values()]
    evoked = mne.EvokedArray(
        course.values[:, list(chosen)].T, placed_info(names, 1 / step), comment=measure
    )
    # Given as tmin, the first time would be rounded to a whole step.
    return evoked.shift_time(course.times[0], relative=False)
