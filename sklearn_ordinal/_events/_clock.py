"""How the other ways of telling time meet a recording's own: seconds from its start."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ._annotations import Annotation
from ._stretches import Stretch, to_seconds

DAY = 86400


def seconds_between(start: datetime, other: datetime) -> float:
    """Subtract two dates; if only one has a time zone, the other shares it."""
    if (start.tzinfo is None) != (other.tzinfo is None):
        start = start.replace(tzinfo=None)
        other = other.replace(tzinfo=None)
    return (other - start).total_seconds()


def started_apart(what: str, origin: datetime, start: datetime) -> ValueError:
    return ValueError(
        f"{what} {origin}, but the recording starts on {start}. If they belong "
        "together, give the events as (start, stop, text), as io.read_events returns "
        "them without recording=."
    )


class Clock(NamedTuple):
    """What is known of the recording that some events belong to."""

    path: PurePath | None = None
    start_time: datetime | None = None
    end: float | None = None
    sfreq: float | None = None
    stretches: Sequence[Stretch] = ()
    annotations: Sequence[Annotation] = ()
    # MNE counts from the start of the measurement, so after a crop this is not 0.
    mne_offset: float = 0.0

    def end_or(self, default: float) -> float:
        return default if self.end is None else self.end

    @property
    def start_of_day(self) -> float:
        """The seconds from midnight to the first sample."""
        start = self.start_time or datetime.min
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        return (start - midnight).total_seconds()

    def time_of_sample(self, sample: float) -> float:
        return float(to_seconds(np.array(sample), self.sfreq or 1, self.stretches))

    def placed(
        self, events: list[Annotation], origin: datetime | None
    ) -> list[Annotation]:
        """Count from the first sample those events that count from something else."""
        if self._are_on_the_clock_of_mne(events):
            return shifted(events, -self.mne_offset)
        if origin and self.start_time:
            apart = seconds_between(self.start_time, origin)
            if abs(apart + self.mne_offset) < DAY:
                return shifted(events, apart)
            raise started_apart("The events count from", origin, self.start_time)
        return events

    def _are_on_the_clock_of_mne(self, events: list[Annotation]) -> bool:
        """Return whether they repeat the Raw's own annotations, at MNE's onsets."""
        if not self.mne_offset:
            return False
        known = {(round(e.stop, 4), e.text) for e in self.annotations}

        def n_known(shift: float) -> int:
            return sum((round(e.stop - shift, 4), e.text) in known for e in events)

        return n_known(self.mne_offset) > n_known(0)


def shifted(events: Sequence[Annotation], seconds: float) -> list[Annotation]:
    return [Annotation(e.start + seconds, e.stop + seconds, e.text) for e in events]
