"""The one way in which continuous input becomes a fully described `Recording`."""

import os
from typing import Any

from ._channels import refuse_channels
from ._epoch_array import EpochArray
from ._layouts import refuse_transposed
from ._mne import is_epochs, is_mne
from ._recording import Recording, notes_of


def is_continuous(X: Any) -> bool:
    return isinstance(X, Recording) or (is_mne(X) and not is_epochs(X))


def open_recording(data: Any, sfreq: float | None = None) -> Recording:
    """Wrap any accepted form, with its rate, names, units, events and gaps."""
    recording = wrap_recording(data, sfreq)
    if not isinstance(data, Recording | EpochArray) and not recording.channel_names:
        refuse_transposed(*recording.shape, "The recording", "Recording")
    return recording


def wrap_recording(data: Any, sfreq: float | None = None) -> Recording:
    """Do `open_recording` for input that may be as short as it likes."""
    if isinstance(data, Recording) and sfreq in (None, data.sfreq):
        return data
    return Recording(data, sfreq=sfreq)


def open_timed_recordings(X: Any, sfreq: float | None = None) -> list[Recording]:
    """Open a list of recordings that events, which are in seconds, belong to."""
    is_one = is_continuous(X) or getattr(X, "ndim", None) == 2
    if is_one or isinstance(X, str | os.PathLike):
        raise TypeError("X must be a list of recordings: for one, pass [recording].")
    recordings = [open_recording(data, sfreq) for data in X]
    for recording in recordings:
        require_rate(recording.sfreq)
    return recordings


def require_rate(sfreq: float | None) -> float:
    if sfreq is None:
        raise ValueError(
            "Events are in seconds, so the rate is needed: pass sfreq=, or a Recording."
        )
    return sfreq


def refuse_doubtful_channels(recording: Recording) -> None:
    refuse_channels(notes_of(recording).doubts)
