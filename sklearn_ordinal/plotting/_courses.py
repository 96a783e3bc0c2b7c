"""Time courses, and the ordinal ones as in Keller & Lauffer (2003)."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._data._description import find_channel
from .._engine._course import TimeCourse
from .._utils._params import check_option, is_sequence, to_samples
from .._utils._typing import Array, Length
from ._style import (
    COLOURS,
    add_legend,
    events_or_own,
    get_axes,
    line_style,
    mark_events,
    mark_on_map,
    ordered_colours,
    plain,
    time_label,
    without_shared_parts,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Events = Iterable[Sequence] | None
Curve = tuple[str | None, Array, dict[str, Any]]  # label, values, style

_MAX_LINES, _MAX_TICKS = 6, 40


class _Line(NamedTuple):
    label: str
    site: str
    values: Array


def plot_time_course(
    course: TimeCourse,
    measure: str | None = None,
    *,
    kind: str = "auto",
    highlight: Any = None,
    events: Events = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one measure of any time course, as lines or as a channel × time map.

    Parameters
    ----------
    course : TimeCourse
        From the `time_course` of any estimator.
    measure : str, default=None
        One of `course.measures`; by default the first.
    kind : {"auto", "lines", "map"}, default="auto"
        "auto" draws a map for more than six columns, unless some are highlighted.
    %(highlight)s
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_entropy : The entropies at one delay, with the pooled entropy.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedSignalFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_time_course
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = WindowedSignalFeatures("line_length", window=256).time_course(eeg)
    >>> ax = plot_time_course(course, highlight=["C3", "O1"])
    """
    measure = course.measures[0] if measure is None else measure
    lines = _lines_of(course, measure)
    # What all names share, such as the delay, is said once, on the axis.
    short, shared = without_shared_parts([line.label for line in lines])
    pairs = zip(lines, short, strict=True)
    lines = [line._replace(label=name or measure) for line, name in pairs]
    label = ", ".join([measure, *shared]).replace("_", " ")
    return _draw_lines(course, lines, label, kind, highlight, events, ax)


def _lines_of(course: TimeCourse, measure: str, **fields: Any) -> list[_Line]:
    """Choose columns by their fields, and label them by the others."""
    lines = []
    for place, column in course._select(measure, **fields).items():
        rest = column._replace(**dict.fromkeys(fields))  # type: ignore[arg-type]
        label = rest.name.removeprefix(measure).removeprefix("__")
        lines.append(_Line(label, column.site or label, course.values[:, place]))
    return lines


def _draw_lines(
    course: TimeCourse,
    lines: list[_Line],
    label: str,
    kind: str,
    highlight: Any,
    events: Events,
    ax: "Axes | None",
    totals: dict[str, Array] | None = None,
) -> "Axes":
    """Draw named columns, and then any `totals` of them."""
    columns = {line.label: line.values for line in lines}
    chosen = None if highlight is None else _find(highlight, lines)
    if check_option(kind, "kind", ("auto", "lines", "map")) == "auto":
        kind = "map" if chosen is None and len(columns) > _MAX_LINES else "lines"
    if kind == "map":
        return _draw_map(
            course, columns | (totals or {}), label, chosen or [], events, ax
        )
    faint = [
        values for name, values in columns.items() if chosen and name not in chosen
    ]
    curves: list[Curve] = [
        (None if index else "others", values, {"color": "#cccccc", "linewidth": 0.6})
        for index, values in enumerate(faint)
    ]
    curves += [
        (name, columns[name], {"linewidth": 1.2 if faint else 0.8, **line_style(index)})
        for index, name in enumerate(chosen or columns)
    ]
    curves += [
        (*total, {"color": "black", "linewidth": 2}) for total in (totals or {}).items()
    ]
    return _draw_curves(course, curves, label, events, ax)


def _find(highlight: Any, lines: list[_Line]) -> list[str]:
    """Return the lines with these labels, or else all those of these channels."""
    sites = list(dict.fromkeys(line.site for line in lines))
    found = []
    for one in highlight if is_sequence(highlight) else [highlight]:
        if any(line.label == one for line in lines):
            found.append(one)
        else:
            wanted = sites[find_channel(one, sites, "highlight")]
            found += [line.label for line in lines if line.site == wanted]
    return found


def _draw_curves(
    course: TimeCourse,
    curves: list[Curve],
    label: str,
    events: Events,
    ax: "Axes | None",
) -> "Axes":
    ax = get_axes(ax)
    seams = [run.start for run in course._runs()[1:]]
    times = np.insert(course.times, seams, np.nan)  # no line across a gap
    marker = "o" if len(course) == 1 else None
    lines = [
        ax.plot(times, np.insert(values, seams, np.nan), marker=marker, **style)[0]
        for _, values, style in curves
    ]
    ax.margins(x=0, y=0.08)
    ax.set(xlabel=time_label(course.sfreq), ylabel=plain(label))
    named = [index for index, curve in enumerate(curves) if curve[0] is not None]
    add_legend(
        ax, [lines[index] for index in named], [curves[index][0] for index in named]
    )
    mark_events(ax, events_or_own(events, course))
    return ax


