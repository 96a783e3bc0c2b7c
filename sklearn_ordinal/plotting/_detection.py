"""Pictures of an event detector's work."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._opening import open_timed_recordings
from .._data._recording import clock_of, description_of
from .._events._forms import check_events
from .._utils._params import check_real
from ..detection import EventDetector, EventEvaluation
from ..detection._judge import leading_third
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
    order = np.argsort([-ranked.get(name, 0) for name in names], kind="stable")
    shown = sorted(order[:_MAX_TRACES])

    ax = get_axes(ax, (11, 2.2 + 0.3 * len(shown)))
    times, samples = excerpt(clean, left, right)
    spacing = 2 * np.nanpercentile(abs(samples[shown]), 99.5)
    for row, channel in enumerate(shown):
        colour = _ALARM if names[channel] in leading else "#444444"
        trace = len(shown) - row + samples[channel] / spacing
        ax.plot(times, trace, color=colour, linewidth=0.5)

    found = model.detect(source)
    course = found.time_course
    near = (course.times >= left) & (
        course.times <= right + model.settings.step_seconds
    )
    height = _PANEL * (course["probability"][near, 0] - 1)
    level = _PANEL * (model.settings.threshold - 1)
    ax.step(course.times[near], height, where="pre", color=COLOURS[0])
    ax.axhline(level, color=GREY, linestyle=":")
    for start, stop, _ in found.events:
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
    result: EventEvaluation, *, ax: "Axes | None" = None
) -> "Axes":
    """Draw the sensitivity against the false alarms, over thresholds.

    The legend gives each threshold with the share of the background that is in alarm,
    since merged alarms can count as few.

    Parameters
    ----------
    result : EventEvaluation
        Its `curve` is drawn.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.detection.evaluate_events : Gives the result.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.detection import EventDetector, evaluate_events
    >>> from sklearn_ordinal.plotting import plot_detection_tradeoff
    >>> y = [[(70, 100)]] * 2
    >>> X = [make_seizure_recording(120, y[k], random_state=k) for k in range(2)]
    >>> result = evaluate_events(EventDetector(), X, y, ["a", "b"])  # simulated
    >>> ax = plot_detection_tradeoff(result)
    """
    if not isinstance(result, EventEvaluation):
        raise TypeError(
            f"result must come from evaluate_events, got {type(result).__name__}."
        )
    curve = result.curve
    levels, shares = curve["threshold"], curve["background_in_alarm"]
    x, y = curve["false_alarms_per_day"], curve["sensitivity"]
    ax = get_axes(ax, (8, 4.5))
    ax.plot(x, y, color=GREY)
    handles = [
        ax.plot(*point, "o", color=colour, markersize=8, clip_on=False)[0]
        for *point, colour in zip(x, y, ordered_colours(len(levels)), strict=True)
    ]
    add_legend(
        ax, handles, map("threshold {:g}: {:.1%} in alarm".format, levels, shares)
    )
    ax.set(
        xlabel="false alarms in a day of judged time",
        ylabel="sensitivity",
        ylim=(0, 1.05),
        xlim=(0, None),
    )
    return ax
