"""The chunks of a stream, held to the description of the first."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ._description import Description, compare, converted, unit_gains
from ._doubts import warn_if_transposed
from ._epoch_array import description_of
from ._recording import Recording


class Stream(NamedTuple):
    first: Recording
    description: Description  # all that is known of it, which columns may not show
    chunks: Iterator[Recording]  # the first included, and all in its units


def full_description(data: Any, recording: Recording) -> Description:
    """Return the description that `Recording` hides if `data` has numbered channels."""
    own = recording._description
    if (hidden := description_of(data)) is None:
        return own
    compare(hidden, own, "The input", "sfreq=", refuse=())
    return own.completed_by(hidden)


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
        first = Recording(data, sfreq=sfreq)
        description = full_description(data, first)
        # Short chunks of many channels are common, so only huge counts look wrong.
        if not description.channel_names and first.shape[0] > 256:
            warn_if_transposed(*first.shape, "Chunk 0")
        rest = _held_to(first, description, chain([data], iterator), sfreq, refuse)
        return Stream(first, description, rest)
    return None


def _held_to(
    first: Recording,
    description: Description,
    chunks: Iterable[Any],
    sfreq: float | None,
    refuse: Collection[str],
) -> Iterator[Recording]:
    checked = {description}
    for index, data in enumerate(chunks):
        chunk = Recording(data, sfreq=sfreq)
        own = chunk._description.completed_by(
            description_of(data) or chunk._description
        )
        if own not in checked:
            what = f"Chunk {index}", "chunk 0"
            compare(chunk._description, first._description, *what, ignore=["units"])
            compare(converted(own, description), description, *what, refuse=refuse)
            checked.add(own)
        if [stretch[:2] for stretch in chunk.stretches] != [(0, chunk.shape[1])]:
            raise ValueError(f"Chunk {index} has gaps; time_course() respects them.")
        gains = unit_gains(own, description)
        yield chunk if gains is None else Recording(chunk[:] * gains)
