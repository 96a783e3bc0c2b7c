"""The input of `Preprocessor`, as runs of alike epochs and as single recordings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from typing import Any, TypeAlias, TypeGuard

from .._data._description import Description
from .._data._epoch_array import carried_description, with_description
from .._data._epochs import Epochs
from .._data._opening import is_continuous, open_recording
from .._data._reading import as_items, read_epochs, subjects_of
from .._data._recording import Recording, description_of, name_of, notes_of
from .._data._sources import is_mne, mne_description, mne_doubts, mne_samples
from .._data._subjects import join_subjects
from .._utils._typing import Array

Part: TypeAlias = Epochs | Recording


def description_of_part(part: Part) -> Description:
    return part.description if isinstance(part, Epochs) else description_of(part)


def _is_a_file(part: Part) -> TypeGuard[Recording]:
    return isinstance(part, Recording) and part.path is not None


def name_of_part(part: Part, index: int) -> str:
    return f"recording {name_of(part, index)}" if _is_a_file(part) else f"X[{index}]"


@contextmanager
def naming(part: Part, index: int) -> Iterator[None]:
    """Let an error say which of many files it is about."""
    try:
        yield
    except ValueError as error:
        if not _is_a_file(part):
            raise
        raise ValueError(f"In {name_of_part(part, index)}: {error}") from error


def subjects_of_parts(parts: list[Part]) -> Array | None:
    each = [p.subjects if isinstance(p, Epochs) else subjects_of([p]) for p in parts]
    return join_subjects(each)


def doubts_about(part: Part, picks: list[int]) -> dict[str, str]:
    """Return the doubts about channels, of which only those that are kept matter."""
    doubts = part.doubts if isinstance(part, Epochs) else notes_of(part).doubts
    description = description_of_part(part)
    left_out = set(description.channel_names or ()) - set(map(description.label, picks))
    return {name: why for name, why in doubts.items() if name not in left_out}


def read_parts(X: Any, sfreq: Any) -> list[Part]:
    if is_continuous(X):
        read_epochs(X, advice=", use apply")  # which refuses it
    items = as_items(X)
    if items is None:
        return [_epochs_part(X, [X], sfreq)]
    parts: list[Part] = []
    for (continuous, _), group in groupby(items, _kind):
        members = list(group)
        if continuous:
            parts += [open_recording(member, sfreq) for member in members]
        else:
            parts.append(_epochs_part(members, members, sfreq))
    return parts


def _kind(item: Any) -> tuple[bool, Description | None]:
    if is_continuous(item):
        return True, None
    return False, mne_description(item) if is_mne(item) else carried_description(item)


def _epochs_part(X: Any, members: list[Any], sfreq: Any) -> Part:
    doubts: dict[str, str] = {}
    if is_mne(members[0]):
        for member in members:
            doubts |= mne_doubts(member)
        X = [
            with_description(mne_samples(one), mne_description(one)) for one in members
        ]
    return replace(read_epochs(X, sfreq=sfreq), doubts=doubts)
