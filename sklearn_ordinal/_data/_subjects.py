"""Whose each epoch is, in the form in which that travels with the samples.

Subjects are a structured array with an entry for each epoch, or one without axes for
samples that are all of one subject.
"""

import zlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._utils._messages import listing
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


def rows_by_index(table: Any, subjects: Sequence[Any], name: str) -> Array | None:
    """Find each subject's row of a pandas object, or None if its index names none."""
    wanted = list(map(str, subjects))
    if not (hasattr(table, "iloc") and _names_subjects(table.index, wanted)):
        return None
    titles = list(map(str, table.index))
    if titles == wanted:
        return np.arange(len(titles))
    counts, places = Counter(titles), {title: k for k, title in enumerate(titles)}
    if faulty := [one for one in dict.fromkeys(wanted) if counts[one] != 1]:
        raise ValueError(
            f"{name} has no row, or several, for the subject(s) {listing(faulty)}. Its "
            f"index holds {listing(titles, 4)}. Drop that to take the rows in order."
        )
    return np.array([places[one] for one in wanted])


def _names_subjects(index: Any, wanted: list[str]) -> bool:
    may_count_rows = index.dtype.kind in "iu" and index.name is None
    if may_count_rows and np.array_equal(index, np.arange(len(index))):
        return False
    titles, subjects = set(map(str, index)), set(wanted)
    if len(index) != len(wanted) or titles == subjects:
        return True
    if len(subjects) == len(wanted):
        return not may_count_rows
    # There is a row for each of a subject's epochs or files, which it may name.
    return index.dtype.kind not in "iu" and bool(titles & subjects)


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
