"""The report's pictures: a recording's overview, and the traces of an event.

Only lines and boxes stretch with the window. Text is placed by shares of the width and
keeps its size, so it stays readable on a tablet or on paper, and grows with the zoom.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._data._recording import Recording, description_of
from .._events._annotations import DetectedEvent
from .._events._stretches import spans_in_seconds
from .._utils._numbers import run_bounds
from .._utils._reports import printable
from .._utils._typing import Array
from ..detection import Detection
from ..detection._judge import mean_probabilities
from ..plotting._traces import excerpt

MOST_TRACES = 32
STRIP_SECONDS, BEFORE_SECONDS, AFTER_SECONDS = 10, 20, 10
_WIDTH = 1000  # of a drawing, in its own units; a strip of 100 Hz has as many samples
_TICK_SECONDS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400)
_ROW_SECONDS, _MOST_ROWS = 12 * 3600, 14  # of the overview
_LABEL_SHARE = 0.11  # of a row's width, which the numbers of its events need
_LONGEST_NAME = 23
_REACH = 3  # the rows by which a trace may stray from its own


def as_text(text: str) -> str:
    return escape(printable(text))


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def clock_time(seconds: float, start: datetime | None, *, date: bool = True) -> str:
    """Give the date and time of day, or without a `start` the time that has passed."""
    if start is None:
        return duration(seconds)
    moment = start + timedelta(seconds=round(seconds))
    return f"{moment:%Y-%m-%d %H:%M:%S}" if date else f"{moment:%H:%M:%S}"


class _Axis(NamedTuple):
    left: float  # seconds
    right: float
    start_time: datetime | None

    def share(self, seconds: float) -> float:
        return min(max((seconds - self.left) / (self.right - self.left), 0), 1)

    def at(self, seconds: float) -> str:
        return f"{100 * self.share(seconds):.2f}%"

    def boxes(self, spans: Sequence[Sequence], kind: str) -> Iterator[str]:
        for start, stop, *_ in spans:
            if width := self.share(stop) - self.share(start):
                size = f'width="{100 * width:.3f}%" height="100%"'
                yield f'<rect class="{kind}" x="{self.at(start)}" {size}/>'

    def round_times(self, most: int) -> range:
        length = self.right - self.left
        longest = 86400 * math.ceil(length / 86400 / most)
        step = next((s for s in _TICK_SECONDS if length / s <= most), longest)
        start, first = self.start_time, math.ceil(self.left)
        offset = start.hour * 3600 + start.minute * 60 + start.second if start else 0
        return range(first + -(first + offset) % step, int(self.right) + 1, step)

    def grid(self, most: int) -> Iterator[str]:
        for x in map(self.at, self.round_times(most)):
            yield f'<line x1="{x}" x2="{x}" y2="100%"/>'

    def labels(self) -> str:
        return "".join(
            f'<span style="left:{self.at(seconds)}">'
            f"{clock_time(seconds, self.start_time, date=False)}</span>"
            for seconds in self.round_times(6)
        )

    def __str__(self) -> str:
        return f"{clock_time(self.left, self.start_time)} to " + clock_time(
            self.right, self.start_time, date=self.right - self.left > 3600
        )


def _figure(
    caption: str, names: str, drawing: list[str], rem: float, axis: _Axis
) -> str:
    """Lay out names beside a drawing that is `rem` high, with the times below."""
    ground = '<rect class="ground" width="100%" height="100%"/>'
    return (
        f"<figure><figcaption>{caption}</figcaption>{names}"
        f'<svg style="height:{rem:.2f}rem">{ground}{"".join(drawing)}</svg>'
        f'<div class="times">{axis.labels()}</div></figure>'
    )


def _stretched(height: float, paths: str) -> str:
    box = f'viewBox="0 0 {_WIDTH} {height:.0f}" preserveAspectRatio="none"'
    return f"<svg {box}>{paths}</svg>"


def overview(found: Detection, clean: Recording, threshold: float) -> Iterator[str]:
    """Yield rows of the whole recording's score, its events and its unjudged time."""
    end = max(clean.end_seconds, 1)
    n_rows = min(math.ceil(end / _ROW_SECONDS), _MOST_ROWS)
    scale = '<div class="scale"><span>1</span><span>score</span><span>0</span></div>'
    level = f"{100 * (1 - threshold):.1f}%"
    for left, right in pairwise(np.linspace(0, end, n_rows + 1).tolist()):
        axis = _Axis(left, right, clean.start_time)
        heights = "".join(f"V{100 - 100 * p:.0f}h1" for p in _highest(found, axis))
        drawing = [
            *axis.boxes(found.unjudged, "unjudged"),
            *axis.grid(6),
            _stretched(100, f'<path class="score" d="M0 100{heights}V100"/>'),
            f'<line class="threshold" x2="100%" y1="{level}" y2="{level}"/>',
        ]
        marks = f'<div class="marks">{"".join(_marks(found.events, axis))}</div>'
        yield _figure(str(axis), marks + scale, drawing, 5, axis)


