"""Input that is accepted, but whose axes, columns or channels look like a mistake."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._utils._typing import Array
from .._utils._warnings import listing, warn
from ._electrodes import is_eeg

_NO_SIGNAL = re.compile(
    r"(time ?stamp|date ?time|times?|t|secs?|seconds?|ms|samples?|index|idx|id|unnamed"
    r"|y|labels?|target|class|category|condition|epoch|trial|subject|patient|group"
    r"|event|marker|trigger|stim|status|seizure|stage)(\b.*|_.*)?"
)
_TRANSPOSE = "Time runs along the last axis: should you transpose it?"


def warn_of_channels(doubts: Mapping[str, str]) -> None:
    for doubt in dict.fromkeys(doubts.values()):
        names = [name for name in doubts if doubts[name] == doubt]
        warn(f"The channel(s) {listing(names)} {doubt}.")


def _odd_columns(columns: Sequence[Any]) -> list[str]:
    """Return the columns whose names promise times, labels or the like."""
    names = [str(column) for column in columns]
    stems = [re.sub(r"[-+]?[\d.]+", "#", name) for name in names]
    counts = Counter(stems)
    commonest, count = counts.most_common(1)[0] if names else ("", 0)
    if "#" in commonest and count >= max(32, len(names) - 5):
        # The samples are X1 ... X178 or so, and the few other columns are not.
        pairs = zip(names, stems, strict=True)
        return [name for name, stem in pairs if stem != commonest and not is_eeg(name)]
    has_axes = {"x", "y"} <= {name.lower() for name in names}  # as a motion sensor has
    odd = []
    for name, stem in zip(names, stems, strict=True):
        match = _NO_SIGNAL.fullmatch(name.strip().lower())
        if match and counts[stem] == 1 and not (has_axes and match[1] == "y"):
            odd.append(name)
    return odd


def _counts_time(column: Array) -> bool:
    """Return whether values rise in even steps, as a clock's do."""
    if column.ndim != 1 or len(column) < 32 or column.dtype.kind not in "iuf":
        return False
    steps = np.diff(column.astype(float))
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0))


def column_doubts(frame: Any) -> dict[str, str]:
    """Say which columns of a recording's data frame are no signals."""
    columns = list(frame.columns)
    odd = _odd_columns(columns)
    if len(columns) > 1 and _counts_time(np.asarray(frame[columns[0]])[:256]):
        odd.append(str(columns[0]))
    return dict.fromkeys(odd, "look like times or labels, not signals. Drop them")


def _is_time_axis(index: Any) -> bool:
    """Return whether the labels of a pandas axis are dates, or are named as times."""
    kinds = ("datetime64", "datetime", "date", "timedelta64", "period", "time")
    name = str(getattr(index, "name", "")).lower()
    named = re.fullmatch(r"(date|time|timestamp|datetime|seconds)(\b.*|_.*)?", name)
    return getattr(index, "inferred_type", None) in kinds or named is not None


def warn_of_table(X: Any, n_rows: int, n_times: int) -> None:
    """Doubt a table whose rows are taken for series."""
    columns = list(getattr(X, "columns", ()))
    if 2 * sum(is_eeg(str(column)) for column in columns) > len(columns):
        warn(
            f"The columns of X are electrodes, but its {n_rows} rows are read as "
            f"epochs of {n_times} samples. For a recording use io.make_epochs, or "
            "transpose it to one epoch: X.to_numpy().T[None]."
        )
        return
    if _is_time_axis(getattr(X, "index", None)) and not _is_time_axis(X.columns):
        warn(
            f"The index of X holds times, but its {n_rows} rows are read as epochs, "
            f"and its {n_times} columns as their samples. If time runs down the rows, "
            "pass X.T for an epoch of each column, or use time_course or "
            "io.make_epochs. If not, pass X.to_numpy()."
        )
        return
    # Few columns beside very many rows are more likely channels than samples.
    rows_per_column = 16 if n_times <= 32 else 100
    if n_times <= 64 and n_rows >= max(256, rows_per_column * n_times):
        warn(f"The input has {n_rows} series of {n_times} samples. {_TRANSPOSE}")
    if odd := _odd_columns(columns):
        warn(
            f"The column(s) {listing(odd)} of X are read as samples of each epoch. If "
            "they hold labels, times or the like, drop them."
        )


def warn_if_transposed(n_channels: int, n_times: int, what: str) -> None:
    """Doubt unnamed channels that far outnumber their samples."""
    many = n_times <= 64 < n_channels and n_channels >= 2 * n_times
    if many or n_channels >= max(32, 4 * n_times):
        warn(f"{what} has {n_channels} channels of {n_times} samples. {_TRANSPOSE}")
