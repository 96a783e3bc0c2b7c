"""Pictures of pattern distributions."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .._data._missing import refuse_missing_targets
from .._utils._params import check_int
from ..ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    complexity_bounds,
    decode,
)
from ._style import (
    COLOURS,
    GREY,
    LABEL_BOX,
    add_legend,
    distinct_colours,
    get_axes,
    plain,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ORDER_OF = {math.factorial(order): order for order in range(2, 6)}
_MAX_BLOCKS = 12
_MARKERS = "os^Dv"


def _labels(order: int) -> list[str]:
    return ["".join(map(str, r)) for r in decode(range(math.factorial(order)), order)]


def _distributions(counts: Any, order: Any) -> dict[str, Any]:
    """Cut rows into their blocks of patterns, and name those."""
    named = dict(counts) if isinstance(counts, Mapping) else {"": counts}
    if order is None:
        return named
    counter = order if isinstance(order, OrdinalPatternCounter) else None
    order = check_int(order if counter is None else counter.order, "order", 2, 5)
    size, blocks = math.factorial(order), {}
    for key, row in named.items():
        row = row.toarray() if sparse.issparse(row) else np.asarray(row)
        count, rest = divmod(row.size, size)
        names = [f"block {index}" for index in range(count)]
        if counter is not None:
            names = _block_names(counter, count)
        if rest or len(names) != count or not 0 < count * len(named) <= _MAX_BLOCKS:
            raise ValueError(
                f"counts must hold 1 to {_MAX_BLOCKS} blocks of {size} patterns, and "
                f"with a counter one whole row of it; got {row.size} values. Pick some "
                "blocks, or pool the channels."
            )
        for name, block in zip(names, row.reshape(count, size), strict=True):
            parts = [str(key), name if count > 1 else ""]
            blocks[", ".join(filter(None, parts))] = block
    return blocks


def _block_names(counter: OrdinalPatternCounter, count: int) -> list[str]:
    delays = np.atleast_1d(counter.delay)
    unfitted = [f"ch{index}" for index in range(count // delays.size)]
    channels = (
        [""] if counter.pool_channels else getattr(counter, "channel_names_", unfitted)
    )
    return [f"{c} delay {d}".strip() for c in channels for d in delays]


def plot_pattern_histogram(
    counts: Any, *, order: Any = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a bar for each pattern, with the pattern's shape under it.

    Parameters
    ----------
    counts : array of shape (order!,), or a dict of them
        Counts or frequencies of order 2 to 5, indexed by code. A dict names several
        distributions to compare. Each is scaled to sum 1.
    order : int or OrdinalPatternCounter, default=None
        The order, or the counter that `counts` is a row of. Give it whenever a row
        holds several delays or channels, which are then drawn side by side. Without it,
        the length is taken for the number of patterns.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.ordinal.pattern_counts : Gives the counts.

    Examples
    --------
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_pattern_histogram
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> counter = OrdinalPatternCounter(3, [1, 2, 4, 8], pool_channels=True)
    >>> ax = plot_pattern_histogram(counter.fit_transform(X)[0], order=counter)
    """
    named = _distributions(counts, order)
    table = np.array(list(named.values()), dtype=float)
    if table.ndim != 2 or table.shape[1] not in _ORDER_OF:
        raise ValueError(
            f"counts must hold 2, 6, 24 or 120 values, got shape {table.shape[1:]}."
        )
    if not ((table >= 0).all() and table.any(axis=1).all()):
        raise ValueError("counts must be non-negative, and not all zero.")
    table /= table.sum(axis=1, keepdims=True)
    order = _ORDER_OF[table.shape[1]]
    codes = np.arange(table.shape[1])
    ax = get_axes(ax, (10 if order < 5 else 20, 4))
    width = 0.8 / len(table)
    colours = distinct_colours(len(table))
    bars = [
        ax.bar(codes - 0.4 + width * (k + 0.5), row, width, color=colours[k])
        for k, row in enumerate(table)
    ]
    top = 1.05 * table.max()
    ax.set_ylim(0, top)
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= top])
    across = codes + np.linspace(-0.3, 0.3, order)[:, None]
    heights = top * (0.1 * decode(codes, order).T / (order - 1) - 0.14)
    ax.plot(across, heights, ".-", color="black", linewidth=0.9, markersize=3)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set_xticks(codes, _labels(order), rotation=90 if order > 3 else 0, size="small")
    ax.set(xlim=(-0.6, codes.size - 0.4), ylim=(-0.18 * top, top))
    ax.set(xlabel="pattern (ranks, oldest point first)", ylabel="frequency")
    if list(named) != [""]:
        add_legend(ax, bars, named)
    return ax


