"""The summary files of CHB-MIT, each of which covers many recordings."""

import re
from pathlib import Path

from .._data._events import Annotation

# All are matched against single lines, stripped of what a spreadsheet adds.
_FILE = re.compile(r"\W*File +Name *: *(.*)", re.I)
_COUNT = re.compile(r"\W*Number +of +Seizures[^:]*: *(\d+)", re.I)
_TIME = re.compile(r"\W*Seizure ?\d* ?(Start|End) +Time *:(.*)", re.I)
_SECONDS = re.compile(r" *(\d+(?:\.\d+)?) ?(?:s|secs?|seconds?)?", re.I)


def _lines(text: str) -> list[str]:
    return [" ".join(line.split()).rstrip(' ",;') for line in text.split("\n")]


def is_summary(text: str) -> bool:
    if not re.search(r"Number\s+of\s+Seizures", text, re.I):
        return False
    return any(map(_FILE.match, _lines(text)))


def read_summary(text: str, path: Path) -> dict[str, list[Annotation]]:
    """Return the seizures of each file, by its name in lower case without a suffix."""
    blocks: list[tuple[str, int, list[tuple[int, str]]]] = []
    for number, line in enumerate(_lines(text), start=1):
        if name := _FILE.match(line):
            blocks.append((Path(name[1]).stem.lower(), number, []))
        elif blocks:
            blocks[-1][2].append((number, line))
    return {name: _seizures(first, lines, path) for name, first, lines in blocks}


def _seizures(first: int, lines: list[tuple[int, str]], path: Path) -> list[Annotation]:
    times: list[float] = []
    announced = None
    for number, line in lines:
        if count := _COUNT.match(line):
            announced = int(count[1])
        elif time := _TIME.match(line):
            is_end = len(times) % 2
            seconds = _SECONDS.fullmatch(time[2])
            if (
                not seconds
                or time[1].lower() != ("start", "end")[is_end]
                or (is_end and float(seconds[1]) < times[-1])
            ):
                raise ValueError(
                    f"Line {number} of {path} should give the "
                    f"{('start', 'end')[is_end]} of a seizure in seconds, but reads "
                    f"{line.strip()[:60]!r}."
                )
            times.append(float(seconds[1]))
    if announced is None:
        raise ValueError(
            f"Line {first} of {path} begins a file with no Number of Seizures."
        )
    if announced != len(times) / 2:
        raise ValueError(
            f"Line {first} of {path} begins a file that announces {announced} "
            f"seizure(s), but gives {len(times)} starts and ends."
        )
    return [
        Annotation(a, b, "sz") for a, b in zip(times[::2], times[1::2], strict=True)
    ]
