"""Pictures of recurrence domains, as in beim Graben & Hutt (2015)."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .._data._description import Description, compare, name_channels
from .._data._epochs import Epochs
from .._data._reading import read_epochs, read_one_epoch
from .._data._sources import is_epochs, is_mne
from .._engine._course import TimeCourse, as_samples
from .._utils._typing import Array
from ..recurrence import (
    choose_epsilon,
    recurrence_domains,
    recurrence_matrix,
    spanning_tree,
)
from ..recurrence._domains import check_labels
from ._style import (
    GREY,
    LABEL_BOX,
    MAX_COLOURS,
    add_legend,
    add_patch_legend,
    distinct_colours,
    get_axes,
    line_style,
    matplotlib,
    plain,
    split_off,
    time_axis,
    time_label,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TRANSIENT, _UNMATCHED = (0.82, 0.82, 0.82, 1), (0, 0, 0, 1)
_MAX_PIXELS = 1000


def _palette(n_domains: int) -> Array:
    """Colours to index by label; -2, the padding of short rows, is white."""
    return np.vstack([_TRANSIENT, distinct_colours(n_domains), np.ones(4), _UNMATCHED])


def _key(labels: Array) -> tuple[Array, list[str]]:
    present = [label for label in np.unique(labels) if label > -2][:24]
    names = {-1: "unmatched", 0: "transient"}
    colours = _palette(max(labels.max(), 0))[present]
    return colours, [names.get(label, f"domain {label}") for label in present]


def _draw_rows(
    ax: "Axes", labels: Array, times: Array, bottom: float, top: float
) -> None:
    half = (times[-1] - times[0]) / max(1, 2 * len(times) - 2) or 0.5
    extent = times[0] - half, times[-1] + half, bottom, top
    image = _palette(max(labels.max(), 0))[labels]
    ax.imshow(image, extent=extent, aspect="auto", interpolation="nearest")


def _check_labels(labels: Any, n_times: int) -> Array:
    array = np.asarray(labels)
    if array.ndim != 1 or array.dtype.kind not in "iu" or not 0 < array.size <= n_times:
        raise ValueError(
            f"labels must be the integers of one epoch of {n_times} samples, got shape "
            f"{array.shape}."
        )
    return array


def _read_labelled(
    x: Any, labels: Any, given: Any
) -> tuple[Array, Array, Sequence[str]]:
    x = as_samples(x)
    carried = getattr(x, "ch_names", None) or getattr(x, "channel_names", None)
    samples = read_one_epoch(x)
    names = name_channels(given, None if given is not None else carried, len(samples))
    return samples, _check_labels(labels, samples.shape[1]), names


def plot_domains(
    x: Any,
    labels: Any,
    *,
    times: Any = None,
    channel_names: Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a signal over the strip of its domains.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times), mne.Evoked or TimeCourse
        One epoch. More than six channels are drawn in grey.
    labels : array-like of shape (n_times,)
        Its domains.
    times : array-like of shape (n_times,), default=None
        Evenly spaced seconds; by default those that `x` carries, or else samples.
    channel_names : sequence of str, default=None
        By default those that `x` carries, or else `ch0`, `ch1`, ...
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_traces : The states of a long recording.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.plotting import plot_domains
    >>> from sklearn_ordinal.recurrence import recurrence_domains
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> ax = plot_domains(x, recurrence_domains(x, 0.017))
    """
    times = getattr(x, "times", None) if times is None else times
    in_samples = isinstance(x, TimeCourse) and x.sfreq is None
    x, labels, names = _read_labelled(x, labels, channel_names)
    times, label = time_axis(times, x.shape[1])
    label = time_label(None) if in_samples else label
    ax, few = get_axes(ax), len(x) <= 6
    lines = ax.plot(times, x.T, color=GREY, linewidth=0.5)
    for index, line in enumerate(lines if few else []):
        # Black and dashes, since colour stands for domains here.
        dashes = line_style(6 * index)["linestyle"]
        line.set(color="black" if index < 4 else GREY, linestyle=dashes, linewidth=1.1)
    low, height = x.min(), np.ptp(x) or 1
    _draw_rows(
        ax, labels[None], times[: labels.size], low - 0.2 * height, low - 0.06 * height
    )
    ax.set(xlim=times[[0, -1]], ylim=(low - 0.2 * height, low + 1.05 * height))
    ax.set(xlabel=label, ylabel="signal")
    colours, texts = _key(labels)
    patches = [matplotlib("patches").Patch(color=colour) for colour in colours]
    if few:
        add_legend(ax, [*lines, *patches], [*names, *texts])
    else:
        add_legend(ax, patches, texts)
    return ax


