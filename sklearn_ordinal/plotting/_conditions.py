"""Conditions compared by site or by pair, as in Albano et al. (2008)."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._channels import name_channels
from .._data._missing import masked_as_nan, refuse_missing_targets
from .._utils._typing import Array
from ._style import add_legend, distinct_colours, get_axes, plain, without_shared_parts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "oxs^Dv"
_MAX_TICKS, _MAX_CONDITIONS = 70, 12
_LONGEST_NAME = 22


def plot_conditions(
    values: Any,
    y: Any,
    *,
    channel_names: Sequence[str] | None = None,
    label: str = "mean",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each condition's mean at each channel, or at each pair of channels.

    The bars are one standard error over the rows. Epochs of one subject are not
    independent, so to compare subjects, pass a row for each subject and condition.

    Parameters
    ----------
    values : array-like of shape (n_epochs, n_channels), or a data frame
        A measure of each channel. Matrices `(n_epochs, n_channels, n_channels)` from
        `sklearn_ordinal.coupling` give a place for each pair. NaN is left out.
    y : array-like of shape (n_epochs,)
        The condition of each row; there may be up to 12.
    channel_names : sequence of str, default=None
        By default a data frame's columns, or else `ch0`, `ch1`, ...
    label : str, default="mean"
        For the vertical axis.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_coupling_matrix : One matrix, as colours.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_conditions
    >>> from sklearn_ordinal.signal import lempel_ziv
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> ax = plot_conditions(lempel_ziv(X), y, label="Lempel-Ziv complexity")
    """
    table = np.asarray(masked_as_nan(values), float)
    refuse_missing_targets(y, None)
    y = np.asarray(y)
    square = table.ndim == 3 and 1 < table.shape[1] == table.shape[2]
    if not (table.ndim == 2 or square) or y.shape != table.shape[:1]:
        raise ValueError(
            "values must be (n_epochs, n_channels) or (n_epochs, n_channels, "
            f"n_channels), and y (n_epochs,); got {table.shape} and {y.shape}."
        )
    if not 0 < (conditions := np.unique(y)).size <= _MAX_CONDITIONS:
        raise ValueError(
            f"y must name 1 to {_MAX_CONDITIONS} conditions, got {conditions.size}."
        )
    titles = list(map(str, values.columns)) if hasattr(values, "columns") else None
    names: Sequence[str] = name_channels(
        titles if channel_names is None else channel_names, None, table.shape[1]
    )
    shared: list[str] = []
    if square:
        table, names = _pairs(table, names)
    else:  # what all names share is said once
        names, shared = without_shared_parts(names)
    longest = min(max(map(len, names)), _LONGEST_NAME)
    places, drawn = np.arange(len(names)), []
    ax = get_axes(ax, (min(4 + 0.2 * len(names), 14), 4 + 0.08 * longest))
    for index, colour in enumerate(distinct_colours(conditions.size)):
        rows = np.ma.masked_invalid(table[y == conditions[index]])
        count = rows.count(axis=0)
        error = np.ma.sqrt(rows.var(axis=0) / np.maximum(count - 1, 1))
        shift = 0.4 * ((index + 0.5) / conditions.size - 0.5)
        style = {
            "fmt": _MARKERS[index % len(_MARKERS)],
            "markersize": 4,
            "color": colour,
        }
        drawn.append(
            ax.errorbar(
                places + shift,
                rows.mean(axis=0).filled(np.nan),
                error.filled(0),
                **style,
            )
        )
    every = math.ceil(len(names) / _MAX_TICKS)
    ax.set_xticks(
        places[::every],
        [plain(name, _LONGEST_NAME) for name in names[::every]],
        rotation=90,
        size="small",
    )
    ax.set(xlim=(-0.7, len(names) - 0.3), ylabel=plain(label))
    ax.set_xlabel(plain(", ".join(shared).replace("_", " ")))
    ax.grid(axis="x", alpha=0.25)
    add_legend(ax, drawn, conditions)
    return ax


def _pairs(matrices: Array, names: Sequence[str]) -> tuple[Array, list[str]]:
    """Return a column for each pair, in both directions only if they say more."""
    symmetric, opposite = (
        np.allclose(matrices, sign * matrices.swapaxes(1, 2), atol=0, equal_nan=True)
        for sign in (1, -1)
    )
    first, second = np.indices(matrices.shape[1:])
    chosen = first < second if symmetric or opposite else first != second
    link = "–" if symmetric else "→"
    return matrices[:, chosen], [
        f"{names[a]}{link}{names[b]}" for a, b in np.argwhere(chosen)
    ]
