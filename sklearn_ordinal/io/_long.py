"""Epochs from a long table, which has a row for each id and time."""

from datetime import date
from typing import Any

import numpy as np

from .._data._description import Description
from .._data._epoch_array import with_description
from .._data._missing import refuse_missing_labels
from .._data._samples import Origin, as_numeric, check_samples, to_float
from .._utils._numbers import run_bounds
from .._utils._params import check_bool, check_real
from .._utils._typing import Array

_JITTER = 0.3  # of a step, as times have that were rounded to milliseconds


def from_long(
    frame: Any,
    id: Any = None,
    *,
    time: Any = None,
    sfreq: float | None = None,
    allow_uneven: bool = False,
) -> tuple[Any, Array]:
    """Make an epoch of each id in a long table, with a channel for each other column.

    The rows may come in any order.

    Parameters
    ----------
    frame : pandas or polars data frame
        A row for each id and time. Select the columns first, if some are no signals.
    id, time : str, default=None
        The columns, or the levels of the index, that hold them. By default they are
        the two levels of a pandas MultiIndex.
    sfreq : float, default=None
        Sampling rate in Hz. Evenly spaced dates and durations give it themselves.
    allow_uneven : bool, default=False
        Take the rows as consecutive samples, even if their times are not evenly spaced.

    Returns
    -------
    X : EpochArray of shape (n_ids, n_channels, n_times), or list
        A list if the lengths differ.
    ids : ndarray of shape (n_ids,)
        The id of each epoch, in sorted order.

    See Also
    --------
    make_epochs : Cuts continuous recordings into epochs.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_ordinal.io import from_long
    >>> table = {"machine": list("abab"), "t": [1, 0, 0, 1], "heat": [5, 6, 7, 8]}
    >>> X, ids = from_long(pd.DataFrame(table), id="machine", time="t")
    >>> X[:, 0].tolist(), ids.tolist(), X.channel_names
    ([[7.0, 5.0], [6.0, 8.0]], ['a', 'b'], ('heat',))
    """
    frame, id, time = _with_key_columns(frame, id, time)
    codes, ids = _numbered(frame[id], id)
    times = _values(frame[time])
    refuse_missing_labels(times, f"The column {time!r}", "row(s)")
    if times.dtype.kind not in "iufmM":
        raise ValueError(
            f"time= must hold numbers, dates or durations, got {times[0]!r}. Convert "
            "it, as pandas.to_datetime does."
        )
    order = np.argsort(times)
    order = order[np.argsort(codes[order], kind="stable")]
    allow_uneven = check_bool(allow_uneven, "allow_uneven")
    sfreq = None if sfreq is None else check_real(sfreq, "sfreq")
    steps = _even_steps(times[order], codes[order], ids, allow_uneven)
    is_timed = steps.size and times.dtype.kind in "mM"
    rate = _rate_of(steps, ids.size, sfreq) if is_timed else None

    channels = [column for column in frame.columns if column not in (id, time)]
    if not channels:
        raise ValueError(f"frame has no column of samples beside {id!r} and {time!r}.")
    samples = np.stack([_samples(frame[name], name)[order] for name in channels])
    description = Description(len(channels), rate, tuple(map(str, channels)))
    description = description.declaring(sfreq)
    lengths = np.bincount(codes)
    if np.ptp(lengths):
        epochs = np.split(samples, np.cumsum(lengths)[:-1], axis=1)
        return [with_description(epoch, description) for epoch in epochs], ids
    stacked = samples.reshape(len(channels), ids.size, -1).swapaxes(0, 1)
    return with_description(np.ascontiguousarray(stacked), description), ids


def _numbered(column: Any, name: Any) -> tuple[Array, Array]:
    """Return each row's place among the sorted ids, and those."""
    if hasattr(column, "iloc"):
        codes, ids = column.factorize(sort=True)
        is_missing = codes < 0
    else:
        codes, ids = column.rank("dense").to_numpy() - 1, column.unique().sort()
        is_missing = column.is_null().to_numpy()
    ids = np.asarray(ids)
    if is_missing.any() or ids.dtype.kind == "f":
        refuse_missing_labels(_values(column), f"The column {name!r}", "row(s)")
    return codes.astype(np.min_scalar_type(ids.size)), ids  # which sort fastest


