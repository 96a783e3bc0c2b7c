"""Scoring detected events by the rules of SzCORE."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._data._opening import open_recording, open_timed_recordings
from .._data._recording import Recording, clock_of
from .._events._annotations import Annotation
from .._events._clock import DAY, Clock
from .._events._forms import events_of_each
from .._events._stretches import spans_in_seconds
from .._events._texts import of_one_kind
from .._utils._messages import import_extra
from .._utils._params import check_option, check_real
from .._utils._typing import Array

_BEFORE, _AFTER = 30, 60  # the seconds by which SzCORE lets an alarm miss an event
_APART = 90  # seconds, below which SzCORE takes two events for one
_RATE = 10  # at which timescoring works
_LOSSES = ("false_alarms_per_day", "latency_seconds", "background_in_alarm")
_SCORES = ("sensitivity", "precision", "f1", *(f"neg_{name}" for name in _LOSSES))

_NAMES = ("sensitivity", "precision", "f1", "false_alarms_per_day")


def score_events(
    events: Any, predicted: Any, recordings: Sequence[Any]
) -> dict[str, float]:
    """Score detected events against the true ones, pooled over all recordings.

    The counts follow SzCORE's rules, through timescoring (Dan et al., 2024). Events
    under 90 s apart merge, those over 5 min are split, and an alarm counts from 30 s
    before an event to 60 s after it. Many alarms can thus count as none, so read
    `background_in_alarm` too. All recorded time counts as judged.

    Parameters
    ----------
    events, predicted : list of lists of (start, stop)
        The true and the detected events of each recording, in seconds.
    recordings : list of recordings or of float
        The recordings, or their lengths in seconds. Gaps count as no time.

    Returns
    -------
    scores : dict of str to float
        Over all recordings: "sensitivity", "precision", "f1", "false_alarms_per_day",
        "latency_seconds" (the median from a found event's start to its first alarm),
        "background_in_alarm" (the share of the time outside events), and the counts
        "n_events", "n_found" and "n_false_alarms". What has no cases is NaN, except
        that F1 is 1 if there was nothing to find and no alarm.

    See Also
    --------
    evaluate_events : Also gives SzCORE's own figures, and leaves out unjudged time.
    event_scorer : The same for `cross_val_score` and searches.

    Examples
    --------
    >>> from sklearn_ordinal.detection import score_events
    >>> scores = score_events([[(100, 160)]], [[(110, 150), (900, 920)]], [3600])
    >>> scores["sensitivity"], scores["false_alarms_per_day"], scores["latency_seconds"]
    (1.0, 24.0, 10.0)
    """
    timelines = [_timeline(one) for one in recordings]
    clocks = [clock_of(timeline) for timeline in timelines]
    true = check_targets(events, clocks)
    alarms = check_targets(predicted, clocks)
    return pooled(Counts.total(list(map(count, timelines, true, alarms))))


class Counts(NamedTuple):
    """What one recording adds to the scores."""

    n_events: int
    n_found: int
    n_false_alarms: int
    seconds: float  # that were judged
    unjudged_seconds: float
    background_seconds: float
    background_seconds_in_alarm: float
    latencies: list[float]

    @classmethod
    def total(cls, each: Sequence["Counts"]) -> "Counts":
        numbers = {
            name: sum(getattr(counts, name) for counts in each)
            for name in cls._fields
            if name != "latencies"
        }
        return cls(**numbers, latencies=[t for one in each for t in one.latencies])


def pooled(total: Counts) -> dict[str, float]:
    n_events, n_found, n_false = total.n_events, total.n_found, total.n_false_alarms
    latencies = total.latencies
    n_all = n_events + n_found + n_false
    return {
        "sensitivity": share(n_found, n_events),
        "precision": share(n_found, n_found + n_false),
        "f1": 2 * n_found / n_all if n_all else 1.0,
        "false_alarms_per_day": share(DAY * n_false, total.seconds),
        "latency_seconds": float(np.median(latencies)) if latencies else np.nan,
        "background_in_alarm": share(
            total.background_seconds_in_alarm, total.background_seconds
        ),
        "n_events": n_events,
        "n_found": n_found,
        "n_false_alarms": n_false,
    }


def share(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def _timeline(recording: Any) -> Recording:
    if isinstance(recording, Real):
        n_times = round(1000 * check_real(recording, "A length in recordings"))
        return Recording(np.broadcast_to(0.0, n_times), sfreq=1000)
    opened = open_recording(recording)
    if opened.sfreq is None:
        raise ValueError(
            "Scoring needs each recording's rate, or its length in seconds."
        )
    return opened


def count(
    timeline: Recording,
    true: Sequence[Annotation],
    alarms: Sequence[Annotation],
    unjudged: Sequence[Annotation] = (),
) -> Counts:
    annotations = import_extra("timescoring.annotations", "eeg")
    scoring = import_extra("timescoring.scoring", "eeg")
    size = max(1, math.ceil(timeline.end_seconds * _RATE))
    recorded = _mask(spans_in_seconds(timeline.stretches, timeline.sfreq or 1), size)
    within = _mask(true, size)
    raised = _mask(alarms, size)
    # From masks, overlapping and unordered intervals come out joined and in order.
    result = scoring.EventScoring(
        annotations.Annotation(_runs(within), _RATE, size),
        annotations.Annotation(_runs(raised), _RATE, size),
    )
    judged = recorded & ~_mask(unjudged, size)
    background = judged & ~within
    return Counts(
        n_events=int(result.refTrue),
        n_found=int(result.tp),
        n_false_alarms=int(result.fp),
        seconds=int(judged.sum()) / _RATE,
        unjudged_seconds=int((recorded & ~judged).sum()) / _RATE,
        background_seconds=int(background.sum()) / _RATE,
        background_seconds_in_alarm=int((background & raised).sum()) / _RATE,
        latencies=_latencies(within, raised),
    )


def _latencies(within: Array, raised: Array) -> list[float]:
    latencies = []
    for start, stop in _merged(_runs(within)):
        first = max(0, round((start - _BEFORE) * _RATE))
        near = raised[first : round((stop + _AFTER) * _RATE)]
        if near.any():
            latencies.append((first + int(near.argmax())) / _RATE - start)
    return latencies


def _merged(events: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged = events[:1]
    for start, stop in events[1:]:
        if start - merged[-1][1] < _APART:
            start, _ = merged.pop()
        merged.append((start, stop))
    return merged


def _mask(intervals: Sequence[Sequence], size: int) -> Array:
    mask = np.zeros(size, bool)
    for start, stop, *_ in intervals:
        if stop >= 0:
            first = min(size - 1, round(max(0, start) * _RATE))
            last = round(min(stop * _RATE, size))
            mask[first : max(first + 1, last)] = True  # a marker takes one step
    return mask


def _runs(mask: Array) -> list[tuple[float, float]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)) / _RATE
    return [(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def event_scorer(name: str | None = None) -> Callable[..., Any]:
    """Make a `scoring=` argument from `score_events`.

    Parameters
    ----------
    name : str, default=None
        "sensitivity", "precision", "f1", or one of the losses with its sign turned:
        "neg_false_alarms_per_day", "neg_latency_seconds", "neg_background_in_alarm".
        By default all six, from one prediction, as `cross_validate` takes them.

    Returns
    -------
    scorer : callable
        A function of `(detector, recordings, events)`.

    See Also
    --------
    score_events : Defines the scores.

    Examples
    --------
    >>> from sklearn.model_selection import GridSearchCV
    >>> from sklearn_ordinal.detection import EventDetector, event_scorer
    >>> grid = {"threshold": [0.7, 0.8, 0.9]}
    >>> search = GridSearchCV(EventDetector(), grid, scoring=event_scorer(), refit="f1")
    """
    return _Scorer(None if name is None else check_option(name, "name", _SCORES))


@dataclass(frozen=True)
class _Scorer:
    name: str | None

    def __call__(self, detector: Any, recordings: Any, events: Any) -> Any:
        opened = open_timed_recordings(recordings, getattr(detector, "sfreq", None))
        found = score_events(events, detector.predict(opened), opened)
        found |= {f"neg_{loss}": -found[loss] for loss in _LOSSES}
        return found[self.name] if self.name else {key: found[key] for key in _SCORES}

    def __reduce_ex__(self, protocol: Any) -> tuple:
        return event_scorer, (self.name,)


def szcore_counts(
    seconds: float, true: Sequence[Annotation], alarms: Sequence[Annotation]
) -> Array:
    """Return one recording's events, those found, its false alarms and its seconds."""
    annotations = import_extra("timescoring.annotations", "eeg")
    scoring = import_extra("timescoring.scoring", "eeg")
    masks = np.zeros((2, max(1, int(seconds))), bool)
    for mask, events in zip(masks, (true, alarms), strict=True):
        for start, stop, _ in events:
            mask[int(max(start, 0)) : int(np.clip(stop, 0, mask.size))] = True
    result = scoring.EventScoring(*(annotations.Annotation(mask, 1) for mask in masks))
    return np.array([result.refTrue, result.tp, result.fp, masks.shape[1]])


def szcore_scores(of_subjects: Sequence[Array]) -> dict[str, float]:
    """Average over the subjects' summed counts, each score where it is defined."""
    each = [
        (
            share(n_found, n_events),
            share(n_found, n_found + n_false),
            share(2 * n_found, n_events + n_found + n_false),
            share(DAY * n_false, seconds),
        )
        for n_events, n_found, n_false, seconds in of_subjects
    ]
    means = np.ma.masked_invalid(each).mean(axis=0).filled(np.nan)
    return dict(zip(_NAMES, means.tolist(), strict=True))


def check_targets(events: Any, clocks: Sequence[Clock]) -> list[list[Annotation]]:
    """Return each recording's events, without those that mark the background."""
    return of_one_kind(events_of_each(events, clocks))
