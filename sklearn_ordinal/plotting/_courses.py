"""Ordinal measures over time, as in Keller & Lauffer (2003)."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._engine._course import TimeCourse
from .._utils._typing import Array
from ._style import (
    COLOURS,
    add_legend,
    get_axes,
    line_style,
    mark_events,
    ordered_colours,
    time_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Events = Iterable[Sequence] | None
Curve = tuple[str, Array, dict[str, Any]]  # label, values, style


def _columns(course: TimeCourse, measure: str, suffix: str = "") -> dict[str, Array]:
    """Map what is left of each name, without measure and `suffix`, to its values."""
    names = course.names_of(measure)
    columns = {
        name.removesuffix(suffix).removeprefix(measure).removeprefix("__"): values
        for name, values in zip(names, course[measure].T, strict=True)
        if name.endswith(suffix)
    }
    if not columns:
        raise ValueError(
            f"No {measure} column ends in {suffix!r}; the first is {names[0]}."
        )
    return columns


def _delay_suffix(course: TimeCourse, measure: str, delay: int | None) -> str:
    if delay is not None:
        return f"__delay{delay}"
    first = course.names_of(measure)[0]
    return "__delay" + first.rpartition("__delay")[2].partition("__")[0]


def _channel_curves(columns: dict[str, Array]) -> list[Curve]:
    return [
        (name, values, {"linewidth": 0.8, **line_style(index)})
        for index, (name, values) in enumerate(columns.items())
    ]


def _draw(
    course: TimeCourse,
    curves: list[Curve],
    label: str,
    events: Events,
    ax: "Axes | None",
) -> "Axes":
    ax = get_axes(ax)
    seams = np.searchsorted(course.start, [s.start for s in course.stretches[1:]])
    times = np.insert(course.times, seams, np.nan)  # no line across a gap
    marker = "o" if len(course) == 1 else None
    lines = [
        ax.plot(times, np.insert(values, seams, np.nan), marker=marker, **style)[0]
        for _, values, style in curves
    ]
    ax.margins(x=0, y=0.08)
    ax.set(xlabel=time_label(course.sfreq), ylabel=label)
    add_legend(ax, lines, [curve[0] for curve in curves])
    own = course.annotations if course.sfreq else ()
    mark_events(ax, own if events is None else events)
    return ax


def plot_entropy(
    course: TimeCourse,
    *,
    delay: int | None = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each channel's entropy, and the pooled entropy if the course has it.

    Parameters
    ----------
    course : TimeCourse
        From `WindowedEntropyFeatures.time_course`.
    delay : int, default=None
        Which delay to show; by default the first.
    events : sequence of (start, stop) or (start, stop, text), default=None
        Shaded, in the units of the time axis; by default the recording's annotations.
    ax : matplotlib.axes.Axes, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.
    """
    suffix = _delay_suffix(course, "entropy", delay)
    curves = _channel_curves(_columns(course, "entropy", suffix))
    if "pooled_entropy" in course:
        pooled = _columns(course, "pooled_entropy", suffix)[""]
        curves.append(("pooled", pooled, {"color": "black", "linewidth": 2}))
    label = f"permutation entropy, delay {suffix.removeprefix('__delay')}"
    return _draw(course, curves, label, events, ax)


def plot_entropy_by_delay(
    course: TimeCourse, *, events: Events = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the pooled entropy for each delay; parameters as for `plot_entropy`."""
    columns = _columns(course, "pooled_entropy")
    colours = ordered_colours(len(columns))
    curves: list[Curve] = [
        (name.replace("delay", "delay "), values, {"color": colour})
        for (name, values), colour in zip(columns.items(), colours, strict=True)
    ]
    return _draw(course, curves, "pooled permutation entropy", events, ax)


def plot_contingency(
    course: TimeCourse,
    correspondence: TimeCourse | None = None,
    *,
    delay: int | None = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the contingency, its unexplained parts and twice the mutual information.

    `course` needs the measure "contingency"; "channel_divergence" (the mutual
    information) and "unexplained_contingency" are drawn if it has them. The result
    of `channel_correspondence` on the same windows, as `correspondence`, gives the
    part left after each of its axes. The other parameters are as for `plot_entropy`.
    """
    suffix = _delay_suffix(course, "contingency", delay)
    total = _columns(course, "contingency", suffix)[""]
    curves: list[Curve] = [
        ("contingency φ²", total, {"color": COLOURS[0], "linewidth": 2})
    ]
    if "channel_divergence" in course:
        twice = 2 * _columns(course, "channel_divergence", suffix)[""]
        curves.append(
            ("2 × mutual information", twice, {"color": "black", "linewidth": 0.8})
        )
    parts = []
    if correspondence is not None:
        same = np.array_equal(correspondence.stop, course.stop)
        if not same or _delay_suffix(correspondence, "coordinate", None) != suffix:
            raise ValueError(
                "correspondence must have the windows and delay of course."
            )
        parts = list(correspondence["unexplained_contingency"].T)
    elif "unexplained_contingency" in course:
        parts = [_columns(course, "unexplained_contingency", suffix)[""]]
    for axis, values in enumerate(parts, start=1):
        curves.append((f"left after axis {axis}", values, line_style(axis)))
    return _draw(course, curves, "contingency", events, ax)


def plot_channel_coordinates(
    course: TimeCourse,
    *,
    axis: int = 1,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each channel's coordinate on one correspondence axis, counted from 1.

    `course` comes from `channel_correspondence`. The other parameters are as for
    `plot_entropy`.
    """
    suffix = _delay_suffix(course, "coordinate", None) + f"__axis{axis}"
    curves = _channel_curves(_columns(course, "coordinate", suffix))
    return _draw(course, curves, f"coordinate on axis {axis}", events, ax)
