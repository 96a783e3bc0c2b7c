"""The one way in which continuous input becomes a fully described `Recording`."""

import os
from collections.abc import Collection
from typing import Any

import numpy as np

from .._utils._warnings import listing, warn
from ._layouts import warn_if_transposed, warn_of_channels
from ._mne import is_epochs, is_mne
from ._recording import Recording, notes_of
from ._stretches import spans_in_seconds
from ._texts import is_bad


def is_continuous(X: Any) -> bool:
    return isinstance(X, Recording) or (is_mne(X) and not is_epochs(X))


def open_recording(
    data: Any, sfreq: float | None = None, *, doubt_layout: bool = True
) -> Recording:
    """Wrap any accepted form, with its rate, names, units, events and gaps."""
    if isinstance(data, Recording) and sfreq in (None, data.sfreq):
        recording = data
    else:
        recording = Recording(data, sfreq=sfreq)
    if doubt_layout and not recording.channel_names:
        warn_if_transposed(*recording.shape, "The recording")
    return recording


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


def warn_of_doubts(recording: Recording) -> None:
    """Name the channels and the spans that are analysed though they are marked."""
    warn_of_channels(notes_of(recording).doubts)
    warn_of_bad_spans(recording)


def warn_of_bad_spans(
    recording: Recording,
    handled: Collection[str] = (),
    remedy: str = 'Recording(data, reject="BAD")',
) -> None:
    """`handled` holds the beginnings, in lower case, of the texts that are left out."""
    bad = [
        event
        for event in recording.annotations
        if event.stop > event.start and is_bad(event.text)
        if not event.text.lower().startswith(tuple(handled))
    ]
    if not (bad and recording.sfreq):
        return
    onsets, ends = np.transpose(spans_in_seconds(recording.stretches, recording.sfreq))
    sample = 1 / recording.sfreq
    analysed = [
        event
        for event in bad
        if np.any(
            np.minimum(ends, event.stop) - np.maximum(onsets, event.start) > sample
        )
    ]
    if analysed:
        texts = sorted({event.text for event in analysed})
        warn(
            f"{len(analysed)} span(s) marked {listing(texts)} are analysed like all "
            f"others, the first from {analysed[0].start:g} s. Leave them out with "
            f"{remedy}."
        )
