"""Recordings in any format, with BIDS' table of their channels.

EDF and BDF go to our own reader, and the rest to MNE.
"""

import os
import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._data._description import ChannelNotes, exponent, factor, find_channel
from .._data._electrodes import find_eeg, spelling
from .._data._recording import Recording, clock_of, notes_of, source_of, with_notes
from .._events._cells import Row
from .._events._clock import Clock
from .._events._stretches import Stretch
from .._utils._messages import import_extra, listing, warn
from .._utils._params import check_several
from ._edf import eeg_rate, list_channels, read_edf
from ._edf_format import is_edf
from ._table_files import HEADER_WITHIN, read_text, rows_of

_NAME = re.compile(r"((?:[a-z]+-[a-z\d+]+_){0,12})([a-z]+)")  # entities, and a suffix
_STAMP_ROUNDING = 0.01  # seconds
_DEPTH = 4  # of a recording in its data set: subject, session, modality

_Key = tuple[frozenset[str], str]

EDF_SUFFIXES = (".edf", ".bdf", ".rec")


def _key(path: Path) -> _Key | None:
    match = _NAME.fullmatch(path.name.lower().partition(".")[0])
    return (frozenset(match[1].split("_")[:-1]), match[2]) if match else None


def is_bids(recording: Path) -> bool:
    return recording.name.startswith("sub-") and _key(recording) is not None


class Sidecars:
    """Finds tables by the rule of inheritance, and lists each folder only once."""

    def __init__(self, root: Path) -> None:
        # A folder inside a data set still inherits from the folders above it.
        above = [root, *root.parents][:_DEPTH]
        tops = [f for f in above if (f / "dataset_description.json").exists()]
        subjects = [f.parent for f in above if f.name.startswith("sub-")]
        self.top = [*tops, *subjects, root][0]
        self._tables: dict[Path, dict[_Key, Path]] = {}

    def find(self, recording: Path, suffix: str) -> list[Path]:
        """Return the nearest table that applies, or several if none is nearer."""
        key = _key(recording)
        if key is None or not is_bids(recording):
            return []
        entities, _ = key
        for folder in recording.parents:
            if not folder.is_relative_to(self.top):
                break
            tables = self._tables_in(folder)
            for size in range(len(entities), -1, -1) if tables else ():
                keys = [(frozenset(c), suffix) for c in combinations(entities, size)]
                if found := sorted(tables[key] for key in keys if key in tables):
                    return found
        return []

    def _tables_in(self, folder: Path) -> dict[_Key, Path]:
        if folder not in self._tables:
            paths = folder.glob("*.[tT][sS][vV]")
            self._tables[folder] = {key: path for path in paths if (key := _key(path))}
        return self._tables[folder]


def with_channel_table(recording: Recording, path: Path) -> Recording:
    """Add the status, the type and any missing unit of each channel."""
    rows = _read_channels(path)
    names = recording.channel_names or ()
    by_spelling = {spelling(name): row for name, row in rows.items()}
    types, bads = {}, []
    # Digital values have no unit, whatever the table says.
    places = getattr(source_of(recording), "uncalibrated", ())
    uncalibrated = [names[place] for place in places]
    units = []
    disputed = []
    for name, unit in zip(names, recording.units or [""] * len(names), strict=True):
        row = rows.get(name) or by_spelling.get(spelling(name), {})
        if row.get("status", "").lower() == "bad":
            bads.append(name)
        if row.get("type"):
            types[name] = row["type"].lower().replace("trig", "stim")
        stated = row.get("units", "")
        is_missing = unit.lower() in ("", "n/a") and name not in uncalibrated
        units.append(stated if is_missing and exponent(stated) is not None else unit)
        # MNE has brought other formats to volts, whatever their files hold.
        if unit != "V" and factor(unit, stated) not in (None, 1):
            disputed.append(name)
            units[-1] = ""
    if disputed:
        warn(
            f"{path} gives {listing(disputed)} another unit than the recording does, "
            "so it counts as unknown. Declare it with io.Recording(..., units=)."
        )
    described = with_notes(recording, ChannelNotes({}, types, tuple(bads)))
    described.units = tuple(units) if any(units) or disputed else recording.units
    return described


