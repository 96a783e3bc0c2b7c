"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

SECONDS_SUFFIX = re.compile(r"(?<=[\d.]) ?(s|secs?|seconds?)$")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d*)([{mark}]\d*)?"
        r"([eE][-+]?\d\d?)?"
    )
    for mark, group in (".,", ",.")
}


def tidy(cell: str) -> str:
    """Undo full-width digits, a spreadsheet's text guards, and spaced thousands."""
    if cell.isascii() and cell.replace(".", "").isdigit():
        return cell
    cell = unicodedata.normalize("NFKC", cell).strip()
    cell = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", cell).replace("−", "-")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", cell)


def _proven_mark(cells: Iterable[str]) -> str | None:
    for cell in map(tidy, cells):
        number = SECONDS_SUFFIX.sub("", cell)
        marks = re.findall("[.,]", number)
        if not marks or not re.fullmatch(r"[-+\d.,eE]+", number):
            continue
        if len(marks) > 1 and len(set(marks)) == 1:  # so this one groups thousands
            return "," if marks[0] == "." else "."
        if not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", number):
            return marks[-1]
    return None


def decimal_mark(
    times: Sequence[str], other_cells: Iterable[str], separator: str | None
) -> str | None:
    """Return the mark of a table's times, or None if 1.234 could be either."""
    if mark := _proven_mark(times):
        return mark
    if separator == ";" and (mark := _proven_mark(other_cells)):
        return mark
    usual, unusual = ",." if separator == ";" else ".,"
    return None if any(unusual in cell and ":" not in cell for cell in times) else usual


def read_number(cell: str, mark: str | None) -> float:
    """Read a number whose decimal mark is `mark`; the other one may group thousands."""
    text = tidy(cell)
    if mark is None and re.fullmatch(r"[-+]?\d+[.,]\d{3}", text):
        raise ValueError(
            f'{cell!r} may have decimals or thousands; pass decimal="," or decimal="."'
        )
    mark = mark or "."
    if not _NUMBER[mark].fullmatch(text):
        hint = f" with the decimal mark {mark!r}" if re.search("[.,]", text) else ""
        raise ValueError(f"{cell[:40]!r} is not a number{hint}")
    return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
