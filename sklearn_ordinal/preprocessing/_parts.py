"""The input of `Preprocessor`, as runs of alike epochs and as single recordings."""

from itertools import groupby
from typing import Any, NamedTuple

from .._data._description import Description
from .._data._epoch_array import carried_description, with_description
from .._data._epochs import Epochs
from .._data._opening import is_continuous, open_recording
from .._data._reading import as_items, read_epochs
from .._data._recording import Recording, description_of, notes_of
from .._data._sources import is_mne, mne_description, mne_doubts, mne_samples


class Part(NamedTuple):
    data: Epochs | Recording
    description: Description
    doubts: dict[str, str]  # held back, since only the channels that are kept matter

    @property
    def is_table(self) -> bool:
        return isinstance(self.data, Epochs) and self.data.is_table

    def doubts_about(self, picks: list[int]) -> dict[str, str]:
        names = self.description.channel_names or ()
        left_out = set(names) - {self.description.label(pick) for pick in picks}
        return {name: why for name, why in self.doubts.items() if name not in left_out}


def part_of(recording: Recording) -> Part:
    return Part(recording, description_of(recording), notes_of(recording).doubts)


def read_parts(X: Any, sfreq: Any) -> list[Part]:
    if is_continuous(X):
        read_epochs(X, advice=", use apply")  # which refuses it
    items = as_items(X)
    if items is None:
        return [_epochs_part(X, [X], sfreq)]
    parts = []
    for (continuous, _), group in groupby(items, _kind):
        members = list(group)
        if continuous:
            parts += [part_of(open_recording(member, sfreq)) for member in members]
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
    epochs = read_epochs(X, sfreq=sfreq)
    return Part(epochs, epochs.description, doubts)
