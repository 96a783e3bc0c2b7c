"""The input of `Preprocessor`, as runs of alike epochs and as single recordings."""

from itertools import groupby
from typing import Any, NamedTuple

from .._data._description import Description
from .._data._epoch_array import describe, description_of
from .._data._epochs import Epochs
from .._data._mne import is_mne, mne_description, mne_doubts, mne_samples
from .._data._reading import as_items, is_continuous, read_epochs
from .._data._recording import Recording


class Part(NamedTuple):
    data: Epochs | Recording
    description: Description
    doubts: dict[str, str]  # held back, since only the channels that are kept matter


def read_parts(X: Any) -> list[Part]:
    if is_continuous(X):
        read_epochs(X, advice=", use apply")  # which refuses it
    items = as_items(X)
    if items is None:
        return [_epochs_part(X, [X])]
    parts = []
    for (continuous, _), group in groupby(items, _kind):
        members = list(group)
        if continuous:
            parts += [
                Part(r, r._description, r._doubts) for r in map(Recording, members)
            ]
        else:
            parts.append(_epochs_part(members, members))
    return parts


def _kind(item: Any) -> tuple[bool, Description | None]:
    if is_continuous(item):
        return True, None
    return False, mne_description(item) if is_mne(item) else description_of(item)


def _epochs_part(X: Any, members: list[Any]) -> Part:
    doubts: dict[str, str] = {}
    if is_mne(members[0]):
        doubts = {name: why for one in members for name, why in mne_doubts(one).items()}
        X = [describe(mne_samples(one), mne_description(one)) for one in members]
    epochs = read_epochs(X)
    return Part(epochs, epochs.description, doubts)
