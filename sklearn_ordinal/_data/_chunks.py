"""The chunks of a stream, held to what the earlier ones said."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._utils._typing import Array
from ._description import compare, converted, unit_gains
from ._epoch_array import gaps_of
from ._missing import stream_without_dropouts
from ._opening import open_recording, wrap_recording
from ._recording import Recording, description_of, has_gaps, marks_of, span_of
from ._samples import to_float


class Stream(NamedTuple):
    first: Recording  # its description is that of the stream
    chunks: Iterator[Array]  # the first included, in its units, and NaN if missing


def read_stream(chunks: Iterable[Any], sfreq: float | None) -> Stream | None:
    """Read the first chunk, if there is one, and the others as they are asked for."""
    if len(getattr(chunks, "shape", range(3))) != 3:
        raise TypeError(
            "chunks is one recording: pass it to time_course(), or cut it up."
        )
    iterator = iter(chunks)
    for data in iterator:
        first = wrap_recording(data, sfreq)
        # Short chunks of many channels are common, so only huge counts are doubted.
        if first.shape[0] > 256:
            open_recording(data)
        samples = _held_to(first, chain([data], iterator), sfreq)
        return Stream(first, stream_without_dropouts(samples, description_of(first)))
    return None


def _held_to(
    first: Recording,
    chunks: Iterable[Any],
    sfreq: float | None,
) -> Iterator[Array]:
    known = description_of(first)
    reference = "chunk 0"
    checked = {known}
    onsets: set[float] = set()  # of the stretches that slices were taken from
    for index, data in enumerate(chunks):
        chunk = wrap_recording(data, sfreq) if index else first
        description = description_of(chunk)
        if description not in checked:
            found = converted(description, known)
            compare(found, known, f"Chunk {index}", reference)
            checked.add(description)
            if (completed := known.completed_by(description)) != known:
                known, reference = completed, f"chunk {index}"
        if chunk.shape[1]:
            onsets |= {stretch.onset for stretch in gaps_of(data) or ()}
            if has_gaps(chunk) or len(onsets) > 1:
                raise ValueError(
                    f"Chunk {index} has gaps, or follows one, which a stream cannot "
                    "know of. Use time_course(), or stream each stretch by itself."
                )
        samples = span_of(chunk, 0, chunk.shape[1]).read()
        marked = marks_of(chunk, 0, chunk.shape[1]).as_mask(chunk.shape)
        if marked is not None:
            samples = np.where(marked, np.nan, to_float(samples))
        gains = unit_gains(description, known)
        yield samples if gains is None else samples * gains
