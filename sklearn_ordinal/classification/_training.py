"""What the models check and choose before they learn: epochs, landmarks and folds."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sklearn.model_selection import GroupKFold
from sklearn.utils import assert_all_finite
from sklearn.utils.class_weight import compute_sample_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d

from .._data._epochs import Epochs
from .._data._missing import refuse_missing_targets
from .._data._samples import check_samples, to_float
from .._utils._messages import listing, warn
from .._utils._numbers import indices, spread_sample
from .._utils._typing import Array
from ..model_selection._folds import known_groups
from ._viewer import ViewTable

_SHORTEST_BLANK = 16  # samples; fewer can be equal by chance
_ENOUGH_LEFT = 128  # samples of a channel, or else a quarter of the epoch
_MOST_GAIN = 200  # no physiology is this far from all of training, but units are

# The least and the greatest amplitude of the training epochs.
AmplitudeRange: TypeAlias = tuple[float, float] | None

MAX_LANDMARKS = 2000
_N_FOLDS = 5


class TrainingSet(NamedTuple):
    epochs: Any  # `Epochs`, or a `ViewTable` of them
    y: Array
    groups: Array | None
    places: Array  # in time
    amplitudes: AmplitudeRange


def training_set(epochs: Epochs, y: Any, groups: Any) -> TrainingSet:
    """Check the arguments of `fit`, and leave out the epochs without signal."""
    y, groups, places = _labels(y, groups, len(epochs), epochs.subjects)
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
        epochs, y, places = epochs.take(kept), y[kept], places[kept]
        groups = None if groups is None else groups[kept]
    return TrainingSet(epochs, y, groups, places, _range_of(amplitudes))


def training_set_of_table(table: ViewTable, y: Any, groups: Any) -> TrainingSet:
    subjects = None if table.subjects is None else table.subjects[table.places]
    labels = _labels(y, groups, len(table), subjects)
    return TrainingSet(table, *labels, _range_of(table.amplitudes[table.places]))


def _labels(
    y: Any, groups: Any, n_epochs: int, carried: Array | None
) -> tuple[Array, Array | None, Array]:
    """Return each epoch's label, group and place in time."""
    refuse_missing_targets(y, groups)
    y = check_target(y, n_epochs)
    subjects = known_groups(groups, n_epochs, carried)
    if subjects is None:
        return y, None, indices(n_epochs)
    return y, subjects.codes, np.argsort(subjects.order)


def screen(epochs: Epochs, trained: AmplitudeRange = None) -> AmplitudeRange:
    """Refuse blank epochs and those far outside `trained`; return their own range."""
    amplitudes = checked_amplitudes(epochs)
    refuse_far_amplitudes(amplitudes, trained)
    return _range_of(amplitudes)


def checked_amplitudes(epochs: Epochs) -> Array:
    amplitudes = _amplitudes(epochs)
    if (blank := _blank_epochs(epochs, amplitudes)).size:
        raise ValueError(
            f"Epoch(s) {listing(blank.tolist())} are flat or missing in every channel, "
            "so nothing can be said of them. Leave them out."
        )
    return amplitudes


def refuse_far_amplitudes(amplitudes: Array, trained: AmplitudeRange) -> None:
    least, greatest = trained or (0, np.inf)
    too_low = (amplitudes > 0) & (amplitudes < least / _MOST_GAIN)
    if (far := np.flatnonzero(too_low | (amplitudes > greatest * _MOST_GAIN))).size:
        raise ValueError(
            f"Epoch(s) {listing(far.tolist())} have an amplitude such as "
            f"{amplitudes[far[0]]:.3g}, but those of training had {least:.3g} to "
            f"{greatest:.3g}. Are they in another unit? Bring all data to the same "
            "one, as Preprocessor(unit=...) does, or else leave these epochs out."
        )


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


def check_target(y: Any, n_epochs: int) -> Array:
    if y is None:
        raise ValueError("fit requires y to be passed, but the target y is None.")
    y = column_or_1d(y, warn=True)
    assert_all_finite(y, input_name="y")
    if len(y) != n_epochs:
        raise ValueError(f"X has {n_epochs} epochs, but y has {len(y)} labels.")
    return y


def check_classes(y: Array, class_weight: Any) -> tuple[Array, Array, Array]:
    """Return the classes, each epoch's place among them, and its weight."""
    check_classification_targets(y)
    classes, labels = np.unique(y, return_inverse=True)
    if classes.size < 2:
        raise ValueError(f"y holds only one class, {classes[0]!r}; two are needed.")
    weights = compute_sample_weight(class_weight, y)
    are_finite = np.isfinite(weights).all()
    if not (are_finite and weights.min() >= 0 and weights.sum() > 0):
        raise ValueError(f"class_weight must be positive, got {class_weight}.")
    return classes, labels, weights / weights.mean()


def choose_landmarks(labels: Array) -> tuple[Array, Array]:
    """Choose epochs from all over and all classes; say how many each stands for."""
    counts = np.bincount(labels)
    if labels.size <= MAX_LANDMARKS:
        return np.arange(labels.size), np.ones(labels.size)
    # A quarter is shared equally, so that rare classes count; the rest in proportion.
    floors = np.minimum(counts, max(1, MAX_LANDMARKS // (4 * counts.size)))
    spare = max(0, MAX_LANDMARKS - floors.sum())
    sizes = floors + (counts - floors) * spare // max(1, labels.size - floors.sum())
    chosen = np.zeros(labels.size, bool)
    for label, (count, size) in enumerate(zip(counts, sizes, strict=True)):
        chosen[labels == label] = spread_sample(count, size)
    stands_for = (counts / sizes)[labels[chosen]]
    return np.flatnonzero(chosen), stands_for / stands_for.mean()


def inner_folds(
    training: TrainingSet, chosen: Array, labels: Array, classes: Array
) -> Array:
    """Return the fold in which each chosen epoch is held out while a model tunes."""
    labels, places = labels[chosen], training.places[chosen]
    groups = None if training.groups is None else training.groups[chosen]
    folds = np.empty(labels.size, int)
    in_runs = list(range(classes.size))
    n_groups = 0 if groups is None else np.unique(groups).size
    if groups is not None and n_groups > 1:
        splits = GroupKFold(min(_N_FOLDS, n_groups)).split(labels, groups=groups)
        for fold, (_, test) in enumerate(splits):
            folds[test] = fold
        # Held out whole, a class could never be predicted, and tuning would give it up.
        in_runs = [k for k in in_runs if np.ptp(folds[labels == k]) == 0]
        lone = [k for k in in_runs if np.unique(groups[labels == k]).size == 1]
        if lone:
            warn(
                f"Only one group has the class(es) {listing(classes[lone].tolist())}, "
                "so the model cannot tell them from that group, and its held-out "
                "scores for them are optimistic."
            )
    # Neighbouring epochs are alike, so they are held out together.
    for label in in_runs:
        members = np.flatnonzero(labels == label)
        members = members[np.argsort(places[members])]
        folds[members] = indices(members.size) * _N_FOLDS // members.size
    return folds