def plot_complexity_entropy(
    entropy: Any,
    complexity: Any,
    order: int = 4,
    *,
    y: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw series in the complexity-entropy plane, between its limits.

    Chaos lies near the upper limit, and noise of the same entropy below it. The view
    holds the series and white noise; `ax.autoscale()` shows the whole plane.

    Parameters
    ----------
    entropy : array-like of shape (n_series,)
        From `permutation_entropy` with `normalize=True`.
    complexity : array-like of shape (n_series,)
        From `complexity`.
    order : int, default=4
        The order of both, which sets the limits.
    y : array-like of shape (n_series,), default=None
        Classes to colour the series by.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.ordinal.complexity_bounds : The limits as numbers.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.ordinal import complexity, permutation_entropy
    >>> from sklearn_ordinal.plotting import plot_complexity_entropy
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> entropy = permutation_entropy(X[:, 0], normalize=True)
    >>> ax = plot_complexity_entropy(entropy, complexity(X[:, 0]), y=y)
    """
    points = np.column_stack([np.ravel(entropy), np.ravel(complexity)])
    if (points[:, 0] > 1).any():
        raise ValueError(
            "entropy must run from 0 to 1: compute it with normalize=True."
        )
    grid, lower, upper = complexity_bounds(order)
    ax = get_axes(ax, (7.5, 5))
    ax.fill_between(grid, lower, upper, facecolor="#00000010", edgecolor=GREY)
    _scatter(ax, points[:, None], y, size=24)
    ax.plot(1, 0, "k*", markersize=10)
    ax.annotate(
        "white noise",
        (1, 0),
        (-8, 0),
        textcoords="offset points",
        ha="right",
        va="center",
    )
    shown = np.vstack([points[np.isfinite(points).all(axis=1)], [1, 0]])
    margins = 0.06 * np.maximum(np.ptp(shown, axis=0), 1e-3)
    xlim, ylim = np.transpose(
        [shown.min(axis=0) - margins, shown.max(axis=0) + margins]
    )
    ax.set(xlim=xlim, ylim=ylim)
    ax.set(xlabel=f"normalised entropy, order {order}", ylabel="statistical complexity")
    return ax


def _scatter(ax: "Axes", points: Any, y: Any, size: float) -> None:
    """Draw (n_samples, n_points, 2), with a colour and a marker for each class."""
    refuse_missing_targets(y, None)
    classes = np.zeros(len(points)) if y is None else np.asarray(y)
    if classes.shape != (len(points),):
        raise ValueError(
            f"y must hold {len(points)} values, got shape {classes.shape}."
        )
    clouds = []
    for k, name in enumerate(np.unique(classes)):
        across, up = points[classes == name].reshape(-1, 2).T
        style: dict[str, Any] = {"marker": _MARKERS[k % len(_MARKERS)], "linewidths": 0}
        colour = COLOURS[k % len(COLOURS)]
        clouds.append(ax.scatter(across, up, s=size, color=colour, alpha=0.6, **style))
    if y is not None:
        add_legend(ax, clouds, np.unique(classes))


def plot_biplot(
    projector: CorrespondenceProjector,
    X: Any,
    y: Any = None,
    *,
    column_names: Sequence[str] | None = None,
    n_columns: int = 12,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw rows and columns of a table on the first two correspondence axes.

    Both are in principal coordinates: a row lies in the direction of the columns
    that it has more of than average.

    Parameters
    ----------
    projector : CorrespondenceProjector
        Fitted, with at least two components.
    X : array-like or sparse matrix of shape (n_samples, n_features)
        The rows to draw; each channel's profile is one point.
    y : array-like of shape (n_samples,), default=None
        Classes to colour them by.
    column_names : sequence of str, default=None
        By default the patterns' ranks if a profile has `order!` columns, else indices.
    n_columns : int, default=12
        Draw this many columns, those that contribute most to the two axes, less any
        whose label would cover a more important one.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_pattern_histogram : One row of the table.

    Examples
    --------
    >>> from sklearn_ordinal import CorrespondenceProjector, OrdinalPatternCounter
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_biplot
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> table = OrdinalPatternCounter(3, pool_channels=True).fit_transform(X)
    >>> ax = plot_biplot(CorrespondenceProjector(2).fit(table), table, y)
    """
    coordinates = np.asarray(projector.transform(X))
    n_axes, size = projector.components_.shape
    if n_axes < 2:
        raise ValueError("A biplot needs a projector with n_components of at least 2.")
    if column_names is None:
        known = size in _ORDER_OF
        column_names = (
            _labels(_ORDER_OF[size]) if known else [str(k) for k in range(size)]
        )
    if len(column_names) != size:
        raise ValueError(
            f"column_names must hold {size} names, got {len(column_names)}."
        )
    ax = get_axes(ax, (7.5, 5.5))
    _scatter(ax, coordinates.reshape(len(coordinates), -1, n_axes)[..., :2], y, size=12)
    _draw_columns(ax, projector, column_names, n_columns)
    first, second = projector.explained_inertia_ratio_[:2]
    ax.set_xlabel(f"axis 1 ({first:.0%} of the inertia)")
    ax.set_ylabel(f"axis 2 ({second:.0%})")
    ax.set_aspect("equal", adjustable="datalim")
    return ax


def _draw_columns(
    ax: "Axes", projector: CorrespondenceProjector, names: Sequence[str], count: int
) -> None:
    columns = projector.column_coordinates_[:, :2]
    weights = projector.column_masses_ * np.sum(columns**2, axis=1)
    chosen = np.argsort(-weights)[:count]
    room = np.ptp(columns[chosen]) * np.array([0.11, 0.05]) if count else 0
    drawn: list[int] = []
    for index in chosen:
        if not (np.abs(columns[drawn] - columns[index]) < room).all(axis=1).any():
            drawn.append(index)
            x, y = columns[index]
            ax.plot([0, x], [0, y], color=GREY, linewidth=0.6)
            label = ax.text(x, y, plain(names[index]), ha="center", va="center")
            label.set(size="small", bbox=LABEL_BOX)