def plot_epsilon_sweep(
    x: Any,
    criterion: str = "entropy",
    *,
    quantile: float = 0.5,
    epsilon_grid: Any = 100,
    min_dwell: int = 2,
    min_occupancy: float = 0.05,
    times: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the segmentation of one epoch at each ε, beside the criterion.

    A dashed line marks the chosen ε. Colours count the domains of each row in order of
    appearance.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,)
        One epoch.
    criterion : {"entropy", "markov"}, default="entropy"
        What picks ε.
    %(quantile)s
    %(epsilon_grid)s
    %(min_dwell)s
    %(min_occupancy)s
    times : array-like of shape (n_times,), default=None
        Evenly spaced seconds; without them, samples are counted.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.recurrence.choose_epsilon : The criterion as numbers.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.plotting import plot_epsilon_sweep
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> ax = plot_epsilon_sweep(x)
    """
    tree = spanning_tree(x)
    rule: dict[str, Any] = {"min_dwell": min_dwell, "min_occupancy": min_occupancy}
    epsilon, grid, scores = choose_epsilon(
        [tree], criterion, quantile=quantile, epsilon_grid=epsilon_grid, **rule
    )
    times, label = time_axis(times, len(tree.edges) + 1)
    stride = 1 + len(times) // (4 * _MAX_PIXELS)
    rows = np.array(
        [recurrence_domains(tree, e or epsilon, **rule)[::stride] for e in grid]
    )
    ax = get_axes(ax, (10, 4.5))
    ax.pcolormesh(times[::stride], grid, _palette(rows.max())[rows], rasterized=True)
    ax.set(xlabel=label, ylabel="ε")
    side = split_off(ax, 0.2, sharey=ax)
    side.plot(scores, grid, color="black")
    side.tick_params(labelleft=False)
    side.set_xlabel(
        {"entropy": "entropy (nats)", "markov": "Markov utility"}[criterion]
    )
    side.set_title(f"chosen ε = {epsilon:.3g}", size="medium")
    for axes in (ax, side):
        axes.axhline(epsilon, color="black", linestyle="--", linewidth=1)
    return ax


def plot_alignment(
    labels: Any, *, times: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the domains of each epoch over time, a row for each.

    Parameters
    ----------
    labels : array-like of shape (n_epochs, n_times), or a list of rows
        From `RecurrenceDomainSegmenter.segment`. With `aligned=False` they show the
        state before alignment.
    times : array-like of shape (n_times,), default=None
        Evenly spaced seconds; without them, samples are counted.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_domain_maps : What each domain looks like on the scalp.

    Examples
    --------
    >>> from sklearn_ordinal.plotting import plot_alignment
    >>> ax = plot_alignment([[1, 1, 0, 2, 2], [1, 0, 2, 2, -1]])
    """
    rows = [_check_labels(row, np.size(row)) for row in labels]
    table = np.full((len(rows), max(map(len, rows))), -2)
    for padded, row in zip(table, rows, strict=True):
        padded[: row.size] = row
    times, label = time_axis(times, table.shape[1])
    ax = get_axes(ax)
    _draw_rows(ax, table, times, len(table) - 0.5, -0.5)
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel=label, ylabel="epoch")
    add_patch_legend(ax, *_key(table))
    return ax


def plot_recurrence(
    R: Any, *, times: Any = None, ax: "Axes | None" = None, **options: Any
) -> "Axes":
    """Draw a recurrence matrix, dense or sparse.

    A large one is drawn as the share of recurrences in each pixel.

    Parameters
    ----------
    R : array-like or sparse matrix of shape (n_times, n_times)
        The matrix, or with `options` the signal whose matrix is drawn.
    times : array-like of shape (n_times,), default=None
        Evenly spaced seconds; without them, samples are counted.
    %(ax)s
    **options : dict
        Passed to `sklearn_ordinal.recurrence.recurrence_matrix`, such as `epsilon`,
        or `metric="order"` with `dimension=3`.

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.RecurrenceFeatures : Measures the lines in such plots.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.plotting import plot_recurrence
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> ax = plot_recurrence(x, recurrence_rate=0.1)
    """
    matrix = sparse.coo_array(recurrence_matrix(R, **options) if options else R)
    n_times = matrix.shape[0]
    if options and times is not None:
        times = times[:n_times]  # a state has the time of its first sample
    if matrix.shape != (n_times, n_times):
        raise ValueError(f"R must be a square matrix, got shape {matrix.shape}.")
    times, label = time_axis(times, n_times)
    size = min(n_times, _MAX_PIXELS)
    pixel = np.arange(n_times) * size // n_times
    rows, columns = matrix.nonzero()
    counts = np.bincount(pixel[rows] * size + pixel[columns], minlength=size**2)
    widths = np.bincount(pixel)
    image = counts.reshape(size, size) / np.outer(widths, widths)
    ax = get_axes(ax, (5.5, 5))
    extent = times[0], times[-1], times[0], times[-1]
    ax.imshow(image, cmap="Greys", vmin=0, origin="lower", extent=extent)
    ax.set(xlabel=label, ylabel=label)
    return ax