def _draw_map(
    course: TimeCourse,
    columns: dict[str, Array],
    label: str,
    bold: list[str],
    events: Events,
    ax: "Axes | None",
) -> "Axes":
    table = np.ma.masked_invalid(list(columns.values()))
    known = table.compressed() if table.count() else np.zeros(1)
    low, high = np.percentile(known, [1, 99])  # an artefact must not take all colours
    style: dict[str, Any] = {"vmin": low, "vmax": high}
    if low < 0 < high:
        style = {"cmap": "RdBu_r", "vmin": min(low, -high), "vmax": max(-low, high)}
    ax = get_axes(ax, (10, 1.5 + 0.17 * min(len(table), _MAX_TICKS)))
    step = course._step / (course.sfreq or 1)
    for run in course._runs():
        edges = np.r_[course.times[run][0] - step, course.times[run]]
        image = ax.pcolormesh(
            edges, np.arange(len(table) + 1), table[:, run], rasterized=True, **style
        )
    ax.figure.colorbar(image, ax=ax, label=plain(label), extend="both")
    every = math.ceil(len(table) / _MAX_TICKS)
    rows = {
        row: name for row, name in enumerate(columns) if name in bold or not row % every
    }
    ticks = np.add(list(rows), 0.5)
    ax.set_yticks(ticks, [plain(name) for name in rows.values()], size="x-small")
    for text, name in zip(ax.get_yticklabels(), rows.values(), strict=True):
        text.set_fontweight("bold" if name in bold else "normal")
    ax.set(xlabel=time_label(course.sfreq), ylim=(len(table), 0))
    mark_on_map(ax, events_or_own(events, course), len(table))
    return ax


def _at_delay(course: TimeCourse, measure: str, delay: Length | None) -> dict[str, Any]:
    """Return the fields of a delay, or of the first, at the first scale."""
    first, *_ = course._select(measure).values()
    delay = to_samples(delay, "delay", course.sfreq)
    return {"delay": first.delay if delay is None else delay, "scale": first.scale}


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
    fields = _at_delay(course, "entropy", delay)
    pooled = {}
    if "pooled_entropy" in course:
        pooled["pooled"] = _lines_of(course, "pooled_entropy", **fields)[0].values
    stated = [f"{field} {value}" for field, value in fields.items() if value]
    label = ", ".join(["permutation entropy", *stated])
    lines = _lines_of(course, "entropy", **fields)
    return _draw_lines(course, lines, label, kind, highlight, events, ax, pooled)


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
    columns = course._select("pooled_entropy")
    colours = ordered_colours(len(columns))
    curves: list[Curve] = []
    for (place, column), colour in zip(columns.items(), colours, strict=True):
        scale = f", scale {column.scale}" if column.scale else ""
        label = f"delay {column.delay}{scale}"
        curves.append((label, course.values[:, place], {"color": colour}))
    return _draw_curves(course, curves, "pooled permutation entropy", events, ax)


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
    fields = _at_delay(course, "contingency", delay)
    total = _lines_of(course, "contingency", **fields)[0].values
    curves: list[Curve] = [
        ("contingency φ²", total, {"color": COLOURS[0], "linewidth": 2})
    ]
    if "channel_divergence" in course:
        twice = 2 * _lines_of(course, "channel_divergence", **fields)[0].values
        curves.append(
            ("2 × mutual information", twice, {"color": "black", "linewidth": 0.8})
        )
    if "chance_contingency" in course:
        chance = _lines_of(course, "chance_contingency", **fields)[0].values
        curves.append(("by chance", chance, {"color": COLOURS[5], "linestyle": "--"}))
    parts = []
    if correspondence is not None:
        same = np.array_equal(correspondence.stop, course.stop)
        if not same or _at_delay(correspondence, "coordinate", None) != fields:
            raise ValueError(
                "correspondence must have the windows and delay of course."
            )
        parts = list(correspondence["unexplained_contingency"].T)
    elif "unexplained_contingency" in course:
        parts = [_lines_of(course, "unexplained_contingency", **fields)[0].values]
    for axis, values in enumerate(parts, start=1):
        curves.append((f"left after axis {axis}", values, line_style(axis)))
    return _draw_curves(course, curves, "contingency", events, ax)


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
    fields = _at_delay(course, "coordinate", None) | {"variant": f"axis{axis}"}
    lines = _lines_of(course, "coordinate", **fields)
    label = f"coordinate on axis {axis}"
    return _draw_lines(course, lines, label, kind, highlight, events, ax)
