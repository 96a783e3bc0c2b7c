"""What a detector returns, with the time on which it could not decide."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._engine._course import TimeCourse
from .._events._annotations import Annotation, DetectedEvents
from .._events._stretches import spans_in_seconds
from .._utils._reports import Table
from .._utils._typing import Array
from ._unjudged import describe_causes, is_much, seconds_by_cause


@dataclass(eq=False, repr=False)
class Detection:
    """The events of one recording, and the time in which none could have been found.

    Attributes
    ----------
    events : DetectedEvents
        Those of `predict`, with their confidence and leading channels.
    unjudged : list of Annotation
        The spans in which an event cannot be ruled out, though an alarm stands. Their
        text is the cause: "baseline" while under a minute of the past is known; "flat",
        "clipped", "missing" (NaN) or "marked bad" for over half of the channels; "long
        alarm" after one of over 30 minutes; "too short" for a stretch without a whole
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
    [Annotation(start=0.0, stop=60.0, text='baseline')]
    """

    events: DetectedEvents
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
        f"({describe_causes(found.unjudged)}), so an event may be missed there."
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
