"""The subjects of a study, and folds that keep them apart."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    StratifiedGroupKFold,
    StratifiedKFold,
    check_cv,
)
from sklearn.utils.metadata_routing import get_routing_for_object
from sklearn.utils.multiclass import type_of_target

from .._data._missing import refuse_missing_labels
from .._data._subjects import INDEPENDENT, are_independent, labels_of
from .._utils._messages import listing
from .._utils._params import check_int
from .._utils._typing import Array

N_FOLDS = 5
Fold = tuple[Array, Array]


class Groups(NamedTuple):
    names: list[Any]
    codes: Array  # each sample's place in `names`
    were_given: bool  # or else each sample is a subject of its own
    order: Array  # the samples, as far as is known in the order of time

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def labels(self) -> Array:
        return np.array(self.names)[self.codes]

    @property
    def members(self) -> list[Array]:
        """The samples of each group, in the order of time."""
        order = self.order[np.argsort(self.codes[self.order], kind="stable")]
        return np.split(order, np.cumsum(np.bincount(self.codes))[:-1])


def check_labels(values: Any, n_samples: int, name: str, what: str) -> Array:
    """Accept one label for each sample, of which none is missing."""
    labels = np.asarray(values)
    if labels.shape == (n_samples, 1):
        labels = labels[:, 0]
    if labels.shape != (n_samples,):
        raise ValueError(
            f"{name} must hold one value for each of the {n_samples} {what}, but has "
            f"the shape {labels.shape}."
        )
    refuse_missing_labels(values, name, what)
    return labels


def check_groups(
    groups: Any, n_samples: int, what: str, carried: Array | None = None
) -> Groups:
    """Take the given `groups`, or else the subjects that the input carries."""
    order = np.arange(n_samples)
    is_lone = groups is None and carried is None and n_samples == 1
    if are_independent(groups) or is_lone:
        return Groups(order.tolist(), order, were_given=False, order=order)
    if carried is not None:
        order = np.argsort(carried["place"], kind="stable")
        groups = labels_of(carried) if groups is None else groups
    if groups is None:
        raise ValueError(
            f"It is not known whose the {what} are, and those of one person must not "
            "count as those of many. Pass the subject of each as groups=, or "
            f'groups="{INDEPENDENT}" if each is of another subject.'
        )
    labels = check_labels(groups, n_samples, "groups", what)
    names, codes = np.unique(labels, return_inverse=True)
    if carried is not None:
        _refuse_parted(labels_of(carried), codes, what)
    return Groups(names.tolist(), codes, were_given=True, order=order)


def _refuse_parted(carried: Array, codes: Array, what: str) -> None:
    """Groups may join subjects, as sites do, or cut the only one into blocks."""
    names, own = np.unique(carried, return_inverse=True)
    owners = np.unique(own * codes.size + codes) // codes.size
    if names.size > 1 and (parted := names[np.bincount(owners) > 1]).size:
        raise ValueError(
            f"groups parts the {what} that carry the subject(s) "
            f"{listing(parted.tolist())}. Were they shuffled without it? Leave groups "
            f"out, or correct the subjects with io.EpochArray(X, groups=...) or "
            f"read_folder(patients=...)."
        )


class _Runs(NamedTuple):
    """Holds out runs of one subject's neighbouring epochs, in whatever order."""

    splitter: Any
    order: Array

    def split(self, X: Any, y: Any, groups: Any = None) -> Iterator[Fold]:
        in_order = None if y is None else np.asarray(y)[self.order]
        for train, test in self.splitter.split(self.order, in_order):
            yield np.sort(self.order[train]), np.sort(self.order[test])


def group_splitter(n_folds: int, stratified: bool) -> Any:
    return StratifiedGroupKFold(n_folds) if stratified else GroupKFold(n_folds)


def default_splitter(n_folds: int, stratified: bool, groups: Groups) -> Any:
    if groups.were_given and groups.size > 1:
        return group_splitter(n_folds, stratified)
    plain = StratifiedKFold(n_folds) if stratified else KFold(n_folds)
    return _Runs(plain, groups.order)


def is_a_count(cv: Any) -> bool:
    """Return whether `cv` leaves the choice of a splitter to us."""
    return cv is None or isinstance(cv, int | np.integer)


def asks_for_groups(splitter: Any) -> bool:
    return bool(get_routing_for_object(splitter).consumes("split", ["groups"]))


