"""Input whose axes, rows or columns cannot be what its form says."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._utils._messages import listing
from .._utils._typing import Array
from ._electrodes import is_eeg

_NO_SIGNAL = re.compile(
    r"(time ?stamp|date ?time|times?|t|secs?|seconds?|ms|samples?|index|idx|id|unnamed"
    r"|y|labels?|target|class|category|condition|epoch|trial|subject|patient|group"
    r"|event|marker|trigger|stim|status|seizure|stage)(\b.*|_.*)?"
)
_TIME = re.compile(r"(date|time|timestamp|timepoints?|datetime|seconds|t)(\b.*|_.*)?")
_JITTER_SECONDS = 0.5  # of time stamps, which devices send in packets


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
    doubt = (
        "look like times or labels, not signals. Drop them, or if they are signals, "
        "pass io.Recording(frame.to_numpy().T, channel_names=...)"
    )
    return dict.fromkeys(odd, doubt)


def refuse_several_series(data: Any) -> None:
    """Refuse a pandas object whose index says that its rows are not one series."""
    if not hasattr(data, "iloc"):
        return
    index = data.index
    outer = [index.get_level_values(level) for level in range(index.nlevels - 1)]
    if any(level.nunique() > 1 for level in outer):
        fault = "has several ids"
    elif data.ndim == 2 and _goes_back(index.get_level_values(-1)):
        fault = "starts again, or runs backwards"
    else:
        return
    raise ValueError(
        f"The index of the data frame {fault}, so its rows are not one series in the "
        "order of time. For several series use io.from_long. For one, put the rows in "
        "order and call reset_index(drop=True)."
    )


def _goes_back(index: Any) -> bool:
    return index.dtype.kind in "iufmM" and not index.is_monotonic_increasing


def refuse_other_clock(data: Any, sfreq: float) -> None:
    """Refuse a pandas object whose dates contradict the rate. They may jitter."""
    index: Any = data.index if hasattr(data, "iloc") else np.empty(0)
    if index.dtype.kind not in "mM" or len(index) < 2:
        return
    steps = np.diff(index.values) / np.timedelta64(1, "s")
    if steps.max() > _JITTER_SECONDS + 1.5 / sfreq:
        raise ValueError(
            f"The index of the data frame jumps by {steps.max():g} s after "
            f"{index[steps.argmax()]}. Declare the gap with stretches= of "
            "io.Recording, or drop the index to ignore it."
        )
    if abs(steps.sum() - steps.size / sfreq) > _JITTER_SECONDS + 0.02 * steps.sum():
        raise ValueError(
            f"The index of the data frame runs at {1 / steps.mean():g} Hz, but sfreq= "
            f"at {sfreq:g} Hz. Correct the rate, or drop the index."
        )


def _is_time_axis(index: Any) -> bool:
    """Return whether the labels of a pandas axis are dates, or are named as times."""
    kinds = ("datetime64", "datetime", "date", "timedelta64", "period", "time")
    innermost = index.get_level_values(-1) if hasattr(index, "nlevels") else None
    name = str(getattr(innermost, "name", "")).lower()
    is_dated = getattr(innermost, "inferred_type", None) in kinds
    return is_dated or _TIME.fullmatch(name) is not None


def refuse_other_tables(frame: Any) -> None:
    """Refuse a data frame whose labels say that its rows are no series."""
    columns, (n_rows, n_times) = list(frame.columns), frame.shape
    names = list(map(str, columns))
    if 2 * sum(is_eeg(name) or name.startswith("EEG") for name in names) > len(names):
        raise ValueError(
            f"The columns of X are electrodes, but its {n_rows} rows would be read as "
            f"epochs of {n_times} samples. For a recording use io.make_epochs, or "
            "transpose it to one epoch: X.to_numpy().T[None]."
        )
    if _is_time_axis(getattr(frame, "index", None)) and not _is_time_axis(
        frame.columns
    ):
        raise ValueError(
            f"The index of X holds times, but its {n_rows} rows would be read as "
            f"epochs, and its {n_times} columns as their samples. If time runs down "
            "the rows, pass X.T for an epoch of each column, or use time_course, "
            "io.make_epochs or io.from_long. If not, pass X.to_numpy()."
        )
    if odd := _odd_columns(columns):
        raise ValueError(
            f"The column(s) {listing(odd)} of X look like labels or times, but would "
            "be read as samples of each epoch. Drop them, or if they are samples, pass "
            "X.to_numpy()."
        )


def looks_transposed(n_channels: int, n_times: int) -> bool:
    many = n_times <= 64 < n_channels and n_channels >= 2 * n_times
    return many or n_channels >= max(32, 4 * n_times)


def refuse_transposed(n_channels: int, n_times: int, what: str, declared: str) -> None:
    """Refuse a bare array whose channels far outnumber their samples.

    `declared` is the public class that declares such a layout.
    """
    if looks_transposed(n_channels, n_times):
        raise ValueError(
            f"{what} has {n_channels} channels of {n_times} samples. Time runs along "
            "the last axis: should you transpose it? If the layout is right, declare "
            f"it by passing an io.{declared}."
        )