def _with_key_columns(frame: Any, id: Any, time: Any) -> tuple[Any, Any, Any]:
    """Return the frame with its ids and times as columns, and the names of those."""
    if not (hasattr(frame, "__len__") and hasattr(frame, "columns")):
        raise TypeError(f"frame must be a data frame, got a {type(frame).__name__}.")
    if not len(frame):
        raise ValueError("frame has no rows.")
    if hasattr(frame, "iloc"):
        if id is None and time is None and frame.index.nlevels == 2:
            frame = frame.reset_index()
            id, time = frame.columns[:2]
        levels = [key for key in frame.index.names if key not in frame.columns]
        keys = [key for key in (id, time) if key is not None and key in levels]
        frame = frame.reset_index(keys).reset_index(drop=True)
    for name, key in {"id": id, "time": time}.items():
        if key not in list(frame.columns) or id == time:
            raise ValueError(
                f"{name}= must name a column of its own, one of "
                f"{list(frame.columns)}; got {key!r}."
            )
    return frame, id, time


def _values(column: Any) -> Array:
    if getattr(column.dtype, "tz", None):  # or else pandas would give objects
        column = column.dt.tz_convert(None)
    values = column.to_numpy()
    are_days = values.dtype == object and all(type(one) is date for one in values)
    return values.astype("datetime64[D]") if are_days else values


def _samples(column: Any, name: Any) -> Array:
    try:
        samples = as_numeric(column.to_numpy())
        check_samples(
            samples[None, None], Origin(template="row {sample}"), allow_nan=True
        )
        return to_float(samples)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The column {name!r} is no signal. {error}") from None


def _even_steps(times: Array, codes: Array, ids: Array, allow_uneven: bool) -> Array:
    """Return the steps within the ids, of dates in seconds, or none if uneven."""
    is_dated, continues = times.dtype.kind in "mM", np.diff(codes) == 0
    steps = np.diff(times)[continues]
    steps = steps / np.timedelta64(1, "s") if is_dated else steps.astype(float)
    if not steps.size:
        return steps

    def place(step: Any) -> str:
        row = np.flatnonzero(continues)[step]
        return f"the time {times[row]} of the id {ids[codes[row]]}"

    if not steps.all():
        raise ValueError(
            f"Several rows have {place(steps.argmin())}. If they are of several "
            "sensors, pivot the table to a column for each. If not, keep one of them."
        )
    if not np.ptp(steps) or _are_even(steps, codes[1:][continues]):
        return steps
    if allow_uneven:
        return steps[:0]
    usual, unit = np.quantile(steps, 0.5, method="lower"), " s" if is_dated else ""
    oddest = abs(steps - usual).argmax()
    raise ValueError(
        f"The rows are mostly {usual:g}{unit} apart, but {steps[oddest]:g} after "
        f"{place(oddest)}. Resample the table, or pass allow_uneven=True to take the "
        "rows as consecutive samples, and sfreq= if they have a rate."
    )


def _are_even(steps: Array, codes: Array) -> bool:
    """Allow for rounded times, whose errors do not add up to a step within an id."""
    errors = steps / steps.mean() - 1
    drift = np.cumsum(errors)
    starts = run_bounds(codes)[:-1]
    spans = np.maximum.reduceat(drift, starts) - np.minimum.reduceat(drift, starts)
    return bool(abs(errors).max() <= _JITTER and spans.max() < 1)


def _rate_of(steps: Array, n_ids: int, declared: float | None) -> float:
    """Return the declared rate, or else the roundest, that rounded times allow."""
    if not np.ptp(steps):
        return float(1 / steps[0])
    rate = 1 / steps.mean()
    doubt = rate * n_ids * np.ptp(steps) / steps.sum()
    rounded = [float(f"{rate:.{digits}g}") for digits in range(3, 18)]
    rates = [declared, *rounded] if declared else rounded
    return next(one for one in rates if abs(one - rate) <= doubt)
