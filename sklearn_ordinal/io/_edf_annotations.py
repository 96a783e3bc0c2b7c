"""The annotations of an EDF+ file, and the start times of its data records."""

import re
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from .._data._events import Annotation
from .._data._stretches import Stretch
from ._edf_header import Header, decode_text, holds_annotations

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
    """Return the annotations and the records' onsets, counted from the first record."""
    widths = header.widths
    records = np.memmap(
        path, np.uint8, "r", header.size, (header.n_records, sum(widths))
    )
    bounds = zip(header.signals, pairwise([0, *accumulate(widths)]), strict=True)
    columns = [slice(*bound) for signal, bound in bounds if holds_annotations(signal)]
    found, onsets = [], []
    for index, column in enumerate(columns):
        for record in np.asarray(records[:, column]):
            entries = list(_stamped_texts(record.tobytes()))
            if index == 0:
                onsets.append(entries[0].start if entries else np.nan)
            found += [entry for entry in entries if entry.text]
    first = float(np.nan_to_num(onsets[0])) if onsets else 0.0
    annotations = [Annotation(a - first, b - first, text) for a, b, text in found]
    return sorted(annotations), [onset - first for onset in onsets]


def find_stretches(
    onsets: list[float], per_record: int, sfreq: float
) -> tuple[Stretch, ...]:
    """Part the records wherever one starts more than half a sample off."""
    seams = np.abs(np.diff(onsets) * sfreq - per_record) > 0.5
    bounds = [0, *(np.flatnonzero(seams) + 1).tolist(), len(onsets)]
    return tuple(
        Stretch(first * per_record, last * per_record, onsets[first])
        for first, last in pairwise(bounds)
    )
