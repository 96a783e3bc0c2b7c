"""A time course as a data frame, and as MNE's `Evoked`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._scalp import placed_info
from .._utils._extras import import_extra
from .._utils._reports import import_pandas
from .._utils._warnings import listing
from ._columns import FIELDS, Column, tabulate

if TYPE_CHECKING:
    from ._course import TimeCourse


def as_frame(course: "TimeCourse", long: bool, dates: bool) -> Any:
    pd = import_pandas()
    if dates:
        index = _dates_of(course)
    else:
        index = pd.Index(course.times, name="time" if course.sfreq else "sample")
    if not long:
        return pd.DataFrame(course.values, index=index, columns=course.names)
    described = pd.DataFrame(tabulate(course.names, course._described)).infer_objects()
    rows = described.iloc[np.tile(np.arange(len(described)), len(course))]
    rows = rows.set_axis(index.repeat(len(described)))
    return rows.assign(value=course.values.ravel())


def _dates_of(course: "TimeCourse") -> Any:
    if course._dates is not None:
        return course._dates
    if not (course.start_time and course.sfreq):
        raise ValueError(
            "dates=True needs a recording with a start_time and a rate, or a data "
            "frame with a DatetimeIndex."
        )
    passed = import_pandas().to_timedelta(course.times, unit="s")
    return (course.start_time + passed).rename("time")


def as_evoked(course: "TimeCourse", measure: str, choices: dict[str, Any]) -> Any:
    mne = import_extra("mne", "eeg")
    course.names_of(measure)  # which refuses an unknown one
    if not course.sfreq:
        raise ValueError("An Evoked needs the rate: pass sfreq= to time_course.")
    steps = np.diff(course.times)
    step = course._step / course.sfreq
    if not len(course) or not np.allclose(steps, step):
        raise ValueError("An Evoked needs evenly spaced windows, without gaps.")
    chosen = _choose(course._described, measure, choices)
    names = [column.site or measure for column in chosen.values()]
    evoked = mne.EvokedArray(
        course.values[:, list(chosen)].T, placed_info(names, 1 / step), comment=measure
    )
    # Given as tmin, the first time would be rounded to a whole step.
    return evoked.shift_time(course.times[0], relative=False)


def _choose(
    columns: list[Column], measure: str, choices: dict[str, Any]
) -> dict[int, Column]:
    """Return the measure's columns by their places, with one for each channel."""
    chosen = {
        place: column
        for place, column in enumerate(columns)
        if column.measure.partition("__")[0] == measure
    }
    for field in FIELDS[FIELDS.index("delay") :]:
        values = list(dict.fromkeys(getattr(c, field) for c in chosen.values()))
        wanted = choices.get(field)
        if wanted is None and len(values) == 1:
            continue
        if wanted not in values:
            raise ValueError(
                f"Choose one of the {field} values of {measure!r}, {listing(values)}, "
                f"with {field}=; got {wanted!r}."
            )
        chosen = {k: c for k, c in chosen.items() if getattr(c, field) == wanted}
    return chosen
