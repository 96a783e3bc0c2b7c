"""Epochs that a model must not answer for: without signal, or in another unit."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sklearn.utils.validation import check_consistent_length, column_or_1d

from .._data._epochs import Epochs
from .._data._missing import refuse_missing_targets
from .._data._samples import check_samples, to_float
from .._utils._typing import Array
from .._utils._warnings import listing, warn
from ._labels import check_target

_SHORTEST_BLANK = 16  # samples; fewer can be equal by chance
_ENOUGH_LEFT = 128  # samples of a channel, or else a quarter of the epoch
_MOST_GAIN = 200  # no physiology is this far from all of training, but units are

# The least and the greatest amplitude of the training epochs.
AmplitudeRange: TypeAlias = tuple[float, float] | None


class TrainingSet(NamedTuple):
    epochs: Epochs
    y: Array
    groups: Array | None
    amplitudes: AmplitudeRange


def training_set(epochs: Epochs, y: Any, groups: Any) -> TrainingSet:
    """Check the arguments of `fit`, and leave out the epochs without signal."""
    refuse_missing_targets(y, groups)
    y = check_target(y, len(epochs))
    if groups is not None:
        groups = column_or_1d(groups)
        check_consistent_length(y, groups)
    amplitudes = _amplitudes(epochs)
    blank = _blank_epochs(epochs, amplitudes)
    if blank.size == len(epochs):
        raise ValueError("All epochs are flat or missing in every channel.")
    if blank.size:
        warn(
            f"{blank.size} epoch(s) are left out of training, since they are flat or "
            f"missing in every channel: {listing(blank.tolist())}."
        )
        kept = np.delete(np.arange(len(epochs)), blank)
        epochs, y = epochs.take(kept), y[kept]
        groups = None if groups is None else groups[kept]
    return TrainingSet(epochs, y, groups, _range_of(amplitudes))


def screen(epochs: Epochs, trained: AmplitudeRange = None) -> AmplitudeRange:
    """Refuse blank epochs and those far outside `trained`; return their own range."""
    amplitudes = _amplitudes(epochs)
    if (blank := _blank_epochs(epochs, amplitudes)).size:
        raise ValueError(
            f"Epoch(s) {listing(blank.tolist())} are flat or missing in every channel, "
            "so nothing can be said of them. Leave them out."
        )
    least, greatest = trained or (0, np.inf)
    too_low = (amplitudes > 0) & (amplitudes < least / _MOST_GAIN)
    if (far := np.flatnonzero(too_low | (amplitudes > greatest * _MOST_GAIN))).size:
        raise ValueError(
            f"Epoch(s) {listing(far.tolist())} have an amplitude such as "
            f"{amplitudes[far[0]]:.3g}, but those of training had {least:.3g} to "
            f"{greatest:.3g}. Are they in another unit? Bring all data to the same "
            "one, as Preprocessor(unit=...) does, or else leave these epochs out."
        )
    return _range_of(amplitudes)


def _amplitudes(epochs: Epochs) -> Array:
    """Give each epoch the median peak-to-peak of its usable channels, or else 0."""
    signals, medians = epochs.description.signals, []
    for origin, batch in epochs.batches():
        check_samples(batch, origin, allow_nan=True)
        x = to_float(batch)
        ranges = (np.fmax.reduce(x, axis=-1) - np.fmin.reduce(x, axis=-1))[:, signals]
        n_known = np.count_nonzero(~np.isnan(x), axis=-1)[:, signals]
        varies = (ranges > 0) & (n_known >= min(_ENOUGH_LEFT, x.shape[2] / 4))
        ordered = np.sort(np.where(varies, ranges, 0), axis=1)[:, ::-1]
        medians.append(ordered[np.arange(len(x)), varies.sum(axis=1) // 2])
    return np.concatenate(medians)


def _blank_epochs(epochs: Epochs, amplitudes: Array) -> Array:
    return np.flatnonzero((amplitudes == 0) & (epochs.lengths >= _SHORTEST_BLANK))


def _range_of(amplitudes: Array) -> AmplitudeRange:
    found = amplitudes[amplitudes > 0]
    return (float(found.min()), float(found.max())) if found.size else None
