"""Conditions compared by site or by pair, and the result of `compare_features`."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._description import name_channels
from .._data._missing import masked_as_nan, refuse_missing_targets
from .._engine._columns import FIELDS, Column
from .._utils._params import check_option, check_real
from .._utils._typing import Array
from ..model_selection import FeatureComparison
from ._scalp import FEWEST_CHANNELS, Colours, draw_map, placed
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


# For each measure with its settings, the place of each channel's column.
Panels = dict[str, dict[str | None, int]]

_MAX_MAPS, _IN_A_ROW = 30, 6
_MAX_MAP_TICKS, _MAX_LISTED = 70, 12


def plot_effects(
    effects: FeatureComparison,
    measure: str | None = None,
    *,
    alpha: float = 0.05,
    kind: str = "auto",
    info: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the effect sizes, and mark those that are significant.

    Each measure and delay gets a map of the scalp, which needs MNE. Columns that have
    no place there are listed below the maps. Where most names have no position, or
    there would be over 30 maps, a heat map is drawn instead.

    Parameters
    ----------
    effects : FeatureComparison
        From `sklearn_ordinal.model_selection.compare_features`.
    measure : str, default=None
        Draw only this one.
    alpha : float, default=0.05
        The corrected p-value up to which a column is marked.
    kind : {"auto", "heatmap"}, default="auto"
        "heatmap" draws one in any case.
    info : mne.Info, default=None
        The channels' positions; by default those of the 10-05 system, by name.
    %(ax)s

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on; maps of the scalp are their `child_axes`.

    See Also
    --------
    plot_conditions : The means themselves.

    Examples
    --------
    >>> from sklearn_ordinal import WindowedEntropyFeatures
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.model_selection import compare_features
    >>> from sklearn_ordinal.plotting import plot_effects
    >>> eeg = make_seizure_eeg(8, 6, random_state=0)  # simulated
    >>> entropy = WindowedEntropyFeatures(channel_names=eeg.channel_names)
    >>> ax = plot_effects(compare_features(entropy, eeg.data, eeg.target, eeg.groups))
    """
    if not isinstance(effects, FeatureComparison):
        raise TypeError(
            f"effects must come from compare_features, got {type(effects).__name__}."
        )
    marked = effects.pvalues <= check_real(alpha, "alpha", 0, 1)
    panels = _panels(effects, measure)
    sites = [site for site in _sites(panels) if site is not None]
    positions = None
    if check_option(kind, "kind", ("auto", "heatmap")) == "auto":
        positions = placed(sites, info)
    maps = _on_the_scalp(panels, positions["ch_names"] if positions else [], effects)
    sizes = effects.effect_size[
        [k for panel in panels.values() for k in panel.values()]
    ]
    limit = np.fmax.reduce(abs(sizes), initial=0) or 1
    is_signed = "eta" not in effects.effect_name
    colours = ("RdBu_r", (-limit, limit)) if is_signed else ("Reds", (0, limit))
    if 0 < len(maps) <= _MAX_MAPS:
        ax, image = _draw_maps(ax, maps, positions, effects, marked, colours)
        ax.set_xlabel(_list_the_rest(panels, maps, effects), size="small")
    else:
        ax, image = _draw_heat_map(ax, panels, effects, marked, colours)
    ax.figure.colorbar(image, ax=ax, label=effects.effect_name, shrink=0.8)
    how = "corrected" if effects.correction else "uncorrected"
    title = f"{effects._contrast}; circles mark p ≤ {alpha:g}, {how}"
    ax.set_title(plain(title), size="medium")
    return ax


def _panels(effects: FeatureComparison, measure: str | None) -> Panels:
    measures = list(dict.fromkeys(effects.features["measure"]))
    wanted = (
        measures if measure is None else [check_option(measure, "measure", measures)]
    )
    panels: Panels = {}
    fields = [field for field in FIELDS if field in effects.features]
    for place in range(effects.pvalues.size):
        column = Column(link="–", **{f: effects.features[f][place] for f in fields})
        if column.measure in wanted:
            name = column._replace(channel=None, second_channel=None).name
            while column.site in panels.setdefault(name, {}):  # a union may repeat one
                name += "′"
            panels[name][column.site] = place
    names, _ = without_shared_parts(list(panels), keep_first=True)
    titles = [name.replace("__", ", ").replace("_", " ") for name in names]
    return dict(
        zip(
            titles if len(set(titles)) == len(panels) else panels,
            panels.values(),
            strict=True,
        )
    )


