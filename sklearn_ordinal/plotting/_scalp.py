"""Domains as maps of the scalp, drawn by MNE."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._description import Description, compare
from .._data._epochs import Epochs
from .._data._mne import is_epochs, is_mne
from .._data._reading import read_epochs
from .._utils._typing import Array
from ..recurrence._domains import check_labels
from ._style import LABEL_BOX, MAX_COLOURS, distinct_colours, get_axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
