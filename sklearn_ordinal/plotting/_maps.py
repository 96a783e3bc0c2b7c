"""Tables drawn as colours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base._channels import find_channel, name_channels
from .._base._course import TimeCourse
from .._base._params import check_option, check_real
from .._base._recording import check_events
from .._base._typing import Array
from ._style import (
    add_patch_legend,
    distinct_colours,
    get_axes,
    matplotlib,
    plain,
    time_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_cluster_map(
    labels: Any,
    *,
    step_seconds: float | None = None,
    channel_names: Sequence[str] | None = None,
    events: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the cluster of each channel over time, after Keller & Sinn (2006).

    Parameters
    ----------
    labels : array of shape (n_segments, n_channels), or a list or dict of them
        From `PatternClustering`. Several recordings are stacked on one colour scale;
        a dict names them.
    step_seconds : float, default=None
        The time from one segment to the next; without it, segments are counted.
    channel_names : sequence of str, default=None
        By default `ch0`, `ch1`, ...
    events : sequence of (start, stop) or (start, stop, text), default=None
        Outlined, in the units of the time axis. For several recordings, a list or
        dict like `labels`.
    ax : matplotlib.axes.Axes, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.
    """
    if isinstance(labels, list | tuple) and labels and np.ndim(labels[0]) == 2:
        labels = {f"recording {index}": one for index, one in enumerate(labels)}
        events = events and dict(zip(labels, events, strict=True))
    elif not isinstance(labels, Mapping):
        labels, events = {"": labels}, None if events is None else {"": events}
    maps = {key: np.reshape(one, (len(one), -1)).T for key, one in labels.items()}
    step = 1 if step_seconds is None else check_real(step_seconds, "step_seconds")
    colours = distinct_colours(max(1, *(one.max() + 1 for one in maps.values())))
    palette = np.vstack([colours, np.ones(4)])  # the label -1 is white
    ax = get_axes(ax, (10, 1.2 + 0.17 * sum(map(len, maps.values()))))

    top, ticks = 0.0, {}
    for key, one in maps.items():
        if key != "":
            top += 1.6
            ax.text(0, top - 0.25, plain(key), fontsize="small", fontweight="bold")
        extent = 0, one.shape[1] * step, top + len(one), top
        ax.imshow(palette[one], extent=extent, aspect="auto", interpolation="nearest")
        for row, name in enumerate(name_channels(channel_names, None, len(one))):
            ticks[top + row + 0.5] = plain(name)
        _outline_events(ax, (events or {}).get(key, ()), top, len(one))
        top += len(one)
    ax.set_yticks(list(ticks), list(ticks.values()), fontsize="x-small")
    ax.set_xlim(0, step * max(one.shape[1] for one in maps.values()))
    ax.set(ylim=(top, 0), ylabel="channel")
    ax.set_xlabel("segment" if step_seconds is None else "time (s)")
    names = [f"cluster {index}" for index in range(len(colours))]
    add_patch_legend(ax, colours, [names[0] + " (lowest entropy)", *names[1:]])
    return ax


def _outline_events(
    ax: "Axes", events: Iterable[Sequence], top: float, height: float
) -> None:
    rectangle = matplotlib("patches").Rectangle
    for start, stop, text in check_events(events, "events"):
        for colour, width in (("white", 3), ("black", 1.2)):
            box = rectangle((start, top), stop - start, height, fill=False)
            ax.add_patch(box).set(edgecolor=colour, linewidth=width)
        if text:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            place: dict[str, Any] = {
                "xytext": (4, -4),
                "textcoords": "offset points",
                "va": "top",
            }
            ax.annotate(
                plain(text),
                (start, top if ax.yaxis_inverted() else top + height),
                size="small",
                bbox=backing,
                **place,
            )