def _sites(panels: Panels) -> list[str | None]:
    return list(dict.fromkeys(site for panel in panels.values() for site in panel))


def _on_the_scalp(
    panels: Panels, names: list[str], effects: FeatureComparison
) -> Panels:
    is_tested = ~np.isnan(effects.effect_size)
    maps: Panels = {
        title: {
            name: panel[name]
            for name in names
            if name in panel and is_tested[panel[name]]
        }
        for title, panel in panels.items()
    }
    return {title: one for title, one in maps.items() if len(one) >= FEWEST_CHANNELS}


def _draw_maps(
    ax: "Axes | None",
    maps: Panels,
    info: Any,
    effects: FeatureComparison,
    marked: Array,
    colours: Colours,
) -> tuple["Axes", Any]:
    n_columns, n_rows = min(len(maps), _IN_A_ROW), math.ceil(len(maps) / _IN_A_ROW)
    ax = get_axes(ax, (max(2.3 * n_columns + 1.2, 6), 2.5 * n_rows + 0.9))
    ax.set(xticks=[], yticks=[], frame_on=False)
    for index, (title, panel) in enumerate(maps.items()):
        row, column = divmod(index, n_columns)
        corner = column / n_columns, 1 - (row + 1) / n_rows
        inset = ax.inset_axes((*corner, 0.97 / n_columns, 0.82 / n_rows))
        image = draw_map(inset, info, panel, effects.effect_size, marked, colours)
        inset.set_title(plain(title, 34), size="small")
    return ax, image


def _list_the_rest(panels: Panels, maps: Panels, effects: FeatureComparison) -> str:
    rest = {
        place: title if site is None else f"{title}, {site}"
        for title, panel in panels.items()
        for site, place in panel.items()
        if site not in maps.get(title, ())
    }
    places = sorted(
        rest, key=lambda place: np.nan_to_num(effects.pvalues[place], nan=2)
    )
    entries = [
        f"{rest[k]}: {effects.effect_size[k]:.2f} (p = {effects.pvalues[k]:.2g})"
        for k in places[:_MAX_LISTED]
    ]
    if len(places) > _MAX_LISTED:
        entries.append(f"and {len(places) - _MAX_LISTED} more")
    text = f"Not on the maps: {'; '.join(entries)}" if entries else ""
    return plain(textwrap.fill(text, max(80, 35 * min(len(maps), _IN_A_ROW))))


def _draw_heat_map(
    ax: "Axes | None",
    panels: Panels,
    effects: FeatureComparison,
    marked: Array,
    colours: Colours,
) -> tuple["Axes", Any]:
    sites = _sites(panels)
    places = np.array(
        [[panel.get(site, -1) for site in sites] for panel in panels.values()]
    )
    sizes = np.ma.masked_invalid(
        np.where(places >= 0, effects.effect_size[places], np.nan)
    )
    width, height = (min(length, _MAX_MAP_TICKS) for length in places.shape[::-1])
    ax = get_axes(ax, (6 + 0.14 * width, 2.4 + 0.16 * height))
    ax.set_facecolor("#dddddd")
    low, high = colours[1]
    image = ax.imshow(
        sizes, colours[0], vmin=low, vmax=high, aspect="auto", interpolation="nearest"
    )
    rows, columns = np.nonzero(marked[places] & (places >= 0))
    size = 4 if max(places.shape) <= _MAX_MAP_TICKS else 2
    ax.plot(columns, rows, "o", color="white", markeredgecolor="black", markersize=size)
    across = [site or "all" for site in sites]
    for axis, names in [(ax.xaxis, across), (ax.yaxis, list(panels))]:
        ticks = range(0, len(names), math.ceil(len(names) / _MAX_MAP_TICKS))
        labels = [plain(names[tick], 34) for tick in ticks]
        axis.set_ticks(ticks, labels, size="x-small")
    ax.tick_params("x", rotation=90)
    return ax, image
