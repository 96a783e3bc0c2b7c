"""The bytes of an EDF or BDF file: its header, data records and annotations."""

import math
import re
import zlib
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from io import BufferedReader, FileIO
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from charset_normalizer import from_bytes

from .._events._annotations import Annotation
from .._events._clock import shifted
from .._events._stretches import Stretch
from .._utils._messages import warn
from .._utils._typing import Array

_STARTDATE = re.compile(r"Startdate +\d\d?-[a-z]{3}-(\d{4})", re.I)
_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "n_samples": 8,
    "reserved": 32,
}

_STAMP = re.compile(rb"([+-][^\x14\x15]*)(?:\x15([^\x14]*))?\x14")
_NOTABLE_DRIFT = 0.5  # seconds


class Header(NamedTuple):
    is_bdf: bool
    has_gaps: bool  # EDF+D: may have
    record_seconds: float
    signals: list[dict[str, str]]
    n_records: int  # the whole ones that the file holds
    n_promised: int
    size: int  # in bytes
    start_time: datetime | None

    @property
    def widths(self) -> list[int]:
        """The bytes that each signal takes in a data record."""
        return [int(s["n_samples"]) * (2 + self.is_bdf) for s in self.signals]

    @property
    def data_signals(self) -> list[int]:
        """The places of the signals that hold samples."""
        return [i for i, s in enumerate(self.signals) if not holds_annotations(s)]


@lru_cache(maxsize=2**10)  # a night repeats a few texts
def _annotation_text(raw: bytes) -> str:
    # The standard asks for UTF-8, but devices also write Latin-1.
    matches = from_bytes(raw, cp_isolation=["utf_8", "latin_1"], threshold=math.inf)
    return str(matches.best()).strip(" \0")


def is_edf(first_bytes: bytes) -> bool:
    return first_bytes[:8].rstrip(b" \0") in (b"0", b"\xffBIOSEMI")


