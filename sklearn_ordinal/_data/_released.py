"""Every rule that exists only so that programs for an earlier release give the same.

The first release knew rates and channel names only from MNE's objects. Slices of a
recording, the epochs of `make_epochs` and lists of recordings were bare arrays then,
so their columns were named ch0, ch1, ... and nothing about them was refused. Such input
is called *numbered* here. The rest of the package carries that flag, and asks this
module what follows from it.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .._utils._typing import Array
from ._channels import name_channels
from ._description import EVERYTHING, Description
from ._epoch_array import EpochArray, carried_description, describe, is_numbered
from ._mne import is_mne
from ._recording import Recording, description_of

# The differences that the first release refused, wherever it could see them.
_ALWAYS_REFUSED = EVERYTHING - {"units"}


class Arrival(NamedTuple):
    """How much of some epochs' description the first release would have seen."""

    from_mne: bool = False
    numbered: bool = False

    @classmethod
    def of(cls, X: Any) -> "Arrival":
        return cls(from_mne=is_mne(X), numbered=is_numbered(X))

    @classmethod
    def of_list(cls, items: Sequence[Any]) -> "Arrival":
        if all(map(is_mne, items)):
            return cls(from_mne=True)
        were_bare = (is_numbered(x) or carried_description(x) is None for x in items)
        return cls(numbered=any(were_bare))

    @property
    def refused_in_a_list(self) -> Collection[str]:
        return _ALWAYS_REFUSED if self.from_mne else ()

    @property
    def shows_rate(self) -> bool:
        return not self.numbered

    def column_channels(self, given: Any, description: Description) -> tuple[str, ...]:
        """Name the channels in the columns; `given` is the `channel_names` option."""
        shows_names = given is True or (given is None and not self.numbered)
        carried = description.channel_names if shows_names else None
        return name_channels(given, carried, description.n_channels)

    def column_rate(self, given: Any, sfreq: float | None) -> float | None:
        """Return the rate if it names a spectrum's columns, or None for bins."""
        return sfreq if self.shows_rate or given is True else None

    def describe(self, array: Array, description: Description) -> EpochArray:
        """Describe samples so that they arrive at another estimator in the same way."""
        return describe(array, description, self.numbered)


AS_MADE_EPOCHS = Arrival(numbered=True)


class Rules:
    """Other channels, rates and units are errors, and columns get the real names."""

    refused: Collection[str] = EVERYTHING  # among members, chunks and recordings

    def arrival(self, arrival: Arrival, given_names: Any) -> Arrival:
        return arrival._replace(numbered=False)

    def described(self, description: Description, sfreq: Any) -> Description:
        """Add the `sfreq` parameter to what the input carries."""
        return description.declaring(sfreq)

    def refused_after_fit(self, now: Arrival, in_fit: Arrival) -> Collection[str]:
        return EVERYTHING

    def refuses_contradictions(self, arrival: Arrival) -> bool:
        """Return whether a parameter must agree with the rate and the names carried."""
        return True


class FirstReleaseRules(Rules):
    """The eight estimators of the first release only warn of what they accepted."""

    refused = ()

    def arrival(self, arrival: Arrival, given_names: Any) -> Arrival:
        return arrival._replace(numbered=arrival.numbered and given_names is not True)

    def described(self, description: Description, sfreq: Any) -> Description:
        return description

    def refused_after_fit(self, now: Arrival, in_fit: Arrival) -> Collection[str]:
        return _ALWAYS_REFUSED if now.from_mne and in_fit.from_mne else {"count"}

    def refuses_contradictions(self, arrival: Arrival) -> bool:
        return arrival.from_mne


CURRENT = Rules()
FIRST_RELEASE = FirstReleaseRules()


def missing_from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Return what a fitted estimator of the first release did not store."""
    if "_carried_names" not in state or "_numbered" in state:
        return {}
    from_mne = state["_carried_names"] is not None
    return {"units_": None, "_numbered": False, "_fitted_on_mne": from_mne}


def arrival_of_recording(recording: Recording) -> Arrival:
    return Arrival(numbered=recording._numbered)


def column_channels(recording: Recording, given: Any) -> tuple[str, ...]:
    """Name a recording's channels in the columns of a time course."""
    arrival = arrival_of_recording(recording)
    description = description_of(recording)
    # Checks that given names do not swap the carried ones.
    name_channels(
        given,
        description.channel_names,
        recording.shape[0],
        strict=not arrival.numbered,
    )
    return arrival.column_channels(given, description)


def refused_between(recordings: Sequence[Recording]) -> Collection[str]:
    """Return in what recordings must not differ, if they are cut or streamed as one."""
    were_bare = any(recording._numbered for recording in recordings)
    return {"count"} if were_bare else _ALWAYS_REFUSED


def counts_samples(data: Any, sfreq: float | None) -> bool:
    """Return whether the times of a result stay in samples, though a rate is known."""
    return sfreq is None and is_numbered(data)


def without_rate(recording: Recording) -> Recording:
    bare = Recording(recording)
    bare.sfreq = None
    return bare


def on_released_time_axis(
    recording: Recording, data: Any, sfreq: float | None
) -> Recording:
    """Return the recording that was opened from `data`, as its results are timed."""
    return without_rate(recording) if counts_samples(data, sfreq) else recording
