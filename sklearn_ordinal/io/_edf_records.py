"""The data records of an EDF or BDF file, read a few at a time.

Nothing stays open or mapped: that would use up file descriptors, and kill the
interpreter if the file were cut short.
"""

import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import numpy as np

from .._utils._typing import Array
from ._edf_header import Header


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
    with path.open("rb") as file:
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
