"""What a detector returns, with the time on which it could not decide."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._data._recording import Recording
from .._engine._course import TimeCourse
from .._events._annotations import Annotation, DetectedEvent
from .._events._stretches import spans_in_seconds
from .._utils._numbers import run_bounds
from .._utils._reports import Table
from .._utils._typing import Array
from ..preprocessing._processed import cause_of_loss

_LONG_SECONDS, _LARGE_SHARE = 60, 0.05
_JUDGED, _NO_BASELINE, _NO_SIGNAL = range(3)


@dataclass(eq=False, repr=False)
class Detection:
    """The events of one recording, and the time in which none could have been found.

    Attributes
    ----------
    events : list of DetectedEvent
        Those of `predict`, with their confidence and leading channels.
    unjudged : list of Annotation
        The spans in which no channel could be judged, with the cause as their text:
        "baseline" while too little of the past is known; "flat", "clipped" or
        "missing" (NaN) for the samples; "too short" for a stretch without a whole
        window; and "gap" where nothing was recorded, or a span was rejected.
    channels : list of str
        The channels or bipolar pairs that were judged at some time.
    time_course : TimeCourse
        As from `EventDetector.time_course`.

    See Also
    --------
    EventDetector.detect : Gives it.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import load_seizure_detector
    >>> eeg = make_seizure_recording(random_state=0)  # simulated
    >>> load_seizure_detector().detect(eeg).unjudged
    [Annotation(start=0.0, stop=12.0, text='baseline')]
    """

    events: list[DetectedEvent]
    unjudged: list[Annotation]
    channels: list[str]
    time_course: TimeCourse

    @property
    def recorded_seconds(self) -> float:
        """The length of the recording without its gaps."""
        course = self.time_course
        spans = spans_in_seconds(course.stretches, course.sfreq or 1)
        return sum(stop - start for start, stop in spans)

    @property
    def unjudged_share(self) -> float:
        """The share of that time which was not judged."""
        unjudged = sum(seconds_by_cause(self.unjudged).values())
        return min(1, unjudged / self.recorded_seconds) if self.recorded_seconds else 1

    def to_frame(self) -> Any:
        """Return the events as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each.
        """
        return self._table().to_frame()

    def _table(self) -> Table:
        names = "start", "stop", "text", "confidence"
        columns = {name: [getattr(e, name) for e in self.events] for name in names}
        return Table(columns, channels=[",".join(e.channels) for e in self.events])

    def __repr__(self) -> str:
        heading = (
            f"{len(self.events)} event(s) on {len(self.channels)} channel(s); "
            f"{self.unjudged_share:.1%} not judged ({describe_causes(self.unjudged)})"
        )
        return f"{heading}\n{self._table()!r}" if self.events else heading


def doubt_about(found: Detection, what: str) -> str | None:
    """Return a warning, if so much went unjudged that an event may hide there."""
    if not is_much(found.unjudged, found.recorded_seconds):
        return None
    return (
        f"{found.unjudged_share:.1%} of {what} could not be judged "
        f"({describe_causes(found.unjudged)}), so no event can be found there."
    )


class EventLists(list):
    """The list that `EventDetector.predict` returns: the events of each recording.

    NumPy takes it for one object for each recording, as `cross_val_predict` needs.

    See Also
    --------
    EventDetector.predict : Gives it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.detection import EventLists
    >>> np.asarray(EventLists([[(1, 2)], []])).shape
    (2,)
    """

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if dtype is None:
            return np.fromiter(self, object, len(self))
        return np.array(list(self), dtype)


def find_unjudged(
    clean: Recording, course: TimeCourse, has_signal: Array
) -> list[Annotation]:
    """Return the spans, with their causes. `has_signal` has a flag for each window."""
    is_judged = ~np.isnan(course["channel_probability"]).all(axis=1)
    states = np.select([is_judged, has_signal], [_JUDGED, _NO_BASELINE], _NO_SIGNAL)
    spans, end = [], 0.0
    seconds = spans_in_seconds(clean.stretches, course.sfreq or 1)
    for stretch, (onset, stop) in zip(clean.stretches, seconds, strict=True):
        spans.append((end, onset, "gap"))
        windows = slice(*np.searchsorted(course.start, [stretch.start, stretch.stop]))
        if windows.start == windows.stop:
            spans.append((onset, stop, "too short"))
        else:
            # A window stands for the time since the one before it ended.
            bounds = np.r_[onset, course.times[windows][:-1], stop]
            spans += _runs(clean, course, windows, states[windows], bounds)
        end = stop
    return [
        Annotation(round(float(start), 6), round(float(stop), 6), cause)
        for start, stop, cause in spans
        # Resampling moves the end of a stretch by up to a sample.
        if stop - start > 1.5 / (course.sfreq or 1) or cause == "too short"
    ]


def _runs(
    clean: Recording, course: TimeCourse, windows: slice, states: Array, bounds: Array
) -> Iterator[tuple[float, float, str]]:
    starts, stops = course.start[windows], course.stop[windows]
    for first, stop in pairwise(run_bounds(states).tolist()):
        if states[first] == _NO_BASELINE:
            yield bounds[first], bounds[stop], "baseline"
        elif states[first] == _NO_SIGNAL:
            cause = cause_of_loss(clean, int(starts[first]), int(stops[stop - 1]))
            yield bounds[first], bounds[stop], cause


def seconds_by_cause(unjudged: Sequence[Annotation]) -> dict[str, float]:
    """Add up the unjudged time that was recorded, most first."""
    totals: dict[str, float] = defaultdict(float)
    for start, stop, cause in unjudged:
        if cause != "gap":
            totals[cause] += stop - start
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def describe_causes(unjudged: Sequence[Annotation]) -> str:
    totals = seconds_by_cause(unjudged).items()
    return ", ".join(f"{cause}: {seconds:.0f} s" for cause, seconds in totals)


def is_much(unjudged: Sequence[Annotation], recorded_seconds: float) -> bool:
    """Say if it is a minute in a row or 5%, beyond the baseline's first seconds."""
    spans = [span for span in unjudged if span.text != "gap"]
    if sum(span.stop - span.start for span in spans) >= recorded_seconds - 1e-3:
        return True
    if spans and spans[0].text == "baseline":
        del spans[0]
    in_a_row, end = 0.0, None
    for span in spans:
        in_a_row = span.stop - span.start + (in_a_row if span.start == end else 0)
        end = span.stop
        if in_a_row >= _LONG_SECONDS:
            return True
    total = sum(span.stop - span.start for span in spans)
    return total > _LARGE_SHARE * recorded_seconds
