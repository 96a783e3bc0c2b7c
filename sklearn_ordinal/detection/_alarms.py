"""From the channels' probabilities to one for each window, and from that to events."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._data._events import Annotation
from .._engine._course import TimeCourse
from .._utils._typing import Array


def leading_third(n_channels: Any) -> Any:
    """Return how many of some channels decide, rounded up."""
    return (n_channels + 2) // 3


def pool(probabilities: Array) -> Array:
    """Average the highest third of each window's good channels; NaN without any."""
    ordered = -np.sort(-probabilities, axis=1)  # NaN goes last
    counts = leading_third(np.sum(~np.isnan(probabilities), axis=1))
    totals = np.cumsum(ordered, axis=1)[np.arange(len(ordered)), counts - 1]
    return totals / np.maximum(counts, 1)


def mean_probabilities(probabilities: Array) -> dict[int, float]:
    """Map each channel that was judged in some windows to its mean, highest first."""
    counts = np.sum(~np.isnan(probabilities), axis=0)
    judged = np.flatnonzero(counts)
    means = np.nansum(probabilities, axis=0)[judged] / counts[judged]
    order = np.argsort(-means, kind="stable")
    return dict(zip(judged[order].tolist(), means[order].tolist(), strict=True))


class Smoother:
    """Averages over the last `size` windows; a missing one counts as no evidence."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.forget()

    def forget(self) -> None:
        self.past = np.zeros(self.size - 1)

    def __call__(self, values: Array) -> Array:
        series = np.concatenate([self.past, np.nan_to_num(values)])
        self.past = series[values.size :]
        return sliding_window_view(series, self.size).mean(axis=1)


def alarm_runs(course: TimeCourse, threshold: float) -> list[slice]:
    """Return the windows of each event."""
    alarm = course["probability"][:, 0] > threshold
    # Entry k says whether an alarm goes on from window k - 1 to window k.
    goes_on = np.r_[False, alarm[1:] & alarm[:-1], False]
    seams = np.searchsorted(course.start, [s.start for s in course.stretches])
    goes_on[seams] = False
    firsts = np.flatnonzero(alarm & ~goes_on[:-1])
    lasts = np.flatnonzero(alarm & ~goes_on[1:])
    return [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]


def event_of(course: TimeCourse, run: slice, step: int, text: str) -> Annotation:
    """A window decides on its last `step` samples."""
    lead = min(step, course.window) / (course.sfreq or 1)
    times = course.times[run]
    return Annotation(
        round(float(times[0] - lead), 6), round(float(times[-1]), 6), text
    )