def split_by_group(cv: Any, X: Any, y: Any, groups: Groups, **more: Any) -> list[Fold]:
    """Return the folds of a splitter, and refuse them if they part a group."""
    places = np.arange(groups.codes.size)
    splitter = cv if isinstance(cv, _Runs) else check_cv(cv)
    # One of scikit-learn's that takes no groups would warn of them.
    is_standard = type(splitter).__module__.startswith("sklearn.")
    labels = groups.labels if asks_for_groups(splitter) or not is_standard else None
    splits = splitter.split(X, y, labels, **more)
    folds = [(places[train], places[test]) for train, test in splits]
    folds = [(train, test) for train, test in folds if test.size]
    parted = {
        groups.names[group]
        for train, test in folds
        for group in np.intersect1d(groups.codes[train], groups.codes[test])
    }
    if parted and groups.size > 1:
        raise ValueError(
            f"cv trains and tests on the same subject(s), {listing(sorted(parted))}, "
            "so the scores would not hold for unseen ones. Leave cv out, or use a "
            f'splitter such as GroupKFold. With groups="{INDEPENDENT}", each row '
            "counts as a subject."
        )
    return folds


def draw_folds(cv: Any, X: Any, y: Any, groups: Groups) -> list[Fold]:
    """Do `split_by_group` for folds that must test each sample once."""
    folds = split_by_group(cv, X, y, groups)
    places = np.arange(groups.codes.size)
    tested = np.concatenate([places[:0], *(test for _, test in folds)])
    if not np.array_equal(np.sort(tested), places):
        raise ValueError("cv must put each sample into exactly one test fold.")
    return folds


def refuse_unlearnt_classes(y: Array, groups: Groups, folds: list[Fold]) -> None:
    for label in np.unique(y).tolist():
        if all(label in y[train] for train, _ in folds):
            continue
        owners = np.unique(groups.codes[y == label])
        names = listing([groups.names[owner] for owner in owners])
        remedy = "Use other folds"
        if owners.size == 1:
            remedy = "Leave it out, merge it with another, or correct groups="
        raise ValueError(
            f"The class {label!r} belongs only to the subject(s) {names}, so it cannot "
            f"be learnt while they are held out. {remedy}."
        )


class Folds(NamedTuple):
    """The splits of a splitter, drawn once, so that all runs get the same."""

    splitter: Any  # which says what metadata they take
    splits: list

    def split(self, *args: Any, **kwargs: Any) -> Iterator:
        return iter(self.splits)

    def get_n_splits(self, *args: Any, **kwargs: Any) -> int:
        return len(self.splits)

    def get_metadata_routing(self) -> Any:
        return get_routing_for_object(self.splitter)


def routing_splitter(cv: Any) -> Any:
    """Return what asks for the metadata that the folds of `cv` use."""
    return GroupKFold() if is_a_count(cv) else check_cv(cv)


def folds_like_sklearn(
    cv: Any, X: Any, y: Any, groups: Groups | None, is_classifier: bool, **more: Any
) -> Folds:
    """Draw the folds of `cross_validate`, but keep known subjects apart."""
    if groups is None:
        splitter = check_cv(cv, y, classifier=is_classifier)
        return Folds(routing_splitter(cv), list(splitter.split(X, y, **more)))
    if not is_a_count(cv):
        splitter = check_cv(cv)
        return Folds(splitter, split_by_group(splitter, X, y, groups, **more))
    has_classes = y is not None and type_of_target(y) in ("binary", "multiclass")
    stratified = is_classifier and has_classes
    n_folds = N_FOLDS if cv is None else check_int(cv, "cv", 2)
    if groups.size > 1:
        most = _fewest_owners(np.ravel(y), groups) if stratified else groups.size
        n_folds = max(2, min(n_folds, most))
    folds = split_by_group(default_splitter(n_folds, stratified, groups), X, y, groups)
    if stratified and groups.were_given:
        refuse_unlearnt_classes(np.ravel(y), groups, folds)
    return Folds(routing_splitter(cv), folds)


def _fewest_owners(y: Array, groups: Groups) -> int:
    """Count the subjects of the rarest class; more folds would leave one without it."""
    return min(np.unique(groups.codes[y == label]).size for label in np.unique(y))


def known_groups(groups: Any, n_epochs: int, carried: Array | None) -> Groups | None:
    """Do `check_groups` for a `fit`, which needs none."""
    if are_independent(groups) or (groups is None and carried is None):
        return None
    return check_groups(groups, n_epochs, "epochs", carried)
