"""Whose each epoch is, in the form in which that travels with the samples.

Subjects are a structured array with an entry for each epoch, or one without axes for
samples that are all of one subject.
"""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._utils._typing import Array

INDEPENDENT = "independent"  # as `groups`, it makes each row a subject of its own

# `place` is the order in time. `origin` is 0 for a subject with a name; otherwise it
# tells recording 0 of one call of `make_epochs` from recording 0 of another.
_FIELDS = np.dtype([("label", object), ("place", np.int64), ("origin", np.int64)])


def make_subjects(labels: Any, places: Any, origin: int = 0) -> Array:
    subjects = np.empty(np.shape(places), _FIELDS)
    subjects["label"], subjects["place"], subjects["origin"] = labels, places, origin
    return subjects


def origin_of(number: int, first_epoch: Array) -> int:
    """Identify a recording that has only a number, the same way in every run."""
    return 1 + zlib.crc32(np.asarray(first_epoch).tobytes(), number)


def labels_of(subjects: Array) -> Array:
    return np.array(subjects["label"].tolist())


def are_independent(groups: Any) -> bool:
    if isinstance(groups, str) and groups != INDEPENDENT:
        raise ValueError(
            f'groups must hold a subject for each row, or be "{INDEPENDENT}"; got '
            f"{groups!r}."
        )
    return isinstance(groups, str)


def for_each_epoch(subjects: Array | None, n_epochs: int) -> Array | None:
    if subjects is None or subjects.ndim:
        return subjects
    return subjects.repeat(n_epochs)


def join_subjects(parts: Sequence[Array | None]) -> Array | None:
    """Put the epochs of several arrays together; None if that leaves any in doubt."""
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or not known:
        return None
    subjects = np.concatenate(known, dtype=_FIELDS)
    origins = subjects["origin"]
    if not origins.any():
        return subjects
    if not origins.all():  # a numbered recording may be any of the named subjects
        return None
    _, numbers = np.unique(origins, return_inverse=True)
    labels = labels_of(subjects)
    n_pairs = len(set(zip(numbers.tolist(), labels.tolist(), strict=True)))
    if not n_pairs == np.unique(labels).size == numbers.max() + 1:
        order = {origin: k for k, origin in enumerate(dict.fromkeys(origins.tolist()))}
        subjects["label"] = [order[origin] for origin in origins.tolist()]
    return subjects


def shared_subjects(parts: Sequence[Array | None]) -> Array | None:
    """Return the subjects of arrays that hold other samples of the same epochs."""
    first = parts[0]
    if first is None or any(part is None for part in parts):
        return None
    are_alike = all(np.array_equal(p["label"], first["label"]) for p in parts)  # type: ignore[index]
    return first.copy() if are_alike else None
