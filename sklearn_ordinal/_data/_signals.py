"""Reading a recording for analysis, with NaN wherever it has no signal."""

from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._utils._typing import Array
from ._description import Description
from ._missing import dropout_length, without_dropouts, writable_floats
from ._recording import Marks, Recording, Span, description_of, marks_of, span_of
from ._samples import to_float


class Signal(NamedTuple):
    """Samples of one stretch that whoever receives this reads themselves."""

    span: Span  # with margins, in which a dropout may begin or go on
    kept: slice
    description: Description
    marks: Marks

    @property
    def n_times(self) -> int:
        return self.kept.stop - self.kept.start

    def read(self) -> Array:
        samples = without_dropouts(self.span.read(), self.description)[:, self.kept]
        if (marked := self.marks.as_mask(samples.shape)) is not None:
            samples = writable_floats(samples)
            samples[marked] = np.nan
        return samples

    def losses(self, channels: list[int]) -> Counter[str]:
        """Count the samples of some channels that `read` gives as NaN, by cause."""
        samples = to_float(self.span.read())
        missing = np.isnan(samples)[channels, self.kept]
        flat = np.isnan(without_dropouts(samples, self.description))[
            channels, self.kept
        ]
        marked = np.isnan(to_float(self.read()))[channels] & ~flat
        counts = missing.sum(), np.sum(flat & ~missing), marked.sum()
        return Counter(
            dict(zip(("missing", "flat", "marked bad"), counts, strict=True))
        )


def signal_of(recording: Recording, start: int, stop: int) -> Signal:
    description, stretches = description_of(recording), recording.stretches
    stretch = stretches[bisect_right(stretches, start, key=lambda s: s.start) - 1]
    margin = dropout_length(description)
    first = max(start - margin, stretch.start)
    last = min(stop + margin, stretch.stop)
    return Signal(
        span_of(recording, first, last),
        slice(start - first, stop - first),
        description,
        marks_of(recording, start, stop),
    )
