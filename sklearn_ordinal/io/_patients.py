"""Whose recording a file is, as far as its path tells."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from .._utils._warnings import listing, warn

# BIDS, TUSZ and CHB-MIT name the patient in each file.
_CORPUS = re.compile(r"sub-[A-Za-z0-9]+(?=_)|\w{8}(?=_s\d+_t\d+)|chb\d\d(?=[a-z]?_)")
_NO_PATIENT = re.compile(r"edf|eeg|data|raw|train|dev|eval|test|validation", re.I)
_PERSON = re.compile(
    r"(p|pt|pn|pat|patient|s|sub|subj|subject|participant|case|id|chb)[-_ ]?\d+", re.I
)
_OCCASION = re.compile(
    r"(night|day|run|ses|session|visit|rec|record|recording|file|part|seg|segment|block"
    r"|trial|week|sz|seizure|eeg|psg)(?![a-z])|\d{4}-?\d\d-?\d\d|[a-z]$",
    re.I,
)


def patients_of(files: Sequence[Path], root: Path) -> list[str]:
    """Take the patients from the paths, and warn if those have another reading."""
    patients = []
    others: dict[str, set[str]] = defaultdict(set)
    for file in files:
        if name := _CORPUS.match(file.name):
            # CHB-MIT recorded one patient twice.
            patients.append("chb01" if name[0] == "chb21" else name[0])
            continue
        parts = file.relative_to(root).parts[:-1]
        folders = [part for part in parts if not _NO_PATIENT.fullmatch(part)]
        patient = folders[0] if folders else root.resolve().name
        patients.append(patient)
        if not _PERSON.fullmatch(patient):
            others[patient] |= _other_reading(patient, folders, file)
    _warn_of_other_readings(others)
    return patients


def _other_reading(patient: str, folders: list[str], file: Path) -> set[str]:
    """Return the name further down the path that might be the patient's, if any."""
    if person := _PERSON.match(file.stem):
        in_name = person[0]
    else:
        in_name = re.split(r"[-_ .]", file.stem)[0]
    names = [name for name in [*folders[1:], in_name] if not _OCCASION.match(name)]
    people = [name for name in names if _PERSON.fullmatch(name)]
    if people or (patient.isdigit() and folders):
        return set(people[:1])
    # Inside a patient's folder, files are named by a word or a number.
    is_code = re.search(r"[A-Za-z]\d", in_name) is not None
    return {name for name in names[:1] if name != in_name or is_code or not folders}


def _warn_of_other_readings(others: dict[str, set[str]]) -> None:
    folders_of: dict[str, int] = defaultdict(int)
    for names in others.values():
        for name in filter(_PERSON.fullmatch, names):
            folders_of[name] += 1
    doubtful = [
        patient
        for patient, names in others.items()
        if len(names) > 1
        or any(folders_of[name] > 1 for name in names)
        or (len(others) > 1 and len(patient) > 1 and _OCCASION.match(patient))
    ]
    if doubtful:
        people = sorted({name for patient in doubtful for name in others[patient]})
        rather = f", though the paths also name {listing(people, 4)}" if people else ""
        warn(
            f"The folder(s) {listing(doubtful, 4)} are each taken for one patient"
            f"{rather}. Say who is who with patients=, a function of the path such as "
            "lambda path: path.parent.name."
        )
