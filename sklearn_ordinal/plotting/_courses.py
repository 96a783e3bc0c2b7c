"""Ordinal measures over time, as in Keller & Lauffer (2003)."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine._course import TimeCourse
from .._utils._durations import to_samples
from .._utils._typing import Length
from ._style import (
    COLOURS,
    line_style,
    ordered_colours,
)
from ._time_course import Curve, Events, columns_of, draw_columns, draw_curves

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _delay_suffix(course: TimeCourse, measure: str, delay: Length | None) -> str:
    """Return how the names end at a delay, or the first, and at the first scale."""
    delay = to_samples(delay, "delay", course.sfreq)
    _, _, ending = course.names_of(measure)[0].rpartition("__delay")
    first_delay, _, rest = ending.partition("__")
    suffix = f"__delay{first_delay if delay is None else delay}"
    return f"{suffix}__{rest}" if rest.startswith("scale") else suffix


def plot_entropy(
    course: TimeCourse,
    *,
    delay: Length | None = None,
    kind: str = "lines",
    highlight: Any = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each channel's entropy, and the pooled entropy if the course has it.

    Parameters
    ----------
    course : TimeCourse
        From `WindowedEntropyFeatures.time_course`.
    delay : int or str, default=None
        Which delay to show; by default the first. Of several scales, the first is
        shown.
    kind : {"lines", "map", "auto"}, default="lines"
        A line for each channel, or a channel × time map, which suits many channels.
    %(highlight)s
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_time_course : Any other measure.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_entropy
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = WindowedEntropyFeatures(window=512).time_course(eeg)
    >>> ax = plot_entropy(course, highlight="C3")
    """
    suffix = _delay_suffix(course, "entropy", delay)
    pooled = {}
    if "pooled_entropy" in course:
        pooled["pooled"] = columns_of(course, "pooled_entropy", suffix)[""]
    label = "permutation entropy" + re.sub(r"__([a-z]+)", r", \1 ", suffix)
    columns = columns_of(course, "entropy", suffix)
    return draw_columns(course, columns, label, kind, highlight, events, ax, pooled)


def plot_entropy_by_delay(
    course: TimeCourse, *, events: Events = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the pooled entropy for each delay.

    Parameters
    ----------
    course : TimeCourse
        From `WindowedEntropyFeatures.time_course`, with "pooled_entropy".
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_entropy : Each channel, at one delay.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_entropy_by_delay
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = WindowedEntropyFeatures(delay=[1, 4], window=512).time_course(eeg)
    >>> ax = plot_entropy_by_delay(course)
    """
    columns = columns_of(course, "pooled_entropy")
    colours = ordered_colours(len(columns))
    curves: list[Curve] = [
        (
            name.replace("delay", "delay ").replace("__scale", ", scale "),
            values,
            {"color": colour},
        )
        for (name, values), colour in zip(columns.items(), colours, strict=True)
    ]
    return draw_curves(course, curves, "pooled permutation entropy", events, ax)


def plot_contingency(
    course: TimeCourse,
    correspondence: TimeCourse | None = None,
    *,
    delay: Length | None = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the contingency, its unexplained parts and twice the mutual information.

    The course needs the measure "contingency". "chance_contingency",
    "channel_divergence" (the mutual information) and "unexplained_contingency" are
    drawn if it has them.

    Parameters
    ----------
    course : TimeCourse
        From `WindowedEntropyFeatures.time_course`.
    correspondence : TimeCourse, default=None
        From `channel_correspondence` on the same windows. It gives the part that is
        left after each of its axes.
    delay : int or str, default=None
        Which delay to show; by default the first. Of several scales, the first is
        shown.
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_channel_coordinates : Which channels make up the contingency.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_contingency
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> measures = ["contingency", "chance_contingency"]
    >>> course = WindowedEntropyFeatures(measures=measures, window=512).time_course(eeg)
    >>> ax = plot_contingency(course)
    """
    suffix = _delay_suffix(course, "contingency", delay)
    total = columns_of(course, "contingency", suffix)[""]
    curves: list[Curve] = [
        ("contingency φ²", total, {"color": COLOURS[0], "linewidth": 2})
    ]
    if "channel_divergence" in course:
        twice = 2 * columns_of(course, "channel_divergence", suffix)[""]
        curves.append(
            ("2 × mutual information", twice, {"color": "black", "linewidth": 0.8})
        )
    if "chance_contingency" in course:
        chance = columns_of(course, "chance_contingency", suffix)[""]
        curves.append(("by chance", chance, {"color": COLOURS[5], "linestyle": "--"}))
    parts = []
    if correspondence is not None:
        same = np.array_equal(correspondence.stop, course.stop)
        if not same or _delay_suffix(correspondence, "coordinate", None) != suffix:
            raise ValueError(
                "correspondence must have the windows and delay of course."
            )
        parts = list(correspondence["unexplained_contingency"].T)
    elif "unexplained_contingency" in course:
        parts = [columns_of(course, "unexplained_contingency", suffix)[""]]
    for axis, values in enumerate(parts, start=1):
        curves.append((f"left after axis {axis}", values, line_style(axis)))
    return draw_curves(course, curves, "contingency", events, ax)


def plot_channel_coordinates(
    course: TimeCourse,
    *,
    axis: int = 1,
    kind: str = "lines",
    highlight: Any = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each channel's coordinate on one correspondence axis, counted from 1.

    Parameters
    ----------
    course : TimeCourse
        From `sklearn_ordinal.ordinal.channel_correspondence`.
    axis : int, default=1
        Which axis to show.
    kind : {"lines", "map", "auto"}, default="lines"
        A line for each channel, or a channel × time map, which suits many channels.
    %(highlight)s
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_contingency : How much the axes explain.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.ordinal import channel_correspondence
    >>> from sklearn_ordinal.plotting import plot_channel_coordinates
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = channel_correspondence(eeg, window=512)
    >>> ax = plot_channel_coordinates(course, kind="map")
    """
    suffix = _delay_suffix(course, "coordinate", None) + f"__axis{axis}"
    columns = columns_of(course, "coordinate", suffix)
    label = f"coordinate on axis {axis}"
    return draw_columns(course, columns, label, kind, highlight, events, ax)
