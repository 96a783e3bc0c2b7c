"""From a table of epochs to the test that fits a design, on its subjects."""

from typing import Any

import numpy as np

from .._engine._groups import Groups, check_labels
from .._utils._numbers import nan_mean
from .._utils._params import check_option
from .._utils._typing import Array
from .._utils._warnings import listing, warn
from ._designs import Design
from ._statistics import (
    MeanSpearman,
    OneWayF,
    PairedT,
    RepeatedF,
    Spearman,
    Test,
    WelchT,
    unit_ranks,
)

_MOST_CODES = 10  # so many whole numbers may well stand for conditions
_ROUNDING = 1e-12  # as a share of a column's largest value


def check_design(y: Any, groups: Groups, kind: Any) -> tuple[Design, Array | None]:
    """Return the design, and its conditions unless `y` is a number."""
    labels = check_labels(y, groups.codes.size, "y", "epochs")
    values, places = np.unique(labels, return_inverse=True)
    if values.size < 2:
        raise ValueError(f"y holds only one value, {values.tolist()[0]!r}.")
    kind = _kind_of(values) if kind is None else kind
    if check_option(kind, "kind", ("conditions", "number")) == "conditions":
        return Design(groups, places, is_numeric=False), values
    if not _are_numbers(values):
        raise TypeError(
            f'kind="number" needs numbers in y, got {listing(values.tolist())}.'
        )
    return Design(groups, labels.astype(np.float64), is_numeric=True), None


def _are_numbers(values: Array) -> bool:
    return np.array(values.tolist()).dtype.kind in "iuf"


def _kind_of(values: Array) -> str:
    if values.size == 2 or not _are_numbers(values):
        return "conditions"
    if values.size > _MOST_CODES or (values % 1).any():
        return "number"
    are_codes = values[0] in (0, 1) and (np.diff(values) == 1).all()
    if not are_codes:
        warn(
            f"y holds {listing(values.tolist())}, which are taken for conditions. "
            'Settle that with kind="conditions" or kind="number".'
        )
    return "conditions"


def choose_test(table: Array, design: Design, conditions: Array | None) -> Test:
    largest = np.fmax.reduce(abs(table), axis=0)
    table = table / np.where(largest > 0, largest, 1)  # so that no square overflows
    if design.is_between:
        return _between(table, design, conditions)
    if conditions is None:
        return _within_for_a_number(table, design)
    return _within(table, design, conditions)


def _without_constant(values: Array, spread: Array) -> Array:
    """Blank the columns in which all that differs is rounding."""
    return np.where(spread > _ROUNDING, values, np.nan)


def _range(values: Array, axis: int = 0) -> Array:
    return np.fmax.reduce(values, axis=axis) - np.fmin.reduce(values, axis=axis)


def _between(table: Array, design: Design, conditions: Array | None) -> Test:
    means = np.array([nan_mean(table[rows], 0) for rows in design.groups.members])
    means, labels = _without_constant(means, _range(means)), design.of_groups
    if conditions is None:
        if len(means) < 4:
            raise ValueError(f"A correlation needs four subjects, got {len(means)}.")
        return Spearman(means, labels)
    for label, name in enumerate(conditions.tolist()):
        if (members := np.flatnonzero(labels == label)).size < 2:
            raise ValueError(
                f"The condition {name!r} has only one subject, "
                f"{design.groups.names[members[0]]!r}, so it cannot be told from that "
                "person. Leave it out, or merge it with another."
            )
        means[:, np.sum(~np.isnan(means[members]), axis=0) < 2] = np.nan
    return WelchT(means, labels) if conditions.size == 2 else OneWayF(means, labels)


def _within(table: Array, design: Design, conditions: Array) -> Test:
    members = design.groups.members
    is_complete = [
        np.unique(design.y[rows]).size == conditions.size for rows in members
    ]
    kept = _keep(design, np.array(is_complete), "lack a condition")
    means = np.array(
        [
            [
                nan_mean(table[rows[design.y[rows] == k]], 0)
                for k in range(conditions.size)
            ]
            for rows in kept
        ]
    )
    means = _without_constant(means, np.fmax.reduce(np.ptp(means, axis=1), axis=0))
    if conditions.size == 2:
        return PairedT(means[:, 1] - means[:, 0])
    return RepeatedF(means)


def _within_for_a_number(table: Array, design: Design) -> Test:
    correlations = []
    for rows in _keep(design, design.varies, "have one value of y"):
        values, numbers = table[rows], design.y[rows]
        values = _without_constant(values, _range(values))
        of_subject = unit_ranks(numbers) @ unit_ranks(values)
        # A column with some NaN needs the ranks of its other epochs.
        is_known = ~np.isnan(values)
        for column in np.flatnonzero(is_known.any(axis=0) & ~is_known.all(axis=0)):
            known = is_known[:, column]
            of_subject[column] = unit_ranks(numbers[known]) @ unit_ranks(
                values[known, column]
            )
        correlations.append(of_subject)
    return MeanSpearman(np.array(correlations))


def _keep(design: Design, is_usable: Array, fault: str) -> list[Array]:
    """Return the epochs of each usable subject, and name the others."""
    others = listing([design.groups.names[k] for k in np.flatnonzero(~is_usable)])
    if is_usable.sum() < 2:
        whose = f", since {others} {fault}" if others else ""
        raise ValueError(
            "The label varies within a subject, so subjects are compared with "
            f"themselves, but only {is_usable.sum()} can be{whose}. To compare groups "
            "of people, give each subject one label."
        )
    if others:
        warn(
            f"The design is mixed or incomplete: the subject(s) {others} {fault}, and "
            f"are left out. The other {is_usable.sum()} are compared with themselves."
        )
    pairs = zip(design.groups.members, is_usable, strict=True)
    return [rows for rows, usable in pairs if usable]
