"""Events on their way back to MNE."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._data._intervals import check_events
from .._data._mne import is_mne
from .._data._recording import Recording, clock_of
from .._utils._extras import import_extra


def to_annotations(events: Iterable[Sequence], raw: Any) -> Any:
    """Turn events into annotations on the clock of an `mne.io.Raw`.

    Our events count from the first sample, and MNE's from the start of the
    measurement, which differs after a crop.

    Parameters
    ----------
    events : sequence of (start, stop) or (start, stop, text)
        In seconds from the first sample of `raw`. One without text reads "event".
    raw : mne.io.Raw
        The recording; it is not changed.

    Returns
    -------
    annotations : mne.Annotations
        For `raw.set_annotations`.

    See Also
    --------
    write_events : Writes them as a table.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from sklearn_ordinal.io import to_annotations
    >>> info = mne.create_info(1, 100)
    >>> raw = mne.io.RawArray(np.zeros((1, 1000)), info, verbose=False)
    >>> to_annotations([(2, 5, "sz")], raw).duration
    array([3.])
    """
    if not (is_mne(raw) and hasattr(raw, "n_times")):
        raise TypeError(f"raw must be an mne.io.Raw, got {type(raw).__name__}.")
    clock = clock_of(Recording(raw))
    checked = check_events(events, "events", clock)
    for event in checked:
        if event.stop < 0 or event.start > clock.end_or(0):
            raise ValueError(
                f"The event {event.start, event.stop} lies outside the {clock.end:g} s "
                "of raw. Give events in seconds from its first sample."
            )
    date = raw.info["meas_date"]
    # Without a date, MNE counts new annotations from the first sample itself.
    offset = clock.mne_offset if date else 0
    return import_extra("mne", "eeg").Annotations(
        [event.start + offset for event in checked],
        [event.stop - event.start for event in checked],
        [event.text or "event" for event in checked],
        orig_time=date,
    )
