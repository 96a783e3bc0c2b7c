"""The gaps of a recording, given by the stretches of samples between them."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._pickles import stored_in
from .._utils._numbers import ceil_divide
from .._utils._params import check_int, check_real
from .._utils._typing import Array
from ._annotations import Annotation, is_pause, is_seam


@stored_in("io")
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


def gaps_marked_by(
    annotations: Iterable[Annotation], reject: tuple[str, ...] = ()
) -> list[tuple[float, float]]:
    """Return the seams and pauses that MNE or EEGLAB marks, and the rejected spans."""
    gaps = []
    for start, stop, text in annotations:
        if is_pause(text) or text.lower().startswith(reject):
            gaps.append((start, stop))
        elif is_seam(text):
            gaps.append((start, start))
    return gaps


def cut_at_gaps(
    stretches: Sequence[Stretch], gaps: list[tuple[float, float]], sfreq: float
) -> tuple[Stretch, ...]:
    """Take spans, in seconds, out of the stretches; one of no length parts them."""
    if not gaps:
        return tuple(stretches)
    times, parts = np.array(sorted(gaps)), []
    for stretch in stretches:
        first, last, onset = stretch
        position = first
        for gap_start, gap_stop in to_samples_within(stretch, times, sfreq).tolist():
            if gap_start > position:
                parts.append(
                    Stretch(position, gap_start, onset + (position - first) / sfreq)
                )
            position = max(position, gap_stop)
        if last > position:
            parts.append(Stretch(position, last, onset + (position - first) / sfreq))
    return tuple(parts) or (Stretch(0, 0, 0.0),)


def to_samples_within(stretch: Stretch, spans: Array, sfreq: float) -> Array:
    """Return the start and the stop of each span in seconds, cropped to a stretch."""
    seconds = spans - stretch.onset
    samples = np.rint(np.clip(seconds * sfreq, 0, stretch.stop - stretch.start))
    return stretch.start + samples.astype(np.int64)


def seen_from(
    stretches: Sequence[Stretch], times: range, sfreq: float | None
) -> tuple[Stretch, ...]:
    """Return, whole, the stretches that touch some samples, counted along those."""
    seen = []
    for start, stop, onset in stretches:
        if start < times.stop and stop > times.start:
            first = ceil_divide(start - times.start, times.step)
            last = ceil_divide(stop - times.start, times.step)
            n_skipped = times.start + first * times.step - start
            if first < last:
                seen.append(Stretch(first, last, onset + n_skipped / (sfreq or 1)))
    return tuple(seen)


def clipped(
    stretches: Sequence[Stretch], n_times: int, sfreq: float | None
) -> tuple[Stretch, ...]:
    """Fit the result of `seen_from` to its samples, the first of which is at 0 s."""
    if not stretches:
        return (Stretch(0, 0, 0.0),)
    rate = sfreq or 1
    zero = stretches[0].onset - stretches[0].start / rate
    return tuple(
        Stretch(max(start, 0), min(stop, n_times), onset - min(start, 0) / rate - zero)
        for start, stop, onset in stretches
    )


def to_seconds(samples: Array, sfreq: float, stretches: Sequence[Stretch]) -> Array:
    if len(stretches) <= 1:
        only = stretches[0] if stretches else Stretch(0, 0, 0.0)
        return only.onset + (samples - only.start) / sfreq
    starts, _, onsets = np.array(stretches).T
    index = np.searchsorted(starts, samples, side="right") - 1
    return onsets[index] + (samples - starts[index]) / sfreq


def spans_in_seconds(
    stretches: Sequence[Stretch], sfreq: float
) -> list[tuple[float, float]]:
    return [(onset, onset + (stop - start) / sfreq) for start, stop, onset in stretches]