def _highest(found: Detection, axis: _Axis) -> Array:
    """A column shows the highest of its windows, so that no brief event is lost."""
    course, scale = found.time_course, _WIDTH / (axis.right - axis.left)
    step = course._step / (course.sfreq or 1)
    shown = (course.times > axis.left) & (course.times - step < axis.right)
    rights = (course.times[shown] - axis.left) * scale
    highest = np.zeros(_WIDTH)
    for back in np.linspace(0, step * scale, math.ceil(step * scale) + 1):
        columns = np.clip(rights - back, 0, _WIDTH - 1).astype(np.int64)
        np.maximum.at(highest, columns, course["probability"][shown, 0])
    return highest


def _marks(events: Sequence[DetectedEvent], axis: _Axis) -> Iterator[str]:
    """Yield a bar for each event, and numbers, which near neighbours share."""
    groups: list[tuple[float, list[int]]] = []
    for number, event in enumerate(events, start=1):
        share = axis.share(event.start)
        if width := axis.share(event.stop) - share:
            yield f'<span style="left:{share:.2%};width:{width:.3%}"></span>'
            if not groups or share - groups[-1][0] > _LABEL_SHARE:
                groups.append((share, []))
            groups[-1][1].append(number)
    for share, numbers in groups:
        label = f"{numbers[0]}&ndash;{numbers[-1]}" if numbers[1:] else numbers[0]
        yield f'<a href="#event{numbers[0]}" style="left:{share:.2%}">{label}</a>'


class _Strip(NamedTuple):
    axis: _Axis
    times: Array
    samples: Array  # of the drawn channels, around zero


def traces(
    found: Detection, clean: Recording, event: DetectedEvent, title: str, most: int
) -> Iterator[str]:
    """Yield up to `most` strips from before an event to after it."""
    channels = _most_probable(found, event, clean.shape[0])
    lefts = _lefts(clean, event)
    drawn = _first_middle_and_last(lefts, most)
    strips = [_read(clean, channels, left, left + STRIP_SECONDS) for left in drawn]
    sheet = _Sheet(found, clean, event, channels, _round_amplitude(strips))
    for strip, before in zip(strips, [None, *strips], strict=False):
        if before and before.axis.right < strip.axis.left:
            missed = duration(strip.axis.left - before.axis.right)
            yield f'<p class="skip">The next {missed} are not drawn at this speed.</p>'
        yield sheet.draw(strip, title)
    if len(drawn) < len(lefts):
        whole = _read(clean, channels, lefts[0], lefts[-1] + STRIP_SECONDS)
        yield sheet.draw(_condensed(whole), f"{title}, its whole course condensed")


def _lefts(clean: Recording, event: DetectedEvent) -> list[int]:
    """Return the start of each strip around an event, as far as that was recorded."""
    first = max(0, math.floor(event.start) - BEFORE_SECONDS)
    lefts = np.arange(first, math.ceil(event.stop) + AFTER_SECONDS, STRIP_SECONDS)
    onsets, ends = np.array(spans_in_seconds(clean.stretches, clean.sfreq or 1)).T
    recorded = np.minimum(ends, lefts[:, None] + STRIP_SECONDS) - np.maximum(
        onsets, lefts[:, None]
    )
    return lefts[recorded.max(axis=1) * (clean.sfreq or 1) >= 1].tolist()


def _first_middle_and_last(lefts: list[int], most: int) -> list[int]:
    if len(lefts) <= most:
        return lefts
    n_first, n_last = 3 + (most - 5) // 3, 2
    places = np.linspace(n_first - 1, len(lefts) - n_last, most - n_first - n_last + 2)
    middle = [lefts[round(place)] for place in places[1:-1]]
    return lefts[:n_first] + middle + lefts[-n_last:]


def _most_probable(
    found: Detection, event: DetectedEvent, n_channels: int
) -> list[int]:
    course = found.time_course
    within = (course.times > event.start) & (course.times <= event.stop + 1e-6)
    probabilities = course["channel_probability"][within]
    ranked = mean_probabilities(probabilities) if probabilities.shape[1] > 1 else {}
    return sorted(list(dict.fromkeys([*ranked, *range(n_channels)]))[:MOST_TRACES])


