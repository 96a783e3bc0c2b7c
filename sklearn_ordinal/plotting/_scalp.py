"""Maps of the scalp, for the channels whose places are known."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._electrodes import placed_info, standard_positions
from .._utils._messages import import_extra
from .._utils._typing import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEWEST_CHANNELS = 4
Colours = tuple[str, tuple[float, float]]  # a colour map, and the values at its ends


def placed(names: list[str], info: Any) -> Any:
    """Return an `mne.Info` of the names with a position, unless they are few."""
    if info is not None:
        places = [
            place
            for place, channel in enumerate(info["chs"])
            if channel["ch_name"] in names and np.nan_to_num(channel["loc"][:3]).any()
        ]
        if len(places) < FEWEST_CHANNELS:
            raise ValueError(f"info has positions for only {len(places)} of {names}.")
        return import_extra("mne", "eeg").pick_info(info, places)
    with suppress(ImportError):  # without MNE, no name has a position
        positions = standard_positions(names)
        n_places = len({tuple(place) for place in positions.values()})
        if len(positions) == n_places >= max(FEWEST_CHANNELS, len(names) / 2):
            return placed_info(list(positions), 1)
    return None


def draw_map(
    ax: "Axes",
    info: Any,
    places: dict[Any, int],
    values: Array,
    marked: Array,
    colours: Colours,
) -> Any:
    """Draw the `values` at the `places` of some channels, and circle the marked."""
    mne, chosen = import_extra("mne", "eeg"), list(places.values())
    image, _ = mne.viz.plot_topomap(
        values[chosen],
        mne.pick_info(info, [info["ch_names"].index(name) for name in places]),
        mask=marked[chosen],
        mask_params={"markersize": 5},
        contours=0,
        cmap=colours[0],
        vlim=colours[1],
        axes=ax,
        show=False,
    )
    return image
