"""EEG electrodes: how devices spell them, which channels they are, where they lie."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from .._utils._messages import import_extra, listing, warn
from .._utils._typing import Array

_ELECTRODE = re.compile(
    r"(Fp|O|I|N)[z12]|(AF|F|P|PO)(z|[1-9]|10)|(FC|C|CP)[z1-6]|(FT|T|TP)([7-9]|10)|[TAM][12]"
    r"|(AFp|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(z|[1-9]h?|10h?)"
)
_RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# POL is Nihon Kohden's, and RAW_ is Muse's.
_TYPE = re.compile(r"^(EEG[ :_.-]*|POL +|RAW_(?!CQ))(?=.)")
_OPENBCI = re.compile(r" *EXG Channel \d+", re.I)  # its only name for an electrode
_REFERENCE = re.compile(r"[ :_-]+(REF\d?|LE|AR|AV|AVG|AVE|CAR|ORG|G2)$")
_STIMULUS = re.compile(r"status|trig(ger)?s?|markers?|stim|sti[ _]?\d+", re.I)

_INTRACRANIAL = {"seeg", "ecog", "dbs"}
# Signals that nobody expects among the EEG.
_OTHER_SIGNAL = re.compile(
    r"\W*$|(E[CK]G|E[MO]G|[HV]EOG|EXG|MEG|MISC|STI|TRIG|STATUS|EVENT|MARK|MKR|AUX|RESP"
    r"|PHOTIC|PULSE|PLET|S[AP]O2|OSAT|TEMP|GSR|FLOW|AIRFLOW|CHIN|CHEST|THOR|ABD|LEG|SNOR"
    r"|NASAL|BREATH|PPG|THERM|PRES|BODY|LIGHT|ACC|GYRO|BURSTS|SUPPR"
    r"|COUNTER|INTERPOLATED|RAW_CQ|[CE]Q[_.]|TIME_?STAMP|BATTERY|SYNC)|\$"
    r"|(DC|ERG|PG|SP|BP|HR|PR|IBI|VNS|POS|[LR]OC|[LR]AT|LUC|RLC|LUE)\d*\b"
)
_NUMBERED = re.compile(r"(.*?)[ _-]?\d+")
_SPARE_INPUTS = ("", "X", "CH", "CHAN", "CHANNEL")  # as in "EEG 26-REF"
_FULL_CAP = 16  # known electrodes, beside which such inputs are unused
_LEAST_SERIES, _LEAST_LAYOUT = 3, 8
EARS = ("A1", "A2", "M1", "M2")


def _electrode(text: str) -> str | None:
    name = text.strip(". ").replace("FP", "Fp").replace("Z", "z").replace("H", "h")
    name = _RENAMED.get(name, name)
    return name if _ELECTRODE.fullmatch(name) else None


@lru_cache(maxsize=4096)
def spelling(label: str) -> str:
    """Return what all spellings of a label share, such as "Fp1" or "T8-P8"."""
    text = _TYPE.sub("", label.strip().upper()).rstrip(". ")
    # A number tells repeated labels apart, but "GRID-1" and "GRID-2" are two channels.
    bare = _REFERENCE.sub("", re.sub(r"-\d$", "", text))
    first, *rest = parts = re.split(" *[-:] *", bare)
    if len(parts) <= 2 and (name := _electrode(first)):
        return "-".join([name, *(_electrode(part) or part for part in rest)])
    return _REFERENCE.sub("", text)


def is_eeg(label: str) -> bool:
    """Return whether a label names a known electrode, against any reference."""
    return _ELECTRODE.fullmatch(spelling(label).partition("-")[0]) is not None


@lru_cache(maxsize=4096)
def is_stimulus(label: str) -> bool:
    """Return whether a label names a channel of triggers, as BDF's "Status" does."""
    return _STIMULUS.fullmatch(label.strip()) is not None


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
    known = known or list(filter(_OPENBCI.fullmatch, candidates))
    unknown = [label for label in candidates if label not in known]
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
    if is_eeg(label) or _OPENBCI.fullmatch(label):
        return False
    return _OTHER_SIGNAL.match(spelling(label)) is not None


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


@cache
def _standard_montage() -> Any:
    channels = import_extra("mne", "eeg").channels
    known = channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in known else "standard_1005"  # renamed
    return channels.make_standard_montage(name)


def standard_positions(names: Sequence[str]) -> dict[str, Array]:
    """Return the place of each name that is one electrode of the 10-05 system."""
    places = _standard_montage().get_positions()["ch_pos"]
    return {name: places[spelling(name)] for name in names if spelling(name) in places}


def placed_info(names: Sequence[str], sfreq: float) -> Any:
    """Return an `mne.Info`: EEG at its standard place, and "misc" for other names."""
    mne, positions = import_extra("mne", "eeg"), standard_positions(names)
    types = ["eeg" if name in positions else "misc" for name in names]
    info = mne.create_info(list(names), sfreq, types)
    if positions:
        landmarks = _standard_montage().get_positions() | {"ch_pos": positions}
        info.set_montage(mne.channels.make_dig_montage(**landmarks))
    return info
