"""Whose each recording is, where the paths below a folder have only one reading."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .._utils._params import check_option
from ._layouts import stem_of

_NO_PATIENT = re.compile(r"edf|eeg|data|raw|train|dev|eval|test|validation", re.I)
_PERSON = "patient|participant|subject|subj|sub|case|chb|pat|pt|pn|id|p|s"
_CODE = re.compile(rf"({_PERSON})[-_ ]?0*(\d+)", re.I)
# A date, or a word that says when or of what a recording is, and so not whose.
_OCCASION = re.compile(
    r"(night|nacht|nuit|noche|day|tag|week|month|run|ses|sess|session|visit|rec|record|recording|file|part"
    r"|seg|segment|block|trial|eeg|psg|sz|seizure|ictal|interictal|preictal|sleep|awake"
    r"|rest|resting|task|baseline|follow-?up|pre|post|before|after|eyes|open|closed|e[oc]"
    r"|control|healthy|normal|abnormal|patient(?=s)|placebo|drug|site|group)s?(?![a-z])"
    r"|(19|20)\d\d(-?\d\d){0,2}(?!\d)",
    re.I,
)
# BIDS, TUSZ and CHB-MIT name the patient in each file. sub-ann_marie is no BIDS.
_CORPUS = re.compile(
    rf"sub-([A-Za-z]*\d[A-Za-z0-9]*(?=_)|[A-Za-z]+(?=_(?i:{_OCCASION.pattern})))"
    r"|(aaaa[a-z]{4}|\d{8})(?=_s\d{3}_t\d{3})|chb\d\d(?=[a-z]?_)"
)


def check_patients(patients: Any) -> None:
    if not (patients is None or callable(patients)):
        check_option(patients, "patients, unless a function,", ("file", "folder"))


def patients_of(
    files: Sequence[Path], root: Path, patients: str | Callable[[Path], Any] | None
) -> list[Any]:
    if patients == "file":
        return [stem_of(file) for file in files]
    if patients == "folder":
        return [_folders(file, root)[-1] for file in files]
    if callable(patients):
        return [_checked(patients(file), file) for file in files]
    if len(files) > 1 and (doubt := doubt_about_paths(files, root)):
        raise ValueError(
            f'The paths do not say who is who: {doubt}. Pass patients="file" if a '
            "file's name is its patient's, patients=\"folder\" if that of the folder "
            "which holds it is (equal names are one patient), or a function such as "
            'patients=lambda path: path.stem.split("_")[0].'
        )
    return [_in_corpus(file) or _folders(file, root)[0] for file in files]


def doubt_about_paths(files: Sequence[Path], root: Path) -> str | None:
    others = [file for file in files if not _CORPUS.match(file.name)]
    return _doubt_about_folders(others, root) or _doubt_about_bids(files, root)


def is_common_word(word: str) -> bool:
    """Return whether a word is usual in the names of files, and so nobody's name."""
    return bool(_OCCASION.match(word)) or word in ("patient", "participant", "subject")


def _checked(name: Any, file: Path) -> Any:
    if name is None or name == "":
        raise ValueError(f"patients gives {name!r} for {file}, which needs a name.")
    return str(name) if isinstance(name, Path) else name


def _folders(file: Path, root: Path) -> list[str]:
    """Return those on the way to a file that could be a patient's, or else the root."""
    parts = file.relative_to(root).parts[:-1]
    return [p for p in parts if not _NO_PATIENT.fullmatch(p)] or [root.resolve().name]


def _in_corpus(file: Path) -> str | None:
    name = _CORPUS.match(file.name)
    return name and ("chb01" if name[0] == "chb21" else name[0])  # recorded twice


def _identity(name: str) -> str:
    """Return what p01_night1 shares with P1b, and smith_pre with Smith2."""
    if code := _CODE.match(name):
        return f"{code[1].lower()}{code[2]}"
    words = re.findall(r"[^\W\d_]+|\d+", name.casefold())
    telling = [word for word in words if not re.fullmatch(_PERSON, word)]
    return [*telling, name][0].lstrip("0")


def _doubt_about_folders(files: list[Path], root: Path) -> str | None:
    """Say why the first folder on the way to each file may not be one patient's."""
    below: dict[str, set[str]] = defaultdict(set)
    for file in files:
        first, *deeper = _folders(file, root)
        below[first] |= {*deeper, stem_of(file)}
        lies_loose = all(map(_NO_PATIENT.fullmatch, file.relative_to(root).parts[:-1]))
        if lies_loose and not _CODE.fullmatch(first):
            return f"{file.relative_to(root).as_posix()!r} lies in no patient's folder"

    namesakes: dict[str, str] = {}
    for folder, names in below.items():
        if _OCCASION.match(folder):
            return f"the folder {folder!r} is not named like a person"
        if (other := namesakes.setdefault(_identity(folder), folder)) != folder:
            return f"the folders {other!r} and {folder!r} may be of one person"
        for name in sorted(names):
            # The only file of a folder is one patient's, whichever of the two names it.
            is_alone = len(names) == 1 and sum(name in n for n in below.values()) == 1
            if _may_be_another_person(name, folder, is_alone):
                return f"either {folder!r} or {name!r} within it may be the patient"
    return None


def _may_be_another_person(name: str, folder: str, is_alone: bool) -> bool:
    if _identity(name) == _identity(folder):
        return False
    own = _CODE.fullmatch(folder)
    if code := _CODE.match(name):
        # Below a patient's code, s1 is a session.
        return not (own and own[1].lower() != "s" and code[1].lower() == "s")
    # A folder s1 may be a session too.
    if is_alone or (own and (own[1].lower() != "s" or name[0].isdigit())):
        return False
    return not (_OCCASION.match(name) or (name.isalpha() and len(name) == 1))


def _doubt_about_bids(files: Sequence[Path], root: Path) -> str | None:
    """Two data sets below one folder each have their own sub-01."""
    homes: dict[str, Path] = {}
    for file in files:
        for folder in file.relative_to(root).parents:
            if not folder.name.startswith("sub-") or folder.name != _in_corpus(file):
                continue
            if (home := homes.setdefault(folder.name, folder)) != folder:
                return (
                    f"{home.as_posix()!r} and {folder.as_posix()!r} may be two people"
                )
    return None