def parse_number(text: str) -> float:
    number = float(text.replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is no finite number")
    return number


def holds_annotations(signal: dict[str, str]) -> bool:
    return signal["label"] in ("EDF Annotations", "BDF Annotations")


def _field(raw: bytes) -> str:
    text = raw.lstrip(b"\0").partition(b"\0")[0]  # NUL ends a C string
    return text.decode("latin-1").strip(" ")


def _start_time(stamp: str, recording: str) -> datetime | None:
    """Read "dd.mm.yyhh.mm.ss", with the century that EDF+ gives in `recording`."""
    fields = re.findall(r"\d\d| \d|yy", stamp, re.I)
    try:
        day, month, short_year, hour, minute, second = fields
        year = None
        if short_year.lower() != "yy":
            year = int(short_year) + (1900 if int(short_year) >= 85 else 2000)
        if stated := _STARTDATE.match(recording):
            is_same = year is None or int(stated[1]) % 100 == year % 100
            year = int(stated[1]) if is_same else year
        return datetime(
            year or 0, int(month), int(day), int(hour), int(minute), int(second)
        )
    except ValueError:
        return None


def read_header(path: Path) -> Header:
    try:
        return _parse(path)
    except (ValueError, ZeroDivisionError) as error:
        raise ValueError(
            f"{path} is not an EDF or BDF file, or its header is damaged ({error})."
        ) from error


def _parse(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        n_signals = int(_field(fixed[252:256]))
        signals: list[dict[str, str]] = [{} for _ in range(n_signals)]
        for name, width in _WIDTHS.items():
            for signal in signals:
                signal[name] = _field(file.read(width))
    header = Header(
        is_bdf=fixed[0] == 255,
        has_gaps=fixed[195:197] == b"+D",
        record_seconds=parse_number(_field(fixed[244:252])),
        signals=signals,
        n_records=0,
        n_promised=int(_field(fixed[236:244])),
        size=int(_field(fixed[184:192])),
        start_time=_start_time(fixed[168:184].decode("latin-1"), _field(fixed[88:168])),
    )
    if min(header.widths, default=0) < 0:
        raise ValueError("a signal has a negative number of samples")
    n_bytes = path.stat().st_size - header.size
    needed = 256 * (1 + n_signals)
    padded = header.size > needed and n_bytes == header.n_promised * sum(header.widths)
    if header.size != needed and not padded:
        raise ValueError(
            f"it gives its own size as {header.size} bytes, but {n_signals} signals "
            f"take {needed}"
        )
    return header._replace(n_records=n_bytes // sum(header.widths))


def fingerprint(path: Path, header: Header) -> int:
    """Tell a file from another one, but not from itself as it grows."""
    with path.open("rb") as file:
        start = file.read(header.size + min(sum(header.widths), 4096))
    return zlib.crc32(start[:236] + start[244:])


def read_columns(
    path: Path,
    header: Header,
    signals: list[int],
    first: int,
    last: int,
    bytes_at_once: int = 2**21,
) -> Iterator[tuple[int, list[Array]]]:
    """Yield a record's number, and some signals' (n_records, n_bytes) from it on."""
    widths = header.widths
    starts = [0, *accumulate(widths)]
    size = sum(widths)
    count = max(1, bytes_at_once // size)
    # Records go straight into an array, so a large buffer would only read ahead.
    with BufferedReader(FileIO(path), 4096) as file:
        file.seek(header.size + first * size)
        for record in range(first, last, count):
            records = np.empty((min(count, last - record), size), np.uint8)
            if file.readinto(records.data) < records.size:
                raise changed(path)
            yield record, [records[:, starts[i] : starts[i + 1]] for i in signals]


def changed(path: Path) -> OSError:
    return OSError(f"{path} has changed since it was opened. Open it again.")


def to_integers(column: Array, is_bdf: bool) -> Array:
    if not is_bdf:
        return column.view("<i2")
    low = column[:, ::3]
    middle = column[:, 1::3]
    high = column[:, 2::3].view(np.int8)
    return (high.astype(np.int32) << 16) | (middle.astype(np.int32) << 8) | low


class Timing(NamedTuple):
    annotations: list[Annotation]  # in seconds from the first sample
    first_onset: float  # of the first record, in seconds from the header's start time
    stretches: tuple[Stretch, ...] | None  # in records; None if some have no date


def _stamped_texts(raw: bytes) -> Iterator[Annotation]:
    """Parse one record; its first annotation is empty, and dates the record."""
    # Some devices omit the NUL that should end that first one.
    raw = re.sub(rb"^([^\x14]*\x14\x14)(?=[+-]\d+\.?\d*[\x14\x15])", b"\\1\0", raw)
    for entry in filter(None, raw.split(b"\0")):
        if stamp := _STAMP.match(entry):
            start = parse_number(stamp[1].decode("latin-1"))
            duration = parse_number((stamp[2] or b"0").decode("latin-1"))
            if duration < 0:
                raise ValueError(f"a duration is {duration:g}")
            for text in entry[stamp.end() :].removesuffix(b"\x14").split(b"\x14"):
                yield Annotation(start, start + duration, _annotation_text(text))


def read_annotations(path: Path, header: Header, sfreq: float | None = None) -> Timing:
    """`sfreq` is that of the channels in use, by default the highest."""
    try:
        stamped, onsets = _read_stamps(path, header)
    except ValueError as error:
        raise ValueError(f"The annotations of {path} are damaged: {error}.") from error
    first = float(np.nan_to_num(onsets[0])) if onsets else 0.0
    annotations = sorted(shifted(stamped, -first))
    if not (onsets and header.data_signals) or np.isnan(onsets).any():
        return Timing(annotations, first, None)

    starts = np.array(onsets) - first
    seconds = header.record_seconds
    if sfreq is None:
        counts = [int(header.signals[k]["n_samples"]) for k in header.data_signals]
        sfreq = max(1, *counts) / (seconds or 1)
    tolerance = max(0.5 / sfreq, _rounding(np.array(onsets), seconds))
    stretches = _find_stretches(starts, seconds, tolerance)
    if header.has_gaps or len(stretches) == 1:
        sampled = [s.onset + seconds * np.arange(s.stop - s.start) for s in stretches]
        drift = starts - np.concatenate(sampled)
        if abs(drift).max() > tolerance + 1e-9:
            annotations = _without_drift(annotations, starts, drift)
            _warn_of_drift(path, abs(drift).max())
    return Timing(annotations, first, stretches)


def _read_stamps(path: Path, header: Header) -> tuple[list[Annotation], list[float]]:
    """Return the annotations and the records' onsets, from the header's start time."""
    signals = [
        i for i, signal in enumerate(header.signals) if holds_annotations(signal)
    ]
    n_records = header.n_records if signals else 0
    found, onsets = [], []
    for _, columns in read_columns(path, header, signals, 0, n_records, 2**16):
        for index, column in enumerate(columns):
            for record in column:
                entries = list(_stamped_texts(record.tobytes()))
                if index == 0:
                    onsets.append(entries[0].start if entries else np.nan)
                found += [entry for entry in entries if entry.text]
    return found, onsets


def _find_stretches(
    starts: Array, seconds: float, tolerance: float
) -> tuple[Stretch, ...]:
    """Part the records wherever one starts more than `tolerance` off."""
    seams = np.abs(np.diff(starts) - seconds) > tolerance
    bounds = [0, *(np.flatnonzero(seams) + 1).tolist(), len(starts)]
    return tuple(
        Stretch(first, last, float(starts[first])) for first, last in pairwise(bounds)
    )


def _without_drift(
    annotations: list[Annotation], starts: Array, drift: Array
) -> list[Annotation]:
    """Move each time from the clock of the stamps to that of its record's samples."""

    def moved(time: float) -> float:
        record = max(0, int(np.searchsorted(starts, time + 1e-9, "right")) - 1)
        return time - float(drift[record])

    return [
        Annotation(moved(start), max(moved(start), moved(stop)), text)
        for start, stop, text in annotations
    ]


def _warn_of_drift(path: Path, seconds: float) -> None:
    if seconds >= _NOTABLE_DRIFT:
        warn(
            f"The time stamps of {path} drift by {seconds:.3g} s from the count of its "
            "samples. Its own annotations are moved to their samples, but times from "
            "elsewhere that follow the stamps are off by up to that much."
        )


def _rounding(onsets: Array, seconds: float) -> float:
    """Return the onsets' last digit, if it is too coarse for a record's length."""
    for digit in (1e-2, 1e-3, 1e-4):
        steps = np.r_[seconds, onsets] / digit
        whole = np.abs(steps - np.rint(steps)) < 1e-3
        if whole[1:].all():
            return 0 if whole[0] else min(digit, seconds / 2)
    return 0
