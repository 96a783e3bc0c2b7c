"""Recordings as stacked traces."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._description import find_channel, name_channels
from .._data._opening import open_recording
from .._data._recording import Recording, clock_of, span_of
from .._data._samples import to_float
from .._events._forms import check_events
from .._events._stretches import to_seconds
from .._utils import _limits
from .._utils._params import check_real, is_sequence
from .._utils._typing import Array
from ._style import (
    add_patch_legend,
    distinct_colours,
    events_or_own,
    get_axes,
    mark_events,
    plain,
    time_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_N_BINS = 4000  # a longer excerpt is drawn by the extremes of so many bins


def excerpt(recording: Recording, left: float, right: float) -> tuple[Array, Array]:
    """Return times and samples, with NaN at each gap so that no line crosses it."""
    sfreq, times, parts = recording.sfreq or 1, [], []
    spans = []
    for start, stop, onset in recording.stretches:
        ends = np.ceil(start + (np.array([left, right]) - onset) * sfreq - 1e-6)
        first, last = np.clip(ends, start, stop).astype(np.int64)
        if first < last:
            spans.append((first, last))
    if not (total := sum(last - first for first, last in spans)):
        raise ValueError(f"The recording has no samples from {left:g} to {right:g}.")
    width = 1 if total <= 4 * _N_BINS else total // _N_BINS
    size = width * max(1, _limits.BLOCK_SIZE // (width * recording.shape[0]))
    for first, last in spans:
        for start in range(first, last, size):
            x = to_float(span_of(recording, start, min(start + size, last)).read())
            places = np.arange(0, x.shape[1], width)
            if width > 1:
                extremes = [f.reduceat(x, places, axis=1) for f in (np.fmin, np.fmax)]
                x = np.stack(extremes, axis=-1).reshape(len(x), -1)
                places = places.repeat(2)
            times.append(to_seconds(start + places, sfreq, recording.stretches))
            parts.append(x)
        times.append(np.full(1, np.nan))
        parts.append(np.full((recording.shape[0], 1), np.nan))
    return np.concatenate(times), np.hstack(parts)


def plot_traces(
    recording: Any,
    start_seconds: float = 0,
    stop_seconds: float | None = None,
    *,
    channels: Any = None,
    sfreq: float | None = None,
    events: Iterable[Sequence] | None = None,
    states: Iterable[Sequence] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the channels of a recording one below the other, on one scale.

    A long recording is read piece by piece, and drawn by its extremes.

    Parameters
    ----------
    recording : array-like, data frame, mne.io.Raw or Recording
        `(n_channels, n_times)`. Without a rate, all times count samples.
    start_seconds : float, default=0
        Where to begin; 0 means with the recording.
    stop_seconds : float, default=None
        Where to end; by default with the recording.
    channels : sequence of str or int, default=None
        The channels to draw; by default all.
    %(sfreq)s
    events : sequence of (start, stop) or (start, stop, text), default=None
        Shaded; by default the recording's annotations.
    states : sequence of (start, stop, text), default=None
        Drawn as a strip under the traces, with a colour for each text. They may come
        from `sklearn_ordinal.recurrence.domain_events`, or be sleep stages.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_detection : The traces around an alarm, with its probability.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> from sklearn_ordinal.plotting import plot_traces
    >>> eeg = make_seizure_recording(60, [(20, 40)], random_state=0)  # simulated
    >>> ax = plot_traces(eeg, 15, 25)
    """
    source = open_recording(recording, sfreq)
    names = name_channels(None, source.channel_names, source.shape[0])
    chosen = (
        names if channels is None else channels if is_sequence(channels) else [channels]
    )
    shown = [find_channel(channel, names, "channels") for channel in chosen]
    left = check_real(start_seconds, "start_seconds", -np.inf)
    right = (
        np.inf
        if stop_seconds is None
        else check_real(stop_seconds, "stop_seconds", left)
    )
    strip = check_events(() if states is None else states, "states", clock_of(source))
    if left == 0:  # the time axis of an Evoked begins earlier
        left = min(0, source.stretches[0].onset)
    times, samples = excerpt(source, left, right)
    traces = np.ma.masked_invalid(samples[shown])
    traces -= traces.mean(axis=1, keepdims=True)
    # The median channel sets the scale, so that one broken electrode cannot.
    heights = [
        np.percentile(abs(x.compressed()), 99.5)
        for x in traces
        if x.count() and x.any()
    ]
    spacing = 2 * np.median(heights or [0]) or 1

    ax = get_axes(ax, (11, 1.8 + 0.28 * len(shown)))
    rows = np.arange(len(shown), 0, -1)
    ax.plot(
        times, rows + traces.filled(np.nan).T / spacing, color="#333333", linewidth=0.5
    )
    ax.set_yticks(rows, [plain(names[channel]) for channel in shown], size="small")
    ax.set_xlim(np.nanmin(times), np.nanmax(times) + 1 / (source.sfreq or 1))
    ax.set_ylim(-1 if strip else 0, len(shown) + 1.5)
    units = {source.units[channel] for channel in shown} if source.units else set()
    unit = plain(units.pop()) if len(units) == 1 else "units"
    ax.set_xlabel(f"{time_label(source.sfreq)}; traces lie {spacing:.3g} {unit} apart")
    mark_events(ax, events_or_own(events, source))
    if texts := sorted(
        {state.text for state in strip}, key=lambda text: (len(text), text)
    ):
        colours = distinct_colours(len(texts))
        ax.broken_barh(
            [(start, stop - start) for start, stop, _ in strip],
            (-1, 0.8),
            facecolors=[colours[texts.index(state.text)] for state in strip],
        )
        add_patch_legend(ax, colours, texts)
    return ax
