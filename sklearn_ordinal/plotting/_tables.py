"""Tables of numbers as heat maps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._description import name_channels
from .._utils._params import check_option
from .._utils._typing import Array
from ._style import get_axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.FeatureSearchCV : A fast search.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_ordinal import FeatureSearchCV, OrdinalPatternCounter
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_grid_search
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> grid = {"ordinalpatterncounter__delay": [1, 4], "svc__C": [1, 10]}
    >>> model = make_pipeline(OrdinalPatternCounter(), SVC())
    >>> ax = plot_grid_search(FeatureSearchCV(model, grid, cv=2).fit(X, y))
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
    across = settings[x]
    down = settings.get(y, [""] * len(scores))
    columns = list(dict.fromkeys(across))
    rows = list(dict.fromkeys(down))
    table = np.full((len(rows), len(columns)), np.nan)
    for row, column, value in zip(down, across, scores, strict=True):
        cell = rows.index(row), columns.index(column)
        table[cell] = np.fmax(table[cell], value)

    ax = get_axes(ax, (6.5, 4))
    _draw_table(ax, table, rows, columns, score.replace("_", " "))
    ax.set(xlabel=plain(x.rpartition("__")[2]), ylabel=plain(y.rpartition("__")[2]))
    return ax


def _draw_table(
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
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_conditions : Compares such matrices between conditions.

    Examples
    --------
    >>> from sklearn_ordinal.coupling import correlation
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_coupling_matrix
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> ax = plot_coupling_matrix(correlation(X[0]), label="correlation")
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
    _draw_table(ax, table, names, names, label, **signed if (table < 0).any() else {})
    directed = not np.allclose(table, table.T, equal_nan=True)
    ax.set(
        xlabel="target" if directed else "channel",
        ylabel="source" if directed else "channel",
    )
    return ax
