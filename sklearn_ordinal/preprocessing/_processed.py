"""A recording whose samples are preprocessed when they are read."""

from collections import Counter, defaultdict
from operator import methodcaller
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._data._description import types_by_name
from .._data._opening import Signal, signal_of
from .._data._recording import (
    Recording,
    clock_of,
    keeps_bad_spans,
    nanoseconds_to_read,
    notes_of,
    source_of,
    subject_of,
)
from .._data._samples import Origin
from .._events._stretches import Stretch
from .._utils import _limits
from .._utils._numbers import fill
from .._utils._typing import Array
from ._chain import Chain
from ._parts import doubts_about

Span: TypeAlias = tuple[int, int]  # of samples


class _Job(NamedTuple):
    signal: Signal
    first: int  # where that lies in the input
    within: tuple[int, int, int]  # the arguments of `Chain.run`


class _Piece:
    """Some samples, with only the input that they need, for a worker to compute."""

    def __init__(self, chain: Chain, jobs: list[_Job], n_times: int) -> None:
        self.chain, self.jobs = chain, jobs
        self.shape = chain.output.n_channels, n_times

    def __getitem__(self, key: tuple) -> Array:
        return fill(np.empty(self.shape), map(self._run, self.jobs), axis=1)[key]

    def _run(self, job: _Job) -> Array:
        x = self.chain.select(job.signal.read(), Origin.in_recording(job.first))
        return self.chain.run(x, *job.within)


class _Call(NamedTuple):
    """Unpickles as the result of a call."""

    function: Any
    argument: Any

    def __reduce_ex__(self, protocol: Any) -> tuple:
        return self.function, (self.argument,)


class Processed:
    """A source that runs a chain over each stretch of a recording by itself."""

    def __init__(self, preprocessor: Any, chain: Chain, recording: Recording) -> None:
        self.preprocessor, self.chain, self.recording = preprocessor, chain, recording
        self.sfreq = chain.output.sfreq
        self.channel_names = chain.output.channel_names
        self.units = chain.output.units
        self.start_time, self.path = recording.start_time, recording.path
        self.mne_offset = clock_of(recording).mne_offset
        self.types = types_by_name(chain.output)
        self.doubts = doubts_about(recording, chain.picks)
        self.keeps_bad_spans = keeps_bad_spans(recording)
        self.subject = subject_of(recording)
        self.stretches, n_times = [], 0
        for start, stop, onset in recording.stretches:
            self.stretches.append(
                Stretch(n_times, n_times + chain.length(stop - start), onset)
            )
            n_times = self.stretches[-1].stop
        self.shape = chain.output.n_channels, n_times
        n_inputs = len(chain.picks) * recording.shape[1]
        self.nanoseconds = n_inputs * chain.nanoseconds + nanoseconds_to_read(recording)

    def __reduce__(self) -> tuple:
        # Only public names are stored, so that all else is free to change.
        applied = _Call(methodcaller("apply", self.recording), self.preprocessor)
        return source_of, (applied,)

    def __getitem__(self, key: tuple) -> Array:
        return self.defer(key[-1].start, key[-1].stop)[..., :]

    def defer(self, start: int, stop: int) -> _Piece:
        chain, recording, jobs = self.chain, self.recording, []
        n_inputs = max(
            _limits.BLOCK_SIZE // recording.shape[0], 2 * chain.filter_length
        )
        size = max(1, chain.length(n_inputs))
        for output, source in zip(self.stretches, recording.stretches, strict=True):
            end = min(stop, output.stop) - output.start
            for begin in range(max(0, start - output.start), end, size):
                within = begin, min(begin + size, end), source.stop - source.start
                first, last = (source.start + edge for edge in chain.needs(*within))
                jobs.append(_Job(signal_of(recording, first, last), first, within))
        return _Piece(chain, jobs, stop - start)


def processed(preprocessor: Any, chain: Chain, recording: Recording) -> Recording:
    result = Recording(Processed(preprocessor, chain, recording))
    # Set afterwards, since the gaps that they mark are in the stretches already.
    result.annotations = recording.annotations
    return result


def cause_of_loss(clean: Recording, span: Span, usual: Span | None) -> str:
    """Say why a span of a `processed` recording holds too little signal.

    A channel that is lost in the `usual` span too is not what made the difference.
    """
    losses = _losses(clean, span)
    lost_anyway = _losses(clean, usual) if usual else {}
    new = {key: n for key, n in losses.items() if lost_anyway.get(key, 0) < 0.5}
    totals: dict[str, float] = defaultdict(float)
    for (cause, _), share in (new or losses).items():
        totals[cause] += share
    has_bads = bool(notes_of(source_of(clean).recording).bads)
    return max(
        totals, key=totals.__getitem__, default="marked bad" if has_bads else "flat"
    )


def _losses(clean: Recording, span: Span) -> dict[tuple[str, int], float]:
    """Return the share of a span's input that is lost, by cause and channel."""
    piece = source_of(clean).defer(*span)
    chain, losses = piece.chain, Counter[tuple[str, int]]()
    for signal, first, within in piece.jobs:
        x = chain.select(signal.read(), Origin.in_recording(first))
        in_reading = [(why, n[chain.picks]) for why, n in signal.losses().items()]
        for cause, counts in [*in_reading, *chain.losses(x, *within).items()]:
            for channel in np.flatnonzero(counts > 0).tolist():
                losses[cause, channel] += int(counts[channel])
    n_times = sum(job.signal.n_times for job in piece.jobs)
    return {key: n_lost / n_times for key, n_lost in losses.items()}
