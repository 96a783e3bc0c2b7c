"""The annotations of an EDF+ file, and the start times of its data records."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._data._clock import shifted
from .._data._events import Annotation
from .._data._stretches import Stretch
from .._utils._typing import Array
from .._utils._warnings import warn
from ._edf_header import Header, decode_text, holds_annotations, parse_number
from ._edf_records import read_columns

_STAMP = re.compile(rb"([+-][^\x14\x15]*)(?:\x15([^\x14]*))?\x14")
_NOTABLE_DRIFT = 0.5  # seconds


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
                yield Annotation(start, start + duration, decode_text(text))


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
