"""Running the stages over any span of a stretch, or along a stream."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from .._data._description import Description
from .._data._samples import Origin, check_samples, to_float
from .._utils._messages import warn
from .._utils._typing import Array
from ._filters import Band
from ._stages import Stage

_ENDLESS = 2**62  # the length of a stream that goes on


@dataclass
class Chain:
    """All that is done to input of one description."""

    picks: list[int]
    gains: Array | None
    stages: list[Stage]
    output: Description

    def length(self, n_times: int) -> int:
        for stage in self.stages:
            n_times = stage.length(n_times)
        return n_times

    @property
    def nanoseconds(self) -> float:
        """A rough cost of one input sample."""
        return 10 * len(self.stages)

    @property
    def filter_length(self) -> int:
        """The taps of the band-pass and the notch together."""
        bands = [stage for stage in self.stages if isinstance(stage, Band)]
        return max((band.length_of_band for band in bands), default=0)

    @property
    def shortest(self) -> int:
        """The fewest samples that can be filtered; of fewer, the edges decide all."""
        return math.ceil(self.filter_length / 3)

    def warn_of_short(self, lengths: Iterable[int]) -> None:
        if n_short := sum(0 < length < self.shortest for length in lengths):
            warn(
                f"{n_short} stretch(es) have fewer than the {self.shortest} samples "
                "that the filter needs, and become NaN. To keep them, raise the lower "
                "edge of band."
            )

    def _lengths(self, n_times: int) -> list[int]:
        """Return the length of the whole input to each stage."""
        lengths = []
        for stage in self.stages:
            lengths.append(n_times)
            n_times = stage.length(n_times)
        return lengths

    def _spans(self, start: int, stop: int, n_times: int) -> list[tuple[int, int]]:
        """Return the span that goes into each stage, and last the output's."""
        spans, lengths = [(start, stop)], self._lengths(n_times)
        for stage, length in zip(self.stages[::-1], lengths[::-1], strict=True):
            spans.insert(0, stage.needs_within(*spans[0], length))
        return spans

    def needs(self, start: int, stop: int, n_times: int) -> tuple[int, int]:
        """Return the input behind an output span, in a stretch of `n_times` samples."""
        return self._spans(start, stop, n_times)[0]

    def select(self, samples: Array, origin: Origin) -> Array:
        """Pick, check and convert the channels of (..., n_channels, n_times) input."""
        picked = samples
        if self.picks != list(range(samples.shape[-2])):
            picked = samples[..., self.picks, :]
        block = picked if picked.ndim == 3 else picked[None]
        check_samples(block, origin, allow_nan=True)
        return to_float(picked) if self.gains is None else to_float(picked) * self.gains

    def run(self, x: Array, start: int, stop: int, n_times: int) -> Array:
        """Compute an output span from the selected samples that it `needs`."""
        if n_times < self.shortest:
            return np.full(
                (*x.shape[:-2], self.output.n_channels, stop - start), np.nan
            )
        for after in self._after_each(x, start, stop, n_times):
            x = after
        return x

    def _after_each(
        self, x: Array, start: int, stop: int, n_times: int
    ) -> Iterator[Array]:
        outputs = self._spans(start, stop, n_times)[1:]
        lengths = self._lengths(n_times)
        for stage, span, length in zip(self.stages, outputs, lengths, strict=True):
            x = stage.apply(x, *span, length)
            yield x

    def losses(self, x: Array, start: int, stop: int, n_times: int) -> dict[str, Array]:
        """Count each channel's samples that the stages turn into NaN, by cause."""
        if n_times < self.shortest:
            return {"too short": np.full(len(x), x.shape[1])}
        losses = {}
        n_lost = np.isnan(x).sum(axis=1)
        outputs = self._after_each(x, start, stop, n_times)
        for stage in takewhile(lambda stage: stage.blanks, self.stages):
            n_before, n_lost = n_lost, np.isnan(next(outputs)).sum(axis=1)
            losses[stage.blanks] = n_lost - n_before
        return losses

    def whole(self, batch: tuple[Origin, Array]) -> Array:
        origin, samples = batch
        n_times = samples.shape[-1]
        return self.run(self.select(samples, origin), 0, self.length(n_times), n_times)

    def stream(self, chunks: Iterable[Array]) -> Iterator[Array]:
        """Yield each sample once all that it needs has come, or the stream ends."""
        kept = np.empty((len(self.picks), 0))  # the input from `offset` on
        offset = received = sent = 0

        def send(stop: int) -> Array:
            first, last = self.needs(sent, stop, received)
            needed = kept[:, first - offset : last - offset]
            return np.array(self.run(needed, sent, stop, received))

        for chunk in chunks:
            selected = self.select(chunk, Origin.in_recording(received))
            kept = np.concatenate([kept, selected], axis=1)
            received += chunk.shape[1]
            ready = self._ready(sent, received)
            if ready > sent:
                yield send(ready)
                sent = ready
                still_needed, _ = self.needs(sent, sent + 1, _ENDLESS)
                n_dropped = min(still_needed, received) - offset
                kept = kept[:, n_dropped:]
                offset = offset + n_dropped
        self.warn_of_short([received])
        if self.length(received) > sent:
            yield send(self.length(received))

    def _ready(self, sent: int, received: int) -> int:
        """Return how many outputs need nothing beyond the samples received."""
        return sent + bisect_right(
            range(sent + 1, self.length(received) + 1),
            received,
            key=lambda stop: self.needs(stop - 1, stop, _ENDLESS)[1],
        )
