"""Names of EEG electrodes, however devices spell them."""

import re
from functools import lru_cache

_ELECTRODE = re.compile(
    r"(Fp|O|I|N)[z12]|(AF|F|P|PO)(z|[1-9]|10)|(FC|C|CP)[z1-6]|(FT|T|TP)([7-9]|10)|[TAM][12]"
    r"|(AFp|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(z|[1-9]h?|10h?)"
)
_RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_TYPE = re.compile(r"^(EEG[ :_.-]*|POL +)(?=.)")  # POL is Nihon Kohden's
_REFERENCE = re.compile(r"[ :_-]+(REF\d?|LE|AR|AV|AVG|AVE|CAR|ORG|G2)$")
_STIMULUS = re.compile(r"status|trig(ger)?s?|markers?|stim|sti[ _]?\d+", re.I)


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
