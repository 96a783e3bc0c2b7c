"""Which channels are EEG: the known electrodes, and the contacts of other layouts."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._utils._warnings import listing, warn
from ._electrodes import is_eeg, spelling

_INTRACRANIAL = {"seeg", "ecog", "dbs"}
# Signals that nobody expects among the EEG.
_OTHER_SIGNAL = re.compile(
    r"\W*$|(E[CK]G|E[MO]G|[HV]EOG|EXG|MEG|MISC|STI|TRIG|STATUS|EVENT|MARK|MKR|AUX|RESP"
    r"|PHOTIC|PULSE|PLET|S[AP]O2|OSAT|TEMP|GSR|FLOW|AIRFLOW|CHIN|CHEST|THOR|ABD|LEG|SNOR"
    r"|NASAL|THERM|PRES|BODY|LIGHT|ACC|GYRO|BURSTS|SUPPR"
    r"|COUNTER|INTERPOLATED|RAW_CQ|[CE]Q[_.]|TIME_?STAMP|BATTERY|SYNC)|\$"
    r"|(DC|ERG|PG|SP|BP|HR|PR|IBI|VNS|POS|[LR]OC|[LR]AT|LUC|RLC|LUE)\d*\b"
)
_NUMBERED = re.compile(r"(.*?)[ _-]?\d+")
_SPARE_INPUTS = ("", "X", "CH", "CHAN", "CHANNEL")  # as in "EEG 26-REF"
_FULL_CAP = 16  # known electrodes, beside which such inputs are unused
_LEAST_SERIES, _LEAST_LAYOUT = 3, 8
EARS = ("A1", "A2", "M1", "M2")


class EegChannels(NamedTuple):
    places: list[int]
    has_contacts: bool  # so that names such as C3 may not mean places on the scalp
    doubtful: list[str]  # left out, though they may be EEG

    derivations: list[str]  # left out, since the others share another reference

    def warn_of_left_out(self, remedy: str) -> None:
        self.warn_of_doubtful(remedy)
        if self.derivations:
            warn(
                f"The channel(s) {listing(self.derivations)} are left out, since the "
                f"other electrodes share another reference. {remedy}"
            )

    def warn_of_doubtful(self, remedy: str) -> None:
        if self.doubtful:
            warn(
                f"The channel(s) {listing(self.doubtful)} are left out, since they are "
                f"no known electrodes, but may be EEG. {remedy}"
            )


def find_eeg(labels: Sequence[str], types: Mapping[str, str]) -> EegChannels:
    """Choose the known electrodes, and with them any contacts that outnumber them.

    Contacts are numbered series such as LH1, LH2, ... or BioSemi's A1 to D32, and
    whatever `types` calls intracranial. A type that is stated wins over a name.
    """
    candidates = [label for label in labels if not is_other_signal(label, types)]
    known = [label for label in candidates if is_eeg(label)]
    unknown = [label for label in candidates if not is_eeg(label)]
    if len(known) >= _FULL_CAP:
        unknown = [label for label in unknown if _series(label) not in _SPARE_INPUTS]
    sizes = Counter(map(_series, labels))
    contacts = {
        label
        for label in unknown
        if types.get(label) in _INTRACRANIAL
        or (_series(label) is not None and sizes[_series(label)] >= _LEAST_SERIES)
    }
    is_layout = len(contacts) > len(known) and len(contacts) >= _LEAST_LAYOUT
    derivations = [] if is_layout else _odd_derivations(known)
    kept = set(known) - set(derivations)
    if is_layout:  # where even a short series counts
        kept |= contacts | {label for label in unknown if _series(label) is not None}
    suspects = set(unknown) if len(unknown) > len(known) else contacts
    doubtful = [
        label
        for label in candidates
        if label not in {*kept, *derivations}
        if (label in suspects or _resembles_electrode(label))
    ]
    places = [place for place, label in enumerate(labels) if label in kept]
    return EegChannels(places, is_layout, doubtful, derivations)


def is_other_signal(label: str, types: Mapping[str, str]) -> bool:
    kind = types.get(label) or "eeg"
    if kind != "eeg":  # which MNE gives to every channel of an EDF file
        return kind not in (*_INTRACRANIAL, "csd")
    return not is_eeg(label) and _OTHER_SIGNAL.match(spelling(label)) is not None


def _odd_derivations(electrodes: list[str]) -> list[str]:
    """Return the few that lack the reference which a whole montage shares."""
    references = [spelling(label).partition("-")[2] for label in electrodes]
    references = ["ear" if name in EARS else name for name in references]
    for usual, count in Counter(references).most_common(1):
        if count >= max(_LEAST_LAYOUT, 0.75 * len(electrodes)):
            pairs = zip(electrodes, references, strict=True)
            return [label for label, own in pairs if own not in (usual, "")]
    return []


def _series(label: str) -> str | None:
    """Return "LH" for LH1 and for LH1-LH2, or None for a label without a number."""
    match = _NUMBERED.match(spelling(label))
    return match[1] if match else None


def _resembles_electrode(label: str) -> bool:
    """Spot 01 typed for O1, and a known name with an unknown word before or after."""
    name = spelling(label)
    words = re.split(r"[ _:/()\[\]]+", re.sub(r"\b0(?=[12Z]\b)", "O", name))
    return any(map(is_eeg, words))