def plot_grid_search(
    search: Any,
    x: str | None = None,
    y: str | None = None,
    *,
    score: str = "mean_test_score",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the scores of a search over two of its parameters.

    Each cell shows the best score over any further parameters.

    Parameters
    ----------
    search : fitted GridSearchCV, or its `cv_results_`
        The search.
    x, y : str, default=None
        The parameters, such as "ordinalpatterncounter__order"; by default the first
        that vary.
    score : str, default="mean_test_score"
        The entry of `cv_results_` to show.
    ax : matplotlib.axes.Axes, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.
    """
    results = getattr(search, "cv_results_", search)
    scores = results[
        check_option(score, "score", [k for k in results if "_test_" in k])
    ]
    names = sorted(set().union(*results["params"]))
    settings = {n: [str(p.get(n, "–")) for p in results["params"]] for n in names}
    free = sorted(set(names) - {x, y}, key=lambda n: (len(set(settings[n])) == 1, n))
    x = free.pop(0) if x is None else check_option(x, "x", names)
    y = (free[0] if free else "") if y is None else check_option(y, "y", names)
    across, down = settings[x], settings.get(y, [""] * len(scores))
    columns, rows = list(dict.fromkeys(across)), list(dict.fromkeys(down))
    table = np.full((len(rows), len(columns)), np.nan)
    for row, column, value in zip(down, across, scores, strict=True):
        cell = rows.index(row), columns.index(column)
        table[cell] = np.fmax(table[cell], value)

    ax = get_axes(ax, (6.5, 4))
    draw_table(ax, table, rows, columns, score.replace("_", " "))
    ax.set(xlabel=plain(x.rpartition("__")[2]), ylabel=plain(y.rpartition("__")[2]))
    return ax


def draw_table(
    ax: "Axes",
    table: Array,
    rows: Sequence[str],
    columns: Sequence[str],
    label: str,
    **options: Any,
) -> None:
    """Draw a heat map with its colour bar, and its numbers if they fit."""
    image = ax.imshow(table, aspect="auto", **options)
    ax.figure.colorbar(image, ax=ax, label=plain(label))
    size = "small" if max(table.shape) <= 12 else "x-small"
    crowded = sum(map(len, columns)) > 30
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(
        range(len(columns)), map(plain, columns), size=size, **slant if crowded else {}
    )
    ax.set_yticks(range(len(rows)), map(plain, rows), size=size)
    if len(columns) > 8 or len(rows) > 16:
        return
    for (row, column), value in np.ndenumerate(table):
        if np.isfinite(value):
            dark = np.dot(image.cmap(image.norm(value))[:3], [0.3, 0.6, 0.1]) < 0.5
            colour = "white" if dark else "black"
            ax.text(column, row, f"{value:.3f}", ha="center", va="center", color=colour)


def plot_coupling_matrix(
    matrix: Any,
    *,
    channel_names: Sequence[str] | None = None,
    label: str = "coupling",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a channel × channel matrix, without its diagonal.

    Parameters
    ----------
    matrix : array-like of shape (n_channels, n_channels)
        From a function of `sklearn_ordinal.coupling`. If it has negative values, the
        colours diverge from 0.
    channel_names : sequence of str, default=None
        By default `ch0`, `ch1`, ...
    label : str, default="coupling"
        For the colour bar.
    ax : matplotlib.axes.Axes, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.
    """
    table = np.array(matrix, dtype=float)
    if table.ndim != 2 or not 1 < len(table) == table.shape[1]:
        raise ValueError(
            f"matrix must be square, of two or more channels, got {table.shape}."
        )
    names = name_channels(channel_names, None, len(table))
    np.fill_diagonal(table, np.nan)
    largest = np.nanmax(abs(table))
    signed = {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest}
    ax = get_axes(ax, (6.5, 5.5))
    draw_table(ax, table, names, names, label, **signed if (table < 0).any() else {})
    directed = not np.allclose(table, table.T, equal_nan=True)
    ax.set(
        xlabel="target" if directed else "channel",
        ylabel="source" if directed else "channel",
    )
    return ax


def plot_spectrogram(
    course: TimeCourse,
    channel: str | int = 0,
    *,
    events: Iterable[Sequence] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one channel's spectrum over time, on a logarithmic colour scale.

    `course` comes from `WindowedSignalFeatures("spectrum", window=...).time_course`,
    and `channel` is a name or an index. `events` and `ax` are as for `plot_entropy`.
    """
    n_bins = course.window // 2
    names = [
        name.removeprefix("spectrum__").rpartition("__")[0]
        for name in course.names_of("spectrum")[::n_bins]
    ]
    index = find_channel(channel, names, "channel")
    shares = course["spectrum"][:, index * n_bins : (index + 1) * n_bins]
    frequencies = np.arange(1, n_bins + 1) * (course.sfreq or 1) / course.window
    ax = get_axes(ax)
    norm = matplotlib("colors").LogNorm(1e-5, 1, clip=True)
    seams = np.searchsorted(course.start, [s.start for s in course.stretches[1:]])
    for part in filter(len, np.split(np.arange(len(course)), seams)):
        image = ax.pcolormesh(
            course.times[part], frequencies, shares[part].T, norm=norm, rasterized=True
        )
    ax.figure.colorbar(image, ax=ax, label=f"share of the power, {plain(names[index])}")
    unit = "Hz" if course.sfreq else "cycles per sample"
    ax.set(xlabel=time_label(course.sfreq), ylabel=f"frequency ({unit})")
    own = course.annotations if course.sfreq else ()
    _outline_events(ax, own if events is None else events, 0, frequencies[-1])
    return ax
