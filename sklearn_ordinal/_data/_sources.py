"""Each form of continuous data as something with a shape and `[..., start:stop]`."""

import os
from itertools import pairwise
from typing import Any

import numpy as np

from .._utils._typing import Array
from ._channels import name_channels
from ._epochs import is_mne
from ._samples import as_numeric
from ._timeline import Stretch


def as_source(data: Any) -> Any:
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"Open {data!r} with sklearn_ordinal.io.read_edf first.")
    if is_mne(data):
        if not hasattr(data, "n_times"):
            raise TypeError(f"Expected a continuous mne.io.Raw, got {type(data)}.")
        return _Raw(data)
    if hasattr(data, "columns"):
        return _Frame(data)
    is_series = hasattr(data, "to_numpy") and np.ndim(data) == 1
    if is_series or not (hasattr(data, "shape") and hasattr(data, "__getitem__")):
        return as_numeric(data)
    return as_numeric(data) if hasattr(data, "toarray") else data


class _Frame:
    in_memory = True

    def __init__(self, frame: Any) -> None:
        self.rows = getattr(frame, "iloc", frame)
        self.shape = frame.shape[::-1]
        names = [str(column) for column in frame.columns]
        self.channel_names = name_channels(names, None, len(names))

    def __getitem__(self, key: tuple) -> Array:
        return as_numeric(self.rows[key[-1]]).T


class _Raw:
    def __init__(self, raw: Any) -> None:
        self.raw, self.in_memory = raw, raw.preload
        self.shape = len(raw.ch_names), int(raw.n_times)
        self.sfreq, self.channel_names = float(raw.info["sfreq"]), tuple(raw.ch_names)
        marks = raw.annotations
        onsets = marks.onset - raw.first_time
        self.annotations = list(
            zip(onsets, onsets + marks.duration, marks.description, strict=True)
        )
        # MNE marks the seams of concatenated recordings.
        seams = onsets[[text == "EDGE boundary" for text in marks.description]]
        bounds = sorted({0, self.shape[1], *(round(t * self.sfreq) for t in seams)})
        self.stretches = tuple(
            Stretch(a, b, a / self.sfreq) for a, b in pairwise(bounds)
        )

    def __getitem__(self, key: tuple) -> Array:
        start, stop = key[-1].start, key[-1].stop
        if start == stop:
            return np.empty((self.shape[0], 0))
        return self.raw.get_data(start=start, stop=stop, verbose=False)
