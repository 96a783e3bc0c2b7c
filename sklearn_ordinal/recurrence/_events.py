"""The states of a time course, as events."""

from itertools import pairwise
from typing import Any

import numpy as np

from .._data._events import Annotation
from .._engine._course import TimeCourse
from .._utils._numbers import run_bounds
from ._domains import MISSING, check_labels


def domain_events(labels: Any, course: TimeCourse) -> list[Annotation]:
    """Turn the domains of a time course into events, in seconds.

    Each visit to a domain is one event. It passes into the next halfway between the
    centres of their windows, and never spans a gap in the recording.

    Parameters
    ----------
    labels : array-like of shape (n_windows,)
        The domain of each window, such as a row of a segmenter's `labels_`.
    course : TimeCourse
        The windows that were labelled. It must know its sampling rate.

    Returns
    -------
    events : list of Annotation
        `(start, stop, "domain 1")` and so on. Transient and unmatched windows give
        none.

    See Also
    --------
    sklearn_ordinal.io.write_events : Saves them as a table.
    sklearn_ordinal.plotting.plot_traces : Draws them under the recording.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> from sklearn_ordinal.recurrence import domain_events
    >>> x = np.random.default_rng(0).normal(size=400)
    >>> course = OrdinalPatternCounter().time_course(x, window=100, sfreq=100)
    >>> [tuple(event) for event in domain_events([1, 1, 0, 2], course)]
    [(0.0, 2.0, 'domain 1'), (3.0, 4.0, 'domain 2')]
    """
    given = np.ma.filled(labels, MISSING)
    labels = check_labels(np.where(given == MISSING, 0, given), unmatched=True)
    if course.sfreq is None:
        raise ValueError("Events are in seconds, so pass sfreq= to time_course.")
    if labels.size != len(course):
        raise ValueError(
            f"labels must hold one label for each of the {len(course)} windows, got "
            f"{labels.size}. With dimension above 1, pad them with zeros at the end."
        )
    events = []
    duration = course.window / course.sfreq
    for part in course._runs():
        of_run, ends = labels[part], course.times[part]
        edges = np.r_[
            ends[0] - duration, (ends[1:] + ends[:-1] - duration) / 2, ends[-1]
        ].tolist()
        events += [
            Annotation(edges[first], edges[stop], f"domain {of_run[first]}")
            for first, stop in pairwise(run_bounds(of_run))
            if of_run[first] > 0
        ]
    return events
