"""Text files, however an editor or a spreadsheet saved them."""

import math
import re
from pathlib import Path

from charset_normalizer import from_bytes

MAX_BYTES = 2**26
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]  # likeliest first


def read_text(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is over 64 MiB, too large for a table of events.")
    # The library's own ranking expects prose, and misjudges tables of numbers.
    matches = from_bytes(
        path.read_bytes(),
        cp_isolation=_ENCODINGS,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    for match in sorted(matches, key=lambda match: _ENCODINGS.index(match.encoding)):
        text = str(match)
        if re.search("[ -~]{3}", text) or not text.strip():
            lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n")
            return lines.replace("\r", "\n").rstrip("\x1a\0")
    raise ValueError(
        f"{path} is no text in UTF-8, UTF-16 or cp1252. Save the table as CSV in UTF-8."
    )