def _read_channels(path: Path) -> dict[str, dict[str, str]]:
    """Return the cells of each channel by their titles, without those that are n/a."""
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines[:HEADER_WITHIN], start=1):
        separator = max("\t,;", key=line.count)
        header = [title.strip(' "').lower() for title in line.split(separator)]
        if "name" in header:
            rows = rows_of(lines[number:], separator, path, Row(number, header))
            break
    else:
        raise ValueError(
            f"{path} has no column 'name', so the bad channels are not known. Mend it."
        )
    channels = {}
    for row in rows:
        pairs = zip(header, row.cells, strict=False)
        cells = {title: cell for title, cell in pairs if cell != "n/a"}
        channels[cells.get("name", "")] = cells
    return channels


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
    if isinstance(channels, str) and channels == "eeg":
        channels = _eeg_of(open_file(path, sidecars).recording)
    is_ours = path.suffix.lower() in EDF_SUFFIXES or starts_like_edf(path)
    opened = _open_edf(path, channels) if is_ours else _open_with_mne(path, channels)
    opened.recording.path = path
    for table in sidecars.find(path, "channels")[:1]:
        opened = opened._replace(recording=with_channel_table(opened.recording, table))
    return opened


def _eeg_of(recording: Recording) -> list[str]:
    names = recording.channel_names or ()
    if "eeg" in names:
        return ["eeg"]
    eeg = find_eeg(names, notes_of(recording).types)
    if not eeg.places:
        raise ValueError(f"None of {list(names)} is a known electrode.")
    eeg.warn_of_left_out("To keep them, list the channels by name.")
    return [names[place] for place in eeg.places]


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
        names = raw.ch_names
        picks = check_several(
            channels, "channels", lambda c, n: find_channel(c, names, n)
        )
        raw.pick(list(picks))
    parts = [Path(name) for name in raw.filenames if name is not None]
    stretches = _persyst_stretches(path, raw) if path.suffix.lower() == ".lay" else None
    return Opened(Recording(raw, stretches=stretches), parts=parts)


def _persyst_stretches(path: Path, raw: Any) -> list[Stretch] | None:
    """Read the pauses that MNE passes over. A line gives a sample and its second."""
    section = re.search(r"\[SampleTimes\]([^\[]*)", read_text(path, "latin-1"), re.I)
    lines = re.findall(r"(\d+) *= *([\d.]+)", section[1] if section else "")
    sfreq, n_times = raw.info["sfreq"], int(raw.n_times)
    stamps = sorted(
        (int(k), float(seconds)) for k, seconds in lines if int(k) < n_times
    )
    if not stamps:
        return None
    stretches = [Stretch(0, n_times, 0.0)]
    for (before, then), (sample, now) in pairwise(stamps):
        pause = now - then - (sample - before) / sfreq
        if abs(pause) > _STAMP_ROUNDING + 1 / sfreq:
            last = stretches.pop()
            onset = last.onset + (sample - last.start) / sfreq + max(0, pause)
            stretches += [last._replace(stop=sample), Stretch(sample, n_times, onset)]
    return stretches


def clock_of_file(path: Path) -> Clock:
    """Return what a file says of its times, or only its name if it does not open."""
    with suppress(OSError, ValueError, ImportError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its faults are for whoever reads its samples
        return clock_of(read_recording(path))
    return Clock(path)


def hold_the_same(one: Path, other: Path) -> bool:
    """Return whether two files are one recording, in whatever format and unit."""
    with suppress(OSError, ValueError, ImportError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pair = read_recording(one), read_recording(other)
        names = [list(map(spelling, r.channel_names or ())) for r in pair]
        shared = [name for name in names[0] if name in names[1]]
        n_times = min(recording.shape[1] for recording in pair)
        # EDF pads its last record.
        if not shared or abs(pair[0].end_seconds - pair[1].end_seconds) > 1:
            return False
        span = slice(n_times // 2, min(n_times, n_times // 2 + 2**14))
        first, second = (
            np.asarray(recording[:, span])[list(map(own.index, shared))]
            for recording, own in zip(pair, names, strict=True)
        )
        likeness = [np.corrcoef(x, y)[0, 1] for x, y in zip(first, second, strict=True)]
        return bool(np.nanmedian(likeness) > 0.99)
    return False
