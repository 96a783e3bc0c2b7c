"""What the models do with their labels before they learn: checks, landmarks, folds."""

from typing import Any

import numpy as np
from sklearn.model_selection import GroupKFold
from sklearn.utils import assert_all_finite
from sklearn.utils.class_weight import compute_sample_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d

from .._utils._numbers import indices, spread_sample
from .._utils._typing import Array
from .._utils._warnings import listing, warn

MAX_LANDMARKS = 2000
_N_FOLDS = 5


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


def inner_folds(labels: Array, groups: Array | None, classes: Array) -> Array:
    """Return the fold in which each epoch is held out while a model tunes itself."""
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
        folds[members] = indices(members.size) * _N_FOLDS // members.size
    return folds
