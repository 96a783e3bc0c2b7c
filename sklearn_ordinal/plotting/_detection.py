"""Pictures of an event detector's work."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._opening import open_timed_recordings
from .._data._recording import clock_of, description_of
from .._events._forms import check_events
from .._utils._params import check_real
from ..detection import EventDetector, score_events
from ..detection._fitted import leading_third
from ._style import (
    COLOURS,
    GREY,
    add_legend,
    get_axes,
    mark_events,
    ordered_colours,
    plain,
)
from ._traces import excerpt

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALARM = COLOURS[5]
_MAX_TRACES = 32
_PANEL = 3  # the height of the probability, in traces


def plot_detection(
    detector: EventDetector,
    recording: Any,
    event: Sequence,
    *,
    margin_seconds: float = 20,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the traces around an event, above the detector's probability.

    The traces are as the detector saw them, on one scale. The channels that raised the
    alarm, the highest third, are coloured, and the recording's annotations are shaded.
    Of more than 32 channels, the most probable are drawn.

    Parameters
    ----------
    detector : EventDetector
        A fitted detector.
    recording : array-like, data frame, mne.io.Raw or Recording
        The recording.
    event : (start, stop)
        In seconds, such as one from `predict`.
    margin_seconds : float, default=20
        How much to show before and after it.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.EventDetector.explain : The same channels, as numbers.

    Examples
    --------
    >>> from sklearn_ordinal import EventDetector
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_detection
    >>> eeg = make_seizure_recording(120, [(60, 90)], random_state=0)  # simulated
    >>> detector = EventDetector().fit([eeg], [[(60, 90)]])
    >>> ax = plot_detection(detector, eeg, (60, 90))
    """
    (source,) = open_timed_recordings([recording], detector.sfreq)
    (checked,) = check_events([event], "event", clock_of(source))
    margin = check_real(margin_seconds, "margin_seconds", closed=True)
    model = detector._model()
    clean, _ = model.prepare(source)
    left = max(0, checked.start - margin)
    right = min(clean.end_seconds, checked.stop + margin)
    ranked = detector.explain(source, checked).channels
    names = list(map(description_of(clean).label, range(clean.shape[0])))
    leading = list(ranked)[: leading_third(len(ranked))]
    shown = sorted(
        np.argsort([-ranked.get(name, 0) for name in names], kind="stable")[
            :_MAX_TRACES
        ]
    )

    ax = get_axes(ax, (11, 2.2 + 0.3 * len(shown)))
    times, samples = excerpt(clean, left, right)
    spacing = 2 * np.nanpercentile(abs(samples[shown]), 99.5)
    for row, channel in enumerate(shown):
        colour = _ALARM if names[channel] in leading else "#444444"
        trace = len(shown) - row + samples[channel] / spacing
        ax.plot(times, trace, color=colour, linewidth=0.5)

    course = model.detect(source).time_course
    near = (course.times >= left) & (
        course.times <= right + model.settings.step_seconds
    )
    height = _PANEL * (course["probability"][near, 0] - 1)
    level = _PANEL * (model.settings.threshold - 1)
    ax.step(course.times[near], height, where="pre", color=COLOURS[0])
    ax.axhline(level, color=GREY, linestyle=":")
    for start, stop, _ in model.events(course):
        ax.plot(
            [start, stop], [0.2, 0.2], color=_ALARM, linewidth=4, solid_capstyle="butt"
        )

    labels = [
        plain(names[k]) + (f"  ({ranked[names[k]]:.2f})" if names[k] in ranked else "")
        for k in shown
    ]
    ticks = [*range(len(shown), 0, -1), level, -_PANEL]
    ax.set_yticks(
        ticks, [*labels, f"threshold {model.settings.threshold:g}", "probability 0"]
    )
    unit = plain(clean.units[0]) if clean.units else "units"
    ax.set(xlim=(left, right), ylim=(-_PANEL - 0.2, len(shown) + 1.5))
    ax.set_xlabel(f"time (s); traces lie {spacing:.3g} {unit} apart")
    ax.set_ylabel("channel (its mean probability in the event)")
    mark_events(ax, clean.annotations)
    return ax


def plot_detection_tradeoff(
    detectors: EventDetector | Sequence[EventDetector],
    recordings: Sequence[Any],
    events: Sequence[Sequence],
    *,
    thresholds: Sequence[float] = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99),
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the sensitivity against the false alarms, over thresholds.

    The legend gives each threshold with the share of the background that is in alarm,
    since merged alarms can count as few.

    Parameters
    ----------
    detectors : EventDetector, or a list with one for each recording
        Fitted on other patients than those of the recordings.
    recordings : list of recordings
        What to detect events in.
    events : list of lists of (start, stop)
        Their true events, in seconds.
    thresholds : sequence of float, default=(0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
        The thresholds to try.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.detection.score_events : The scores at one threshold.

    Examples
    --------
    >>> from sklearn_ordinal import EventDetector
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_detection_tradeoff
    >>> eeg = make_seizure_recording(120, [(60, 90)], random_state=0)  # simulated
    >>> detector = EventDetector().fit([eeg], [[(60, 90)]])
    >>> unseen = make_seizure_recording(120, [(70, 100)], random_state=1)
    >>> ax = plot_detection_tradeoff(detector, [unseen], [[(70, 100)]])
    """
    each = (
        [detectors] * len(recordings)
        if isinstance(detectors, EventDetector)
        else detectors
    )
    if len(each) != len(recordings):
        raise ValueError(
            f"There are {len(each)} detectors for {len(recordings)} recordings."
        )
    sources = [
        open_timed_recordings([r], d.sfreq)[0]
        for d, r in zip(each, recordings, strict=True)
    ]
    courses = [
        (d._model(), d.time_course(r)) for d, r in zip(each, sources, strict=True)
    ]
    levels = sorted(check_real(t, "thresholds", 0, 1, closed=True) for t in thresholds)
    scores = [
        score_events(
            events, [model.events(course, level) for model, course in courses], sources
        )
        for level in levels
    ]
    x, y = (
        [of_level[key] for of_level in scores]
        for key in ("false_alarms_per_day", "sensitivity")
    )
    ax = get_axes(ax, (8, 4.5))
    ax.plot(x, y, color=GREY)
    handles = [
        ax.plot(*point, "o", color=colour, markersize=8, clip_on=False)[0]
        for *point, colour in zip(x, y, ordered_colours(len(levels)), strict=True)
    ]
    shares = (of_level["background_in_alarm"] for of_level in scores)
    add_legend(
        ax, handles, map("threshold {:g}: {:.1%} in alarm".format, levels, shares)
    )
    ax.set(
        xlabel="false alarms a day",
        ylabel="sensitivity",
        ylim=(0, 1.05),
        xlim=(0, None),
    )
    return ax
