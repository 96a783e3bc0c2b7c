"""MNE's objects, read without importing MNE."""

import threading
from typing import Any

import numpy as np

from .._utils._typing import Array
from ._description import Description
from ._samples import as_numeric

_UNITS = {107: "V", 112: "T", 201: "T/m"}  # by MNE's codes
# `verbose=` swaps MNE's global log level, which two threads would not swap back.
_LOG_LEVEL = threading.Lock()


def is_mne(X: Any) -> bool:
    return all(hasattr(type(X), name) for name in ("get_data", "ch_names"))


def is_epochs(instance: Any) -> bool:
    return hasattr(instance, "drop_bad")


def mne_samples(instance: Any) -> Array:
    """Return all samples, with NaN in the channels that are marked bad."""
    if is_epochs(instance):
        with _LOG_LEVEL:
            samples = as_numeric(instance.get_data(copy=False, verbose=False))
    else:
        samples = as_numeric(instance.get_data())
    if bads := instance.info["bads"]:
        return np.where(np.isin(instance.ch_names, bads)[:, None], np.nan, samples)
    return samples


def mne_description(instance: Any) -> Description:
    info = instance.info
    names = tuple(map(str, instance.ch_names))
    units = tuple(_UNITS.get(channel["unit"], "") for channel in info["chs"])
    types = tuple(mne_types(instance).values())
    return Description(
        len(names), float(info["sfreq"]), names, units if any(units) else None, types
    )


def mne_doubts(instance: Any) -> dict[str, str]:
    """Say why each channel that must not be analysed is refused."""
    return dict.fromkeys(
        _upsampled(instance),
        "were upsampled by MNE from a lower rate, which changes their patterns. Drop "
        "them, or open channels of one rate with io.read_edf(path, channels=...)",
    )


def mne_types(instance: Any) -> dict[str, str]:
    """Return the type of each channel, such as "seeg" or "ecg"."""
    types = instance.get_channel_types()
    if set(types) == {"misc"}:  # which is what MNE says when it was not told
        types = [""] * len(types)
    return dict(zip(instance.ch_names, types, strict=True))


def _upsampled(raw: Any) -> list[str]:
    # MNE keeps an EDF file's own rates only in private attributes.
    try:
        extras = raw._raw_extras[0]
        counts = extras["n_samps"][extras["sel"]]
        seconds = extras["record_length"][0] / extras["record_length"][1]
        highest = min(counts.max(), raw.info["sfreq"] * seconds * (1 - 1e-6))
        picks = zip(raw.ch_names, raw._read_picks[0], strict=True)
        return [name for name, i in picks if i < len(counts) and counts[i] < highest]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        return []
