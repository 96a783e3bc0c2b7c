"""Clusters and spectra over time, drawn as colours."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._description import find_channel, name_channels
from .._engine._course import TimeCourse
from .._utils._params import check_real
from ._style import (
    COLOURS,
    add_patch_legend,
    distinct_colours,
    events_or_own,
    get_axes,
    mark_on_map,
    matplotlib,
    ordered_colours,
    outline_events,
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
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.PatternClustering : Gives the labels.

    Examples
    --------
    >>> from sklearn_ordinal import PatternClustering
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_cluster_map
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> ax = plot_cluster_map(PatternClustering().fit(X).labels_)
    """
    if isinstance(labels, list | tuple) and labels and np.ndim(labels[0]) == 2:
        labels = {f"recording {index}": one for index, one in enumerate(labels)}
        events = events and dict(zip(labels, events, strict=True))
    elif not isinstance(labels, Mapping):
        labels = {"": labels}
        events = None if events is None else {"": events}
    maps = {key: np.reshape(one, (len(one), -1)).T for key, one in labels.items()}
    step = 1 if step_seconds is None else check_real(step_seconds, "step_seconds")
    count = max(1, *(one.max() + 1 for one in maps.values()))
    # Clusters are numbered by their entropy, which many of them show best as a scale.
    colours = (distinct_colours if count <= len(COLOURS) else ordered_colours)(count)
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
        outline_events(ax, (events or {}).get(key, ()), top, len(one))
        top += len(one)
    ax.set_yticks(list(ticks), list(ticks.values()), fontsize="x-small")
    ax.set_xlim(0, step * max(one.shape[1] for one in maps.values()))
    ax.set(ylim=(top, 0), ylabel="channel")
    ax.set_xlabel("segment" if step_seconds is None else "time (s)")
    names = [f"cluster {index}" for index in range(len(colours))]
    add_patch_legend(ax, colours, [names[0] + " (lowest entropy)", *names[1:]])
    return ax


def plot_spectrogram(
    course: TimeCourse,
    channel: str | int = 0,
    *,
    events: Iterable[Sequence] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one channel's spectrum over time, on a logarithmic colour scale.

    Parameters
    ----------
    course : TimeCourse
        From `WindowedSignalFeatures.time_course`, with "spectrum".
    channel : str or int, default=0
        Its name or index.
    %(events)s
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.signal.spectrum : What is drawn for each window.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedSignalFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_spectrogram
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> course = WindowedSignalFeatures("spectrum", window=512).time_course(eeg)
    >>> ax = plot_spectrogram(course, "C3")
    """
    n_bins = course.window // 2
    columns = list(course._select("spectrum").values())
    names = [str(column.channel) for column in columns[::n_bins]]
    index = find_channel(channel, names, "channel")
    shares = course["spectrum"][:, index * n_bins : (index + 1) * n_bins]
    frequencies = np.arange(1, n_bins + 1) * (course.sfreq or 1) / course.window
    ax = get_axes(ax)
    norm = matplotlib("colors").LogNorm(1e-5, 1, clip=True)
    for part in course._runs():
        image = ax.pcolormesh(
            course.times[part], frequencies, shares[part].T, norm=norm, rasterized=True
        )
    ax.figure.colorbar(image, ax=ax, label=f"share of the power, {plain(names[index])}")
    unit = "Hz" if course.sfreq else "cycles per sample"
    ax.set(xlabel=time_label(course.sfreq), ylabel=f"frequency ({unit})")
    mark_on_map(ax, events_or_own(events, course), frequencies[-1])
    return ax
