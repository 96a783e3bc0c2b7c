"""The signal headers of an EDF or BDF file.

edfio hides those of the annotation signals, which locate the gaps, and leaves a
signal uncalibrated, silently, if its range is written with a decimal comma.
"""

from pathlib import Path
from typing import NamedTuple

_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "n_samples": 8,
    "reserved": 32,
}


class Header(NamedTuple):
    is_bdf: bool
    has_gaps: bool  # EDF+D: may have
    record_seconds: float
    signals: list[dict[str, str]]
    n_records: int  # the whole ones that the file holds
    n_promised: int

    @property
    def size(self) -> int:
        return 256 * (1 + len(self.signals))

    @property
    def widths(self) -> list[int]:
        """The bytes that each signal takes in a data record."""
        return [int(s["n_samples"]) * (2 + self.is_bdf) for s in self.signals]


def decode_text(raw: bytes) -> str:
    """The standard asks for ASCII or UTF-8, but devices also write Latin-1."""
    try:
        return raw.decode().strip(" \0")
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip(" \0")


def parse_number(text: str) -> float:
    return float(text.replace(",", "."))


def holds_annotations(signal: dict[str, str]) -> bool:
    return signal["label"] in ("EDF Annotations", "BDF Annotations")


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        n_signals = int(decode_text(fixed[252:256]))
        signals: list[dict[str, str]] = [{} for _ in range(n_signals)]
        for name, width in _WIDTHS.items():
            for signal in signals:
                signal[name] = decode_text(file.read(width))
    header = Header(
        is_bdf=fixed[0] == 255,
        has_gaps=fixed[195:197] == b"+D",
        record_seconds=parse_number(decode_text(fixed[244:252])),
        signals=signals,
        n_records=0,
        n_promised=int(decode_text(fixed[236:244])),
    )
    return header._replace(
        n_records=(path.stat().st_size - header.size) // sum(header.widths)
    )