def plot_phase_portrait(
    x: Any,
    labels: Any,
    *,
    channel_names: Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the path of the first two or three channels, coloured by domain.

    Three channels are drawn on 3-D axes, which is the default if `x` has that many.

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times), mne.Evoked or TimeCourse
        One epoch.
    labels : array-like of shape (n_times,)
        Its domains.
    channel_names : sequence of str, default=None
        For the axes.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_domains : The same over time.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.plotting import plot_phase_portrait
    >>> from sklearn_ordinal.recurrence import recurrence_domains
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> ax = plot_phase_portrait(x, recurrence_domains(x, 0.017))
    """
    x, labels, names = _read_labelled(x, labels, channel_names)
    ax = get_axes(ax, (6.5, 5), projection="3d" if len(x) > 2 else None)
    n_axes = 3 if ax.name == "3d" else 2
    if len(x) < n_axes:
        raise ValueError(f"These axes need {n_axes} channels, but x has {len(x)}.")
    path = x[:n_axes, : labels.size]
    ax.plot(*path, color=GREY, linewidth=0.6)
    if n_axes == 3:
        ax.view_init(25, 45)  # type: ignore[attr-defined]
    palette = _palette(max(labels.max(), 0))
    for label in np.unique(labels):
        ax.plot(
            *path[:, labels == label],
            "o",
            color=palette[label],
            markersize=4 if label else 2.5,
        )
    ax.set(
        **{f"{a}label": plain(n) for a, n in zip("xyz"[:n_axes], names, strict=False)}
    )
    add_patch_legend(ax, *_key(labels))
    return ax


_IN_A_ROW = 8


def plot_domain_maps(
    X: Any, labels: Any, *, info: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw the mean of each domain as a map of the scalp, all on one colour scale.

    This needs MNE, and the positions of the electrodes.

    Parameters
    ----------
    X : mne.Epochs, mne.Evoked, a list of those, or array-like
        The epochs that were segmented.
    labels : array-like of shape (n_epochs, n_times)
        Their domains. For one `Evoked`, one row will do.
    info : mne.Info, default=None
        The channels and their positions, where `X` is an array.
    %(ax)s

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that hold the maps, in their `child_axes`.

    See Also
    --------
    plot_alignment : When each domain occurs, in the colours that mark the titles here.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sklearn_ordinal.plotting import plot_domain_maps
    >>> info = mne.create_info(["Fz", "C3", "C4", "O1"], 100, "eeg")
    >>> X = np.eye(4).repeat(10, axis=1)[None]  # simulated: one electrode at a time
    >>> labels = [np.repeat([1, 2, 3, 4], 10)]
    >>> ax = plot_domain_maps(X, labels, info=info.set_montage("easycap-M1"))
    """
    if is_mne(X) and not is_epochs(X):
        X, labels = [X], np.atleast_2d(labels)
    if info is None:
        info = getattr(X[0] if isinstance(X, list | tuple) else X, "info", None)
    positions = np.array([ch["loc"][:3] for ch in info["chs"]] if info else [[np.nan]])
    if not np.nan_to_num(positions).any(axis=1).all():
        raise ValueError(
            "A scalp map needs the position of every channel. Call set_montage on the "
            "MNE object, or for an array pass such an info=."
        )
    from mne.viz import plot_topomap  # whoever has an Info has MNE

    epochs = read_epochs(X)
    epochs.check_samples(allow_nan=False)
    placed = Description(len(positions), channel_names=tuple(info["ch_names"]))
    compare(epochs.description, placed, "X", "info")
    maps = _domain_means(epochs, [check_labels(row, unmatched=True) for row in labels])
    n_columns = min(len(maps), _IN_A_ROW)
    n_rows = math.ceil(len(maps) / _IN_A_ROW)
    ax = get_axes(ax, (1.9 * n_columns + 1, 2.1 * n_rows))
    ax.set_axis_off()
    limit = np.abs([*maps.values()]).max() or 1
    colours = distinct_colours(max(maps))
    for index, (label, values) in enumerate(maps.items()):
        row, column = divmod(index, n_columns)
        corner = column / n_columns, 1 - (row + 1) / n_rows
        inset = ax.inset_axes((*corner, 0.95 / n_columns, 0.75 / n_rows))
        image, _ = plot_topomap(
            values, info, axes=inset, vlim=(-limit, limit), cmap="RdBu_r", show=False
        )
        frame = LABEL_BOX | {"edgecolor": colours[label - 1], "linewidth": 2, "pad": 3}
        inset.set_title(f"domain {label}", size="small", bbox=frame)
    units = epochs.description.units
    ax.figure.colorbar(
        image, ax=ax, label=f"mean ({plain(units[0])})" if units else "mean"
    )
    return ax


def _domain_means(epochs: Epochs, labels: list[Array]) -> dict[int, Array]:
    sizes = np.array([len(row) for row in labels])
    if len(labels) != len(epochs) or (sizes > epochs.lengths).any():
        raise ValueError(
            "labels must hold a row for each epoch of X, no longer than it."
        )
    found = np.concatenate(labels)
    domains = np.unique(found[found > 0])
    if not 0 < domains.size <= MAX_COLOURS:
        raise ValueError(
            f"labels must hold 1 to {MAX_COLOURS} domains, got {domains.size}."
        )
    sums = sum(
        (row == domains[:, None]) @ x.T[: row.size]
        for x, row in zip(epochs.floats(), labels, strict=True)
    )
    counts = np.bincount(found[found > 0])[domains, None]
    return dict(zip(domains.tolist(), sums / counts, strict=True))
