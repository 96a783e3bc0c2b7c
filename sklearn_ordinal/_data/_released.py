"""What is kept only so that programs written for an earlier release give the same."""

from typing import Any

from ._channels import name_channels
from ._epoch_array import is_numbered
from ._recording import Recording


def counts_samples(data: Any, sfreq: float | None) -> bool:
    """Return whether the times of a result stay in samples, though a rate is known.

    The slices of a recording and the epochs of `make_epochs` were once bare arrays.
    """
    return sfreq is None and is_numbered(data)


def without_rate(recording: Recording) -> Recording:
    bare = Recording(recording)
    bare.sfreq = None
    return bare


def is_from_a_slice(recording: Recording) -> bool:
    """Return whether its description is one that earlier releases did not see."""
    return recording._numbered


def column_channels(recording: Recording, given: Any) -> tuple[str, ...]:
    """Name a recording's channels in the columns of a time course."""
    numbered = is_from_a_slice(recording)
    carried = None if numbered and given is None else recording.channel_names
    return name_channels(given, carried, recording.shape[0], strict=not numbered)
