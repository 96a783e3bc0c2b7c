"""The Bonn EEG sets."""

import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from sklearn.utils import Bunch

from .._utils._typing import Array
from ._cache import data_folder, download

_LANDING_PAGE = "https://repositori.upf.edu/handle/10230/42894"
_URL = "https://repositori.upf.edu/server/api/core/bitstreams/{}/content"
_UUIDS = {
    "Z": "bb2c41b0-6c8b-4c9c-b7c0-62f4f87c9b48",
    "O": "ca3563e5-09bb-4373-84b3-c707e724432a",
    "N": "8b2c6173-2538-41ac-bff9-d569755ade66",
    "F": "91342498-960f-410f-9df8-42f3c4da2b45",
    "S": "500b0f1d-aa9b-49c2-abd8-0410acd4b86c",
}
# Of each set as little-endian int16, since no checksum of the zips is published.
_SHA256 = {
    "Z": "a5c47c552848fa55911f102fad4fcb18c09d5bfd92a9823937224155855e3928",
    "O": "2db43aad46c2049e621ec7dbb235034ede43b2de21479ce9526f80c429a0d660",
    "N": "5e0c6f76c1f5301871f0870ecf468f4c2a37213cb7bdb76fa292542d39004722",
    "F": "4a71eee1eb3256716d03e8ff8dbfcb5f6cbbe5e87e2e7a3ffa04ad3c511b1cd5",
    "S": "60e026b43f7886f7551669b97382d8c1c7811f52decddc3486b323da87256437",
}
_N_FILES = 100

_DESCRIPTION = """\
Bonn EEG: five sets of 100 single-channel segments of 23.6 s at 173.61 Hz.

Z  healthy volunteers, scalp, eyes open
O  healthy volunteers, scalp, eyes closed
N  patients, intracranial, between seizures, opposite the epileptogenic zone
F  patients, intracranial, between seizures, within the epileptogenic zone
S  patients, intracranial, during seizures

Recorded and labelled by Andrzejak, Lehnertz, Mormann, Rieke, David & Elger (2001),
Phys. Rev. E 64, 061907. For research and education. The segments carry no patient
ids, so folds cannot be split by patient.
"""

_N_TIMES = 4097
_MAX_FILE_BYTES = 2**20  # the real ones have 20 kB


def fetch_bonn(
    *,
    data_home: str | os.PathLike[str] | None = None,
    download_if_missing: bool = True,
    return_X_y: bool = False,
) -> Any:
    """Load the Bonn EEG sets of Andrzejak et al. (2001).

    The text files or their zips may lie anywhere below `<data_home>/bonn`. Missing
    sets are downloaded there. Either way the samples are checked against a checksum.

    Parameters
    ----------
    %(data_home)s
    %(download_if_missing)s
    %(return_X_y)s

    Returns
    -------
    bunch : sklearn.utils.Bunch
        `data` of shape (500, 1, 4097); `target` from 0 to 4, which indexes
        `target_names` (Z, O, N, F, S), so that 4 means seizure; `sfreq`; `DESCR`.

    See Also
    --------
    make_seizure_eeg : Simulated seizures, which need no download.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import fetch_bonn
    >>> fetch_bonn().data.shape  # doctest: +SKIP
    (500, 1, 4097)
    """
    folder = data_folder(data_home, "bonn")
    found = read_segments(visible_files(folder))
    for letter, uuid in _UUIDS.items():
        if missing := [name for name in _names(letter) if name not in found]:
            advice = (
                f"Get Z.zip, O.zip, N.zip, F.zip and S.zip from {_LANDING_PAGE} and "
                f"put them, zipped or not, in {folder}."
            )
            target = folder / f"{letter}.zip"
            if target.exists() or not download_if_missing:
                raise FileNotFoundError(
                    f"{len(missing)} file(s) of Bonn set {letter} are missing, such as "
                    f"{missing[0]}.txt. {advice}"
                )
            download(_URL.format(uuid), target, partial(_check_zip, letter), advice)
            found = read_segments([target]) | found
    sets = [_assemble(letter, found, folder) for letter in _UUIDS]
    data = np.concatenate(sets)[:, None].astype(np.float64)
    labels = np.repeat(np.arange(len(sets)), _N_FILES)
    if return_X_y:
        return data, labels
    return Bunch(
        data=data,
        target=labels,
        target_names=np.array(list(_UUIDS)),
        sfreq=173.61,
        DESCR=_DESCRIPTION,
    )


def _names(letter: str) -> list[str]:
    return [f"{letter}{number:03}" for number in range(1, _N_FILES + 1)]


def _check_zip(letter: str, path: Path) -> None:
    _assemble(letter, read_segments([path]), path.name)


def _assemble(letter: str, found: dict[str, Array], source: Path | str) -> Array:
    rows = [found[name] for name in _names(letter) if name in found]
    samples = np.array(rows, dtype="<i2")
    if hashlib.sha256(samples.tobytes()).hexdigest() != _SHA256[letter]:
        raise ValueError(
            f"Bonn set {letter} in {source} differs from the published one (checksum "
            "mismatch). Replace it with a fresh copy."
        )
    return samples


def visible_files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder, followlinks=True):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, n) for n in sorted(files) if not n.startswith("."))


def read_segments(paths: Iterable[Path]) -> dict[str, Array]:
    """Map names such as Z001 to samples, from text files and zips of them."""
    found: dict[str, Array] = {}
    for path in paths:
        for name, source, content in _contents(path):
            if name not in found:
                found[name] = parse_segment(content, source)
    return found


def _segment_name(path: str) -> str | None:
    # The whole name must match, which leaves out macOS's "._Z001.txt" companions.
    name = PurePosixPath(path.replace("\\", "/")).name.upper()
    return name[:4] if re.fullmatch(r"[ZONFS]\d{3}\.TXT", name) else None


def _contents(path: Path) -> Iterator[tuple[str, str, bytes]]:
    if name := _segment_name(path.name):
        with path.open("rb") as file:
            yield name, str(path), file.read(_MAX_FILE_BYTES + 1)
    elif path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                for member in archive.namelist():
                    if name := _segment_name(member):
                        with archive.open(member) as stream:
                            content = stream.read(_MAX_FILE_BYTES + 1)
                        yield name, f"{member} in {path}", content
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise ValueError(
                f"{path} is not a whole zip file ({error}). Replace or delete it."
            ) from error


def parse_segment(content: bytes, source: str) -> Array:
    if len(content) > _MAX_FILE_BYTES:
        raise ValueError(f"{source} is over 1 MiB, too large for a Bonn segment.")
    try:
        return np.array(list(map(int, content.split())), np.int16).reshape(_N_TIMES)
    except (ValueError, OverflowError) as error:
        raise ValueError(
            f"{source} should hold {_N_TIMES} integers, one a line ({error}). Replace "
            "it with a fresh copy."
        ) from error
