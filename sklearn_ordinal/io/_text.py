"""Text files, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

MAX_BYTES = 2**26
_SPACES = "[ '’]"


def read_text(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over 64 MiB, too large for a table of events.")
    raw = path.read_bytes()
    if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive. Save the table as CSV.")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    elif raw[1:8:2] == bytes(4) or raw[:8:2] == bytes(4):
        text = raw.decode("utf-16-le" if raw[0] else "utf-16-be", errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    return re.sub("\r+\n|\r", "\n", text).rstrip("\x1a\0")


def _tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFKC", cell)  # as from full-width digits
    cell = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", cell).replace("−", "-")
    return re.sub(rf"(?<=\d){_SPACES}(?=\d{{3}}(\D|$))", "", cell)


def decimal_mark(cells: Sequence[str]) -> str | None:
    """Return the mark that the numbers prove to be decimal, if any."""
    for cell in map(_tidy, cells):
        marks = re.findall("[.,]", cell)
        if not marks or ":" in cell or not re.fullmatch(r"[-+\d.,eE]+", cell):
            continue
        if len(marks) > 1 and len(set(marks)) == 1:
            return "," if marks[0] == "." else "."
        if not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell):
            return marks[-1]
    return None


def parse_number(cell: str, mark: str | None) -> float:
    """Read a number whose decimal mark is `mark`; the other one may group thousands."""
    text = _tidy(cell)
    if mark is None and re.fullmatch(r"[-+]?\d+[.,]\d{3}", text):
        raise ValueError(
            f'{cell!r} may have decimals or thousands; pass decimal="," or decimal="."'
        )
    mark = mark or "."
    group = "," if mark == "." else "."
    digits = rf"([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d*)"
    if not re.fullmatch(
        rf"[-+]?(?=[{mark}]?\d){digits}([{mark}]\d*)?([eE][-+]?\d\d?)?", text
    ):
        raise ValueError(
            f"{cell[:40]!r} is not a number with the decimal mark {mark!r}"
        )
    return float(text.replace(group, "").replace(mark, "."))
