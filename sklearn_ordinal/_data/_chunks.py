"""The chunks of a stream, held to what the earlier ones said."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from .._utils._typing import Array
from ._description import compare, converted, unit_gains
from ._epoch_array import gaps_of
from ._layouts import warn_if_transposed
from ._opening import open_recording
from ._recording import Recording, description_of, has_gaps, span_of
from ._released import counts_samples, refused_between


class Stream(NamedTuple):
    first: Recording  # its description is that of the stream
    chunks: Iterator[Array]  # the first included, and all in its units
    counts_samples: bool


def read_stream(
    chunks: Iterable[Any], sfreq: float | None, refuse: Collection[str]
) -> Stream | None:
    """Read the first chunk, if there is one, and the others as they are asked for."""
    if len(getattr(chunks, "shape", range(3))) != 3:
        raise TypeError(
            "chunks is one recording: pass it to time_course(), or cut it up."
        )
    iterator = iter(chunks)
    for data in iterator:
        first = open_recording(data, sfreq, doubt_layout=False)
        # Short chunks of many channels are common, so only huge counts look wrong.
        if not first.channel_names and first.shape[0] > 256:
            warn_if_transposed(*first.shape, "Chunk 0")
        samples = _held_to(first, chain([data], iterator), sfreq, refuse)
        return Stream(first, samples, counts_samples(data, sfreq))
    return None


def _held_to(
    first: Recording,
    chunks: Iterable[Any],
    sfreq: float | None,
    refuse: Collection[str],
) -> Iterator[Array]:
    known = description_of(first)
    reference = "chunk 0"
    checked = {known}
    onsets: set[float] = set()  # of the stretches that slices were taken from
    for index, data in enumerate(chunks):
        chunk = open_recording(data, sfreq, doubt_layout=False) if index else first
        description = description_of(chunk)
        if description not in checked:
            # What only a later chunk has said was never held against the others.
            is_as_first = known == description_of(first)
            refused = {"count", *refuse}
            refused.update(refused_between([first, chunk]) if is_as_first else ())
            found = converted(description, known)
            compare(found, known, f"Chunk {index}", reference, refuse=refused)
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
        gains = unit_gains(description, known)
        yield samples if gains is None else samples * gains
