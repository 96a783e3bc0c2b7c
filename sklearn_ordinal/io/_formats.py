"""Recordings in any format: EDF and BDF by our own reader, and the rest by MNE."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._data._channels import find_channel
from .._data._clock import Clock
from .._data._eeg_channels import find_eeg
from .._data._mne import mne_types
from .._data._recording import Recording, clock_of
from .._utils._extras import import_extra
from .._utils._params import check_several
from .._utils._warnings import listing, warn
from ._bids import Sidecars, with_channel_table
from ._edf import eeg_rate, list_channels, read_edf
from ._edf_header import is_edf

EDF_SUFFIXES = (".edf", ".bdf", ".rec")


class Opened(NamedTuple):
    recording: Recording
    other_rates: Sequence[str] = ()  # the channels that were left out for their rate
    parts: Sequence[Path] = ()  # the other files that hold its samples


def read_recording(
    path: str | os.PathLike[str], *, channels: Sequence[str | int] | str | None = None
) -> Recording:
    """Open a recording in EDF, BDF, or any format that `mne.io.read_raw` opens.

    Those include BrainVision, EEGLAB and FIF; they need the `eeg` extra, and come in
    volts. Samples stay on disk where the format allows it. Of an EDF file with mixed
    rates, the channels at the EEG's rate are kept. In a BIDS tree, `channels.tsv`
    gives the bad channels, and the units that an EDF file leaves blank.

    Parameters
    ----------
    path : path
        The file; for BrainVision its `.vhdr`.
    channels : sequence of str or int, or "eeg", default=None
        The channels to keep, as for `read_edf`.

    Returns
    -------
    recording : Recording
        With its `path`, `sfreq`, `channel_names`, `units` and `annotations`.

    See Also
    --------
    read_edf : Also chooses the channels of an EDF file by their rate.
    read_folder : All files of a folder, with their events.

    Examples
    --------
    >>> import mne, tempfile
    >>> import numpy as np
    >>> from sklearn_ordinal.io import read_recording
    >>> info = mne.create_info(["C3", "C4"], 256, "eeg")
    >>> raw = mne.io.RawArray(np.zeros((2, 512)), info, verbose=False)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = raw.save(f"{folder}/night_raw.fif", verbose=False)
    ...     read_recording(f"{folder}/night_raw.fif")
    <Recording of 2 channels, 512 samples at 256 Hz>
    """
    file = Path(path).expanduser().absolute()
    return open_file(file, Sidecars(file.parent), channels).recording


def open_file(path: Path, sidecars: Sidecars, channels: Any = None) -> Opened:
    path.stat()  # which names a file that is absent
    is_ours = path.suffix.lower() in EDF_SUFFIXES or starts_like_edf(path)
    opened = _open_edf(path, channels) if is_ours else _open_with_mne(path, channels)
    opened.recording.path = path
    for table in sidecars.find(path, "channels")[:1]:
        opened = opened._replace(recording=with_channel_table(opened.recording, table))
    return opened


def starts_like_edf(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return is_edf(file.read(8))


def _open_edf(path: Path, channels: Any) -> Opened:
    rates = list_channels(path)
    if channels is not None or not rates:
        return Opened(read_edf(path, channels=channels))
    recording = read_edf(path, sfreq=eeg_rate(rates))
    names = list(rates)
    left_out = [name for name in names if name not in (recording.channel_names or ())]
    if left_out:
        eeg = {names[place] for place in find_eeg(names, {}).places}
        if lost := [name for name in left_out if name in eeg]:
            warn(
                f"The channel(s) {listing(lost)} of {path} are left out, since they "
                f"are not sampled at {recording.sfreq:g} Hz like most of its EEG. Open "
                "them with io.read_edf(path, channels=...)."
            )
    return Opened(recording, left_out)


def _open_with_mne(path: Path, channels: Any) -> Opened:
    mne = import_extra("mne", "eeg")
    try:
        with warnings.catch_warnings():
            # These two notices cast no doubt on the samples.
            warnings.filterwarnings("ignore", ".*does not conform to MNE naming")
            warnings.filterwarnings("ignore", "Data will be preloaded")
            raw = mne.io.read_raw(path, verbose="warning")
    except ImportError:
        raise
    except Exception as error:  # each of MNE's readers fails in its own way
        raise ValueError(
            f"{path} is not an EDF or BDF file, nor one that MNE opens, or it is "
            f"damaged ({error})."
        ) from error
    if channels is not None:
        raw.pick(_picks(raw, channels))
    parts = [Path(name) for name in raw.filenames if name is not None]
    return Opened(Recording(raw), parts=parts)


def _picks(raw: Any, channels: Any) -> list[int]:
    names = raw.ch_names
    if not (isinstance(channels, str) and channels == "eeg" and channels not in names):
        found = check_several(
            channels, "channels", lambda c, n: find_channel(c, names, n)
        )
        return list(found)
    eeg = find_eeg(names, mne_types(raw))
    if not eeg.places:
        raise ValueError(f"None of {names} is a known electrode.")
    eeg.warn_of_left_out("To keep them, list the channels by name.")
    return eeg.places


def clock_of_file(path: Path) -> Clock:
    """Return what a file says of its times, or only its name if it does not open."""
    with suppress(OSError, ValueError, ImportError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its faults are for whoever reads its samples
        return clock_of(read_recording(path))
    return Clock(path)
