"""Epochs that hold no signal, which a model would still give an answer for."""

import numpy as np

from .._data._epochs import Epochs
from .._data._samples import to_float
from .._utils._typing import Array
from .._utils._warnings import listing, warn


def _varies(samples: Array) -> Array:
    x = to_float(samples)
    return np.any(np.fmax.reduce(x, axis=-1) > np.fmin.reduce(x, axis=-1), axis=-1)


def warn_of_blank_epochs(epochs: Epochs) -> None:
    blank = []
    for origin, batch in epochs.batches():
        # The first few samples clear nearly every epoch.
        suspects = np.flatnonzero(~_varies(batch[..., :8]))
        blank += (origin.epoch + suspects[~_varies(batch[suspects])]).tolist()
    if blank:
        warn(
            f"Epoch(s) {listing(blank)} are flat or NaN in every channel, so the model "
            "takes them for average ones, and its output for them means nothing. "
            "Leave them out."
        )
