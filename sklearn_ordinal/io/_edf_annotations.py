"""The annotations of an EDF+ file, and the start times of its data records."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from .._data._events import Annotation
from .._data._stretches import Stretch
from .._utils._typing import Array
from ._edf_header import Header, decode_text, holds_annotations
from ._edf_records import read_columns

_STAMP = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d*\.?\d*))?\x14")


def _stamped_texts(raw: bytes) -> Iterator[Annotation]:
    """Parse one record; its first annotation is empty, and dates the record."""
    # Some devices omit the NUL that should end that first one.
    raw = re.sub(rb"^([^\x14]*\x14\x14)(?=[+-]\d+\.?\d*[\x14\x15])", b"\\1\0", raw)
    for entry in filter(None, raw.split(b"\0")):
        if stamp := _STAMP.match(entry):
            start, duration = float(stamp[1]), float(stamp[2] or 0)
            for text in entry[stamp.end() :].removesuffix(b"\x14").split(b"\x14"):
                yield Annotation(start, start + duration, decode_text(text))


def read_annotations(
    path: Path, header: Header
) -> tuple[list[Annotation], list[float]]:
    """Return the annotations and the records' onsets.

    The first count from the first record, and the others from the header's start time.
    """
    signals = [
        i for i, signal in enumerate(header.signals) if holds_annotations(signal)
    ]
    found, onsets = [], []
    for _, columns in read_columns(
        path, header, signals, 0, header.n_records * bool(signals), 2**16
    ):
        for index, column in enumerate(columns):
            for record in column:
                entries = list(_stamped_texts(record.tobytes()))
                if index == 0:
                    onsets.append(entries[0].start if entries else np.nan)
                found += [entry for entry in entries if entry.text]
    first = float(np.nan_to_num(onsets[0])) if onsets else 0.0
    annotations = [Annotation(a - first, b - first, text) for a, b, text in found]
    return sorted(annotations), onsets


def find_stretches(
    onsets: list[float], per_record: int, sfreq: float
) -> tuple[Stretch, ...]:
    """Part the records wherever one starts more than rounding or half a sample off."""
    seconds = per_record / sfreq
    tolerance = max(0.5 / sfreq, _rounding(np.array(onsets), seconds))
    seams = np.abs(np.diff(onsets) - seconds) > tolerance
    bounds = [0, *(np.flatnonzero(seams) + 1).tolist(), len(onsets)]
    return tuple(
        Stretch(first * per_record, last * per_record, onsets[first] - onsets[0])
        for first, last in pairwise(bounds)
    )


def _rounding(onsets: Array, seconds: float) -> float:
    """Return the onsets' last digit, if it is too coarse for a record's length."""
    for digit in (1e-2, 1e-3, 1e-4):
        steps = np.r_[seconds, onsets] / digit
        whole = np.abs(steps - np.rint(steps)) < 1e-3
        if whole[1:].all():
            return 0 if whole[0] else min(digit, seconds / 2)
    return 0
