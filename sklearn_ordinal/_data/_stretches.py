"""The gaps of a recording, given by the stretches of samples between them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._utils._params import check_int, check_real
from .._utils._typing import Array
from ._events import Annotation


class Stretch(NamedTuple):
    """Samples that were recorded without a gap.

    Plain tuples serve wherever one is taken.

    Attributes
    ----------
    start, stop : int
        The first sample, and one past the last.
    onset : float
        The second at which the first was recorded.

    See Also
    --------
    Recording : Holds them in `stretches`.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import Recording
    >>> parts = [(0, 100, 0), (100, 300, 60)]
    >>> Recording(np.zeros(300), sfreq=100, stretches=parts).stretches[1]
    Stretch(start=100, stop=300, onset=60.0)
    """

    start: int
    stop: int
    onset: float


def check_stretches(given: Iterable[Any], n_times: int) -> tuple[Stretch, ...]:
    stretches, last = [], Stretch(0, 0, -np.inf)
    for item in given:
        if np.shape(item) != (3,):
            raise ValueError(f"stretches must hold (start, stop, onset), got {item!r}.")
        start = check_int(item[0], "A start in stretches", last.stop, n_times)
        stop = check_int(item[1], "A stop in stretches", start + 1, n_times)
        last = Stretch(
            start, stop, check_real(item[2], "An onset in stretches", last.onset)
        )
        stretches.append(last)
    if not stretches:
        raise ValueError("stretches must not be empty.")
    return tuple(stretches)


def cut_at_marks(
    stretches: tuple[Stretch, ...], annotations: Sequence[Annotation], sfreq: float
) -> tuple[Stretch, ...]:
    """Part the stretches where MNE or EEGLAB marks a seam or a pause."""
    for start, stop, text in annotations:
        is_pause = text.lower().startswith("bad_acq_skip")
        if is_pause or text.lower() in ("edge boundary", "boundary"):
            stretches = tuple(
                part
                for stretch in stretches
                for part in _around(stretch, start, stop if is_pause else start, sfreq)
            )
    return stretches or (Stretch(0, 0, 0.0),)


def _around(stretch: Stretch, start: float, stop: float, sfreq: float) -> list[Stretch]:
    first, last, onset = stretch
    end, resume = (
        first + round(np.clip((time - onset) * sfreq, 0, last - first))
        for time in (start, stop)
    )
    later = Stretch(resume, last, onset + (resume - first) / sfreq)
    return [part for part in (Stretch(first, end, onset), later) if part[1] > part[0]]


def to_seconds(samples: Array, sfreq: float, stretches: Sequence[Stretch]) -> Array:
    if len(stretches) <= 1:
        start, _, onset = stretches[0] if stretches else (0, 0, 0)
        return onset + (samples - start) / sfreq if start or onset else samples / sfreq
    starts, _, onsets = np.array(stretches).T
    index = np.searchsorted(starts, samples, side="right") - 1
    return onsets[index] + (samples - starts[index]) / sfreq
