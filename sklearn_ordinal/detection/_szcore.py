"""The figures of SzCORE's own evaluation, which differ from our pooled ones.

It cuts events down to whole seconds, counts gaps and unjudged time as recorded, and
averages over subjects.
"""

from collections.abc import Sequence

import numpy as np

from .._data._clock import DAY
from .._data._events import Annotation
from .._utils._extras import import_extra
from .._utils._typing import Array
from ._scoring import share

_NAMES = ("sensitivity", "precision", "f1", "false_alarms_per_day")


def szcore_counts(
    seconds: float, true: Sequence[Annotation], alarms: Sequence[Annotation]
) -> Array:
    """Return one recording's events, those found, its false alarms and its seconds."""
    annotations = import_extra("timescoring.annotations", "eeg")
    scoring = import_extra("timescoring.scoring", "eeg")
    masks = np.zeros((2, max(1, int(seconds))), bool)
    for mask, events in zip(masks, (true, alarms), strict=True):
        for start, stop, _ in events:
            mask[int(max(start, 0)) : int(np.clip(stop, 0, mask.size))] = True
    result = scoring.EventScoring(*(annotations.Annotation(mask, 1) for mask in masks))
    return np.array([result.refTrue, result.tp, result.fp, masks.shape[1]])


def szcore_scores(of_subjects: Sequence[Array]) -> dict[str, float]:
    """Average over the subjects' summed counts, each score where it is defined."""
    each = [
        (
            share(n_found, n_events),
            share(n_found, n_found + n_false),
            share(2 * n_found, n_events + n_found + n_false),
            share(DAY * n_false, seconds),
        )
        for n_events, n_found, n_false, seconds in of_subjects
    ]
    means = np.ma.masked_invalid(each).mean(axis=0).filled(np.nan)
    return dict(zip(_NAMES, means.tolist(), strict=True))
