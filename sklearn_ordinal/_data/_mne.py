"""MNE's objects, read without importing MNE."""

import threading
from typing import Any

from .._utils._typing import Array
from ._description import Description
from ._samples import as_numeric

_UNITS = {107: "V", 112: "T", 201: "T/m"}  # by MNE's codes
_STIMULUS = 3
# `verbose=` swaps MNE's global log level, which two threads would not swap back.
_LOG_LEVEL = threading.Lock()


def is_mne(X: Any) -> bool:
    return all(hasattr(type(X), name) for name in ("get_data", "ch_names"))


def is_epochs(instance: Any) -> bool:
    return hasattr(instance, "drop_bad")


def mne_samples(instance: Any) -> Array:
    if not is_epochs(instance):
        return as_numeric(instance.get_data())
    with _LOG_LEVEL:
        return as_numeric(instance.get_data(copy=False, verbose=False))


def mne_description(instance: Any) -> Description:
    info = instance.info
    names = tuple(map(str, instance.ch_names))
    units = tuple(_UNITS.get(channel["unit"], "") for channel in info["chs"])
    return Description(
        len(names), float(info["sfreq"]), names, units if any(units) else None
    )


def mne_doubts(instance: Any) -> dict[str, str]:
    """Say what is wrong with each channel that should not be analysed."""
    info = instance.info
    stimuli = [ch["ch_name"] for ch in info["chs"] if ch["kind"] == _STIMULUS]
    upsampled = (
        "were upsampled by MNE from a lower rate, which changes their patterns. Open "
        "channels of one rate only, or use io.read_edf"
    )
    advice = 'Leave them out, as with .pick("eeg", exclude="bads")'
    return (
        dict.fromkeys(_upsampled(instance), upsampled)
        | dict.fromkeys(info["bads"], f"are marked as bad. {advice}")
        | dict.fromkeys(stimuli, f"are stimulus channels. {advice}")
    )


def mne_types(instance: Any) -> dict[str, str]:
    """Return the type of each channel, such as "seeg" or "ecg"."""
    return dict(zip(instance.ch_names, instance.get_channel_types(), strict=True))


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
