"""The header of an EDF or BDF file.

This parser alone decides what a file holds. edfio hides the annotation signals, which
locate the gaps, and leaves a signal uncalibrated if its range has a decimal comma.
"""

import math
import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

_STARTDATE = re.compile(r"Startdate +\d\d?-[a-z]{3}-(\d{4})", re.I)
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
    size: int  # in bytes
    start_time: datetime | None

    @property
    def widths(self) -> list[int]:
        """The bytes that each signal takes in a data record."""
        return [int(s["n_samples"]) * (2 + self.is_bdf) for s in self.signals]

    @property
    def data_signals(self) -> list[int]:
        """The places of the signals that hold samples."""
        return [i for i, s in enumerate(self.signals) if not holds_annotations(s)]


def decode_text(raw: bytes) -> str:
    """The standard asks for ASCII or UTF-8, but devices also write Latin-1."""
    try:
        return raw.decode().strip(" \0")
    except UnicodeDecodeError:
        return raw.decode("latin-1").strip(" \0")


def is_edf(first_bytes: bytes) -> bool:
    return first_bytes[:8].rstrip(b" \0") in (b"0", b"\xffBIOSEMI")


def parse_number(text: str) -> float:
    number = float(text.replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is no finite number")
    return number


def holds_annotations(signal: dict[str, str]) -> bool:
    return signal["label"] in ("EDF Annotations", "BDF Annotations")


def _field(raw: bytes) -> str:
    return decode_text(raw.lstrip(b"\0").partition(b"\0")[0])  # NUL ends a C string


def _start_time(stamp: str, recording: str) -> datetime | None:
    """Read "dd.mm.yyhh.mm.ss", with the century that EDF+ gives in `recording`."""
    fields = re.findall(r"\d\d| \d|yy", stamp, re.I)
    try:
        day, month, short_year, hour, minute, second = fields
        year = None
        if short_year.lower() != "yy":
            year = int(short_year) + (1900 if int(short_year) >= 85 else 2000)
        if stated := _STARTDATE.match(recording):
            is_same = year is None or int(stated[1]) % 100 == year % 100
            year = int(stated[1]) if is_same else year
        return datetime(
            year or 0, int(month), int(day), int(hour), int(minute), int(second)
        )
    except ValueError:
        return None


def read_header(path: Path) -> Header:
    try:
        return _parse(path)
    except (ValueError, ZeroDivisionError) as error:
        raise ValueError(
            f"{path} is not an EDF or BDF file, or its header is damaged ({error})."
        ) from error


def _parse(path: Path) -> Header:
    with path.open("rb") as file:
        fixed = file.read(256)
        n_signals = int(_field(fixed[252:256]))
        signals: list[dict[str, str]] = [{} for _ in range(n_signals)]
        for name, width in _WIDTHS.items():
            for signal in signals:
                signal[name] = _field(file.read(width))
    header = Header(
        is_bdf=fixed[0] == 255,
        has_gaps=fixed[195:197] == b"+D",
        record_seconds=parse_number(_field(fixed[244:252])),
        signals=signals,
        n_records=0,
        n_promised=int(_field(fixed[236:244])),
        size=int(_field(fixed[184:192])),
        start_time=_start_time(fixed[168:184].decode("latin-1"), _field(fixed[88:168])),
    )
    if min(header.widths, default=0) < 0:
        raise ValueError("a signal has a negative number of samples")
    n_bytes = path.stat().st_size - header.size
    needed = 256 * (1 + n_signals)
    padded = header.size > needed and n_bytes == header.n_promised * sum(header.widths)
    if header.size != needed and not padded:
        raise ValueError(
            f"it gives its own size as {header.size} bytes, but {n_signals} signals "
            f"take {needed}"
        )
    return header._replace(n_records=n_bytes // sum(header.widths))
