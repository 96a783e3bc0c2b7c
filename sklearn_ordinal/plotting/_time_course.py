"""Any time course, as lines or as a map of its columns over time."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._channels import find_channel
from .._engine._course import TimeCourse
from .._utils._params import check_option, is_sequence
from .._utils._typing import Array
from ._events import events_or_own, mark_events, mark_on_map
from ._style import (
    add_legend,
    get_axes,
    line_style,
    plain,
    time_label,
    without_shared_parts,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Events = Iterable[Sequence] | None
Curve = tuple[str | None, Array, dict[str, Any]]  # label, values, style

_MAX_LINES, _MAX_TICKS = 6, 40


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
    columns = columns_of(course, measure)
    # What all names share, such as the delay, is said once, on the axis.
    short, shared = without_shared_parts(list(columns))
    names = [name or measure for name in short]
    columns = dict(zip(names, columns.values(), strict=True))
    label = ", ".join([measure, *shared]).replace("_", " ")
    return draw_columns(course, columns, label, kind, highlight, events, ax)


def columns_of(course: TimeCourse, measure: str, suffix: str = "") -> dict[str, Array]:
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


def draw_columns(
    course: TimeCourse,
    columns: dict[str, Array],
    label: str,
    kind: str,
    highlight: Any,
    events: Events,
    ax: "Axes | None",
    totals: dict[str, Array] | None = None,
) -> "Axes":
    """Draw named columns, and then any `totals` of them."""
    chosen = None if highlight is None else _find(highlight, list(columns))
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
    return draw_curves(course, curves, label, events, ax)


def _find(highlight: Any, names: list[str]) -> list[str]:
    """Return the columns with these names, or else all those of these channels."""
    channels = [name.partition("__")[0] for name in names]
    found = []
    for one in highlight if is_sequence(highlight) else [highlight]:
        if one in names:
            found.append(one)
        else:
            distinct = list(dict.fromkeys(channels))
            wanted = distinct[find_channel(one, distinct, "highlight")]
            found += [n for n, c in zip(names, channels, strict=True) if c == wanted]
    return found


def draw_curves(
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