def _read(clean: Recording, channels: list[int], left: float, right: float) -> _Strip:
    times, samples = excerpt(clean, left, right)
    means = np.ma.masked_invalid(samples[channels]).mean(axis=1, keepdims=True)
    axis = _Axis(left, right, clean.start_time)
    return _Strip(axis, times, samples[channels] - means.filled(0))


def _condensed(strip: _Strip) -> _Strip:
    """Keep the lowest and the highest sample of each two columns; a gap stays NaN."""
    places = np.arange(0, strip.times.size, max(1, 2 * strip.times.size // _WIDTH))
    extremes = [
        f.reduceat(strip.samples, places, axis=1) for f in (np.minimum, np.maximum)
    ]
    samples = np.stack(extremes, axis=-1).reshape(len(strip.samples), -1)
    return _Strip(strip.axis, strip.times[places].repeat(2), samples)


def _round_amplitude(strips: list[_Strip]) -> float:
    """Choose a round distance, at which the traces seldom cross."""
    sizes = np.nan_to_num(abs(np.hstack([strip.samples for strip in strips])))
    if not sizes.any():
        return 1
    loudest = np.percentile(sizes, 99.5, axis=1).max()
    wanted = max(2 * np.percentile(sizes[sizes > 0], 95), loudest / _REACH)
    power = 10 ** math.floor(math.log10(wanted))
    return next(
        power * step for step in (1, 1.5, 2, 3, 5, 7, 10) if power * step >= wanted
    )


class _Sheet(NamedTuple):
    """What the strips of one event share."""

    found: Detection
    clean: Recording
    event: DetectedEvent
    channels: list[int]
    amplitude: float  # from one row to the next

    def draw(self, strip: _Strip, title: str) -> str:
        # The picture's y runs downwards, which puts negative up.
        rows = np.arange(len(self.channels))[:, None]
        y = rows + np.clip(strip.samples / self.amplitude, -_REACH, _REACH)
        top = np.nanmin(y, initial=-0.7) - 0.1
        n_rows = np.nanmax(y, initial=len(rows) - 0.3) + 0.1 - top
        # So high that two strips of the usual 18 channels fit on a sheet of A4.
        row_rem = float(np.clip(24 / len(rows), 1.15, 4))
        steps = 40 * row_rem  # to a row, which whole numbers then draw finely enough
        axis = strip.axis
        x = _WIDTH * (strip.times - axis.left) / (axis.right - axis.left)
        names = list(map(description_of(self.clean).label, self.channels))
        kinds = [' class="leading"' * (name in self.event.channels) for name in names]
        paths = (
            f'<path{kind} d="{_path(x, steps * (trace - top))}"/>'
            for trace, kind in zip(y, kinds, strict=True)
        )
        drawing = [
            *axis.boxes(self.found.unjudged, "unjudged"),
            *axis.boxes(self.found.events, "alarm"),
            *axis.grid(STRIP_SECONDS),
            _stretched(steps * n_rows, "".join(paths)),
        ]
        labels = "".join(
            f"<div{kind}>{as_text(_shortened(name))}</div>"
            for name, kind in zip(names, kinds, strict=True)
        )
        style = (
            f"line-height:{row_rem:.2f}rem;margin-top:{(-top - 0.5) * row_rem:.2f}rem"
        )
        caption = f"{as_text(title)}: {axis}. Rows lie {self._scale()} apart."
        column = f'<div class="names" style="{style}">{labels}</div>'
        return _figure(caption, column, drawing, n_rows * round(row_rem, 2), axis)

    def _scale(self) -> str:
        units = self.clean.units
        drawn = {units[channel] for channel in self.channels} if units else set()
        unit = (drawn.pop() if len(drawn) == 1 else "") or "units"
        return as_text(f"{self.amplitude:g} {'µV' if unit == 'uV' else unit}")


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def _path(x: Array, y: Array) -> str:
    """Whole numbers, each as a step from the last, keep the file small."""
    path = ""
    for first, stop in pairwise(run_bounds(np.isnan(y)).tolist()):
        if not np.isnan(y[first]) and stop - first > 1:
            points = np.rint(np.column_stack([x, y])[first:stop]).astype(np.int64)
            steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist()))
            path += f"M{points[0, 0]} {points[0, 1]}l{steps.replace(' -', '-')}"
    return path
