"""Which input channels make up each output channel."""

import re
from collections import deque
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from .._data._electrodes import EARS, find_eeg, is_eeg, spelling
from .._utils._params import check_several, is_sequence

# Input channels with their signs. An empty route is a missing channel.
Route: TypeAlias = tuple[tuple[int, int], ...]

_CHAINS = (
    "Fp1 F7 T7 P7 O1",
    "Fp1 F3 C3 P3 O1",
    "Fp2 F4 C4 P4 O2",
    "Fp2 F8 T8 P8 O2",
    "Fz Cz Pz",
)
BIPOLAR = tuple(pair for chain in _CHAINS for pair in pairwise(chain.split()))
_ROWS = (
    "N",
    "Fp",
    "AF",
    "F",
    "FT",
    "FC",
    "A",
    "T",
    "C",
    "M",
    "TP",
    "CP",
    "P",
    "PO",
    "O",
    "I",
)


def check_montage(pairs: Any) -> tuple[tuple[str, str], ...]:
    def check_pair(pair: Any, name: str) -> tuple[str, str]:
        members = pair.split("-") if isinstance(pair, str) else pair
        is_two = is_sequence(members) and len(members) == 2
        if not (is_two and all(isinstance(member, str) for member in members)):
            raise ValueError(
                f'{name} must be "average", "bipolar" or a list of pairs of names, '
                f'such as [("C3", "P3")]; got {pair!r}.'
            )
        if spelling(members[0]) == spelling(members[1]):
            raise ValueError(f"{name} must pair different channels, got {pair!r}.")
        return str(members[0]), str(members[1])

    return check_several(pairs, "montage", check_pair)


def eeg_names(inputs: Sequence[Sequence[str]], types: Mapping[str, str]) -> list[str]:
    """Return the EEG channels that any of some inputs has."""
    kept, has_contacts = [], False
    for labels in inputs:
        eeg = find_eeg(labels, types)
        eeg.warn_of_left_out("To keep them, list the channels by name.")
        kept += [labels[place] for place in eeg.places]
        has_contacts |= eeg.has_contacts
    if not has_contacts:
        return sorted(set(map(spelling, kept)), key=_place_on_scalp)
    # Contacts keep their labels and their order: their T3 is no other name for T7.
    first = set(map(spelling, inputs[0]))
    new = (
        label for label in kept if label in inputs[0] or spelling(label) not in first
    )
    return list(dict.fromkeys(new))


def _place_on_scalp(name: str) -> tuple:
    """Sort electrodes from front to back, and from left to right."""
    row, column = re.split(r"(?=[z\d])", name.partition("-")[0], maxsplit=1)
    number = int(column.strip("h").replace("z", "0"))
    depth = _ROWS.index(row) if row in _ROWS else len(_ROWS)
    return depth, row, -number if number % 2 else number, name


def find(name: str, labels: Sequence[str]) -> Route:
    """Find a channel as it is written, in another spelling, or against an ear."""
    keys = [spelling(label) for label in labels]
    key = spelling(name)
    if name in labels:
        return ((labels.index(name), 1),)
    if key in keys:
        return ((keys.index(key), 1),)
    if f"{name}-0" in labels and f"{name}-1" in labels:  # a label that a file repeats
        return ((labels.index(f"{name}-0"), 1),)
    against_ears = {f"{key}-{ear}" for ear in EARS}
    for index, other in enumerate(keys):
        if other in against_ears:
            return ((index, 1),)
    return ()


def involves(label: str, name: str) -> bool:
    """Return whether a channel has a name, or is a pair with that electrode."""
    own, key = spelling(label), spelling(name)
    first, _, second = own.partition("-")
    electrodes = (first,) if second in EARS else (first, second)
    return own == key or (is_eeg(label) and key in electrodes)


def derive(pair: tuple[str, str], labels: Sequence[str]) -> Route:
    """Find the fewest channels that add up to the first electrode minus the second.

    Each channel is a step from its electrode to its reference, "" being the common one.
    """
    steps: dict[str, list[tuple[str, int, int]]] = {}
    for index, key in enumerate(map(spelling, labels)):
        ends = [(key, "")]
        if key.count("-") == 1:
            first, _, second = key.partition("-")
            ends.append((first, second))
        for first, second in ends:
            steps.setdefault(first, []).append((second, index, 1))
            steps.setdefault(second, []).append((first, index, -1))
    start, goal = map(spelling, pair)
    routes: dict[str, Route] = {start: ()}
    queue = deque([start])
    while queue and goal not in routes:
        node = queue.popleft()
        for other, index, sign in steps.get(node, ()):
            if other not in routes:
                routes[other] = (*routes[node], (index, sign))
                queue.append(other)
    return routes.get(goal, ())
