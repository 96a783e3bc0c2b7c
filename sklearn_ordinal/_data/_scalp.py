"""Where named electrodes lie on the scalp, as MNE knows it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from .._utils._extras import import_extra
from .._utils._typing import Array
from ._electrodes import spelling


@cache
def _standard_montage() -> Any:
    channels = import_extra("mne", "eeg").channels
    known = channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in known else "standard_1005"  # renamed
    return channels.make_standard_montage(name)


def standard_positions(names: Sequence[str]) -> dict[str, Array]:
    """Return the place of each name that is one electrode of the 10-05 system."""
    places = _standard_montage().get_positions()["ch_pos"]
    return {name: places[spelling(name)] for name in names if spelling(name) in places}


def placed_info(names: Sequence[str], sfreq: float) -> Any:
    """Return an `mne.Info`: EEG at its standard place, and "misc" for other names."""
    mne, positions = import_extra("mne", "eeg"), standard_positions(names)
    types = ["eeg" if name in positions else "misc" for name in names]
    info = mne.create_info(list(names), sfreq, types)
    if positions:
        landmarks = _standard_montage().get_positions() | {"ch_pos": positions}
        info.set_montage(mne.channels.make_dig_montage(**landmarks))
    return info
