"""The time on which a detector could not decide, which is not the same as normal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .._data._events import Annotation
from .._data._recording import Recording
from .._data._stretches import spans_in_seconds
from .._engine._course import TimeCourse
from .._utils._numbers import run_bounds
from .._utils._typing import Array
from ..preprocessing._processed import cause_of_loss

_LONG_SECONDS, _LARGE_SHARE = 60, 0.05
_JUDGED, _NO_BASELINE, _NO_SIGNAL = range(3)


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
