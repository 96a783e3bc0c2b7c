"""Resting EEG with the eyes open and closed, from PhysioNet's eegmmidb."""

import hashlib
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._utils._params import check_int, check_several
from ..io import EpochArray, Recording, make_epochs, read_edf
from ._cache import data_folder, download

_URL = "https://physionet.org/files/eegmmidb/1.0.0/"
_CHECKSUMS = "SHA256SUMS.txt"
_SECONDS, _EPOCH_SECONDS = 56, 4  # runs last a minute, and end in padding

_DESCRIPTION = """\
The two baseline runs of the EEG Motor Movement/Imagery Dataset: eyes open, then eyes
closed; 64 channels at 160 Hz, in µV. Each run gives 14 epochs of 4 s.

Recorded by Schalk, McFarland, Hinterberger, Birbaumer & Wolpaw (2004), and published
on PhysioNet under the Open Data Commons Attribution licence.
"""


def fetch_eyes(
    subjects: int | Sequence[int] = range(1, 21),
    *,
    data_home: str | os.PathLike[str] | None = None,
    download_if_missing: bool = True,
    return_X_y: bool = False,
) -> Any:
    """Load resting EEG with the eyes open and closed (Schalk et al., 2004).

    Files such as `S001/S001R01.edf` are sought in `<data_home>/eegmmidb`, and missing
    ones downloaded there. They are checked against PhysioNet's `SHA256SUMS.txt`
    whenever that lies in the folder, as it does after any download.

    Parameters
    ----------
    subjects : int or sequence of int, default=range(1, 21)
        Which of the subjects 1 to 109.
    %(data_home)s
    %(download_if_missing)s
    %(return_X_y)s

    Returns
    -------
    bunch : sklearn.utils.Bunch
        `data` of shape (28 * n_subjects, 64, 640); `target`, 1 for closed eyes;
        `target_names`; `groups`, the subject; `channel_names`; `sfreq`; `DESCR`.

    See Also
    --------
    fetch_bonn : Real seizures.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import fetch_eyes
    >>> fetch_eyes([1, 2]).data.shape  # doctest: +SKIP
    (56, 64, 640)
    """
    numbers = check_several(subjects, "subjects", partial(check_int, high=109))
    folder = data_folder(data_home, "eegmmidb")
    runs = []
    for name in (f"S{n:03}/S{n:03}R{run:02}.edf" for n in numbers for run in (1, 2)):
        if not (folder / name).exists():
            _download(folder, name, download_if_missing)
        elif (folder / _CHECKSUMS).exists():
            _check(folder, name, folder / name)
        run = read_edf(folder / name)
        sfreq = run.sfreq or 0
        names = [label.strip(".") for label in run.channel_names or ()]
        samples = run[:, : round(_SECONDS * sfreq)]
        runs.append(
            Recording(samples, sfreq=sfreq, channel_names=names, units=run.units)
        )
    X, _, index, _ = make_epochs(runs, round(_EPOCH_SECONDS * sfreq))
    X = EpochArray(X, groups=np.array(numbers)[index // 2])
    if return_X_y:
        return X, index % 2
    return Bunch(
        data=X,
        target=index % 2,
        target_names=np.array(["open", "closed"]),
        groups=X.groups,
        channel_names=names,
        sfreq=sfreq,
        DESCR=_DESCRIPTION,
    )


def _download(folder: Path, name: str, allowed: bool) -> None:
    advice = f"Get {name} from {_URL} and save it as {folder / name}."
    if not allowed:
        raise FileNotFoundError(f"{name} is missing. {advice}")
    if not (folder / _CHECKSUMS).exists():
        download(
            _URL + _CHECKSUMS, folder / _CHECKSUMS, partial(_checksum, name), advice
        )
    download(_URL + name, folder / name, partial(_check, folder, name), advice)


def _checksum(name: str, listing: Path) -> str:
    for line in listing.read_text("utf-8-sig", errors="replace").splitlines():
        if line.strip().endswith(name):
            return line.split()[0].lower()
    raise ValueError(f"{listing} does not list {name}. Replace or delete it.")


def _check(folder: Path, name: str, path: Path) -> None:
    if hashlib.sha256(path.read_bytes()).hexdigest() != _checksum(
        name, folder / _CHECKSUMS
    ):
        raise ValueError(
            f"{name} in {folder} differs from the published file (checksum mismatch). "
            "Replace or delete it."
        )
