"""The time in which no alarm does not mean no event, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from .._engine._course import TimeCourse
from .._events._annotations import Annotation
from .._events._stretches import spans_in_seconds
from .._utils._numbers import run_bounds
from .._utils._typing import Array
from ..preprocessing._processed import Span
from ._judge import State

_LONG_SECONDS, _LARGE_SHARE = 60, 0.05
_CAUSES = {
    State.NO_SIGNAL: "missing",
    State.NO_BASELINE: "baseline",
    State.AFTER_LONG_ALARM: "long alarm",
}


def find_unjudged(
    course: TimeCourse, states: Array, cause_of: Callable[[Span, Span | None], str]
) -> list[Annotation]:
    """Return the spans, with their causes. `cause_of` is as `cause_of_loss`."""
    with_signal = np.flatnonzero(states != State.NO_SIGNAL)

    def samples_of(first: int, stop: int) -> Span:
        return int(course.start[first]), int(course.stop[stop - 1])

    def cause(first: int, stop: int) -> str:
        if states[first] != State.NO_SIGNAL:
            return _CAUSES[states[first]]
        if not with_signal.size:
            return cause_of(samples_of(first, stop), None)
        neighbour = with_signal[max(0, int(np.searchsorted(with_signal, first)) - 1)]
        return cause_of(samples_of(first, stop), samples_of(neighbour, neighbour + 1))

    spans, end = [], 0.0
    seconds = spans_in_seconds(course.stretches, course.sfreq or 1)
    for stretch, (onset, offset) in zip(course.stretches, seconds, strict=True):
        spans.append((end, onset, "gap"))
        low, high = np.searchsorted(course.start, [stretch.start, stretch.stop])
        if low == high:
            spans.append((onset, offset, "too short"))
        else:
            # A window stands for the time since the one before it ended.
            bounds = np.r_[onset, course.times[low : high - 1], offset]
            spans += [
                (bounds[first], bounds[stop], cause(low + first, low + stop))
                for first, stop in _unjudged_runs(states[low:high])
            ]
        end = offset
    return [
        _span(start, stop, text)
        for start, stop, text in spans
        # Resampling moves the end of a stretch by up to a sample.
        if stop - start > 1.5 / (course.sfreq or 1) or text == "too short"
    ]


def unjudged_in_stream(bounds: Array, states: Array) -> list[Annotation]:
    """The samples are gone by now, so whatever took the signal is called "missing"."""
    return [
        _span(bounds[first], bounds[stop], _CAUSES[states[first]])
        for first, stop in _unjudged_runs(states)
    ]


def _unjudged_runs(states: Array) -> Iterator[tuple[int, int]]:
    runs = pairwise(run_bounds(states).tolist())
    return (run for run in runs if states[run[0]] != State.JUDGED)


def _span(start: float, stop: float, cause: str) -> Annotation:
    return Annotation(round(float(start), 6), round(float(stop), 6), cause)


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
    """Say if it is a minute in a row or 5%, beyond the baseline's first minute."""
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
