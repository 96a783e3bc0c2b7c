"""The report's pictures, as SVG, so that they need no plotting library."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._data._events import DetectedEvent
from .._data._recording import Recording, description_of
from .._data._stretches import spans_in_seconds
from .._utils._numbers import run_bounds
from .._utils._reports import printable
from .._utils._typing import Array
from ..detection import Detection
from ..detection._alarms import mean_probabilities
from ..plotting._style import COLOURS, GREY
from ..plotting._traces import excerpt

MOST_TRACES = 32
_PAGE_SECONDS = 10
_LEFT, _WIDTH, _RIGHT = 110, 1000, 90  # the names, the time axis and the scale bar
_BLUE, _ALARM, _UNJUDGED = COLOURS[0], COLOURS[5], "#d5d5d5"
_TICK_SECONDS = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400)


def clock_time(seconds: float, start: datetime | None) -> str:
    """Give the time of day, or without a `start` the time that has passed."""
    if start is None:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
    moment = start + timedelta(seconds=round(seconds))
    days = (moment.date() - start.date()).days
    return f"{moment:%H:%M:%S}" + (f" +{days} d" if days else "")


def _svg(height: float, parts: list[str]) -> str:
    box = f"{-_LEFT} 0 {_LEFT + _WIDTH + _RIGHT} {height}"
    return "\n".join([f'<svg viewBox="{box}">', *parts, "</svg>"])


def _text(x: float, y: float, text: str, anchor: str, colour: str = "black") -> str:
    place = f'x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(printable(text))}</text>'


def _box(left: float, right: float, top: float, height: float, colour: str) -> str:
    size = f'width="{max(right - left, 1):.1f}" height="{height}"'
    return f'<rect x="{left:.1f}" y="{top}" {size} fill="{colour}"/>'


def _line(path: str, colour: str, width: float = 1) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def overview(found: Detection, clean: Recording, threshold: float) -> str:
    """Draw the whole recording's probability, its events and its unjudged time."""
    top, bottom, end = 30, 170, max(clean.end_seconds, 1)
    scale, course = _WIDTH / end, found.time_course
    parts = [
        f"<g><title>{cause}</title>"
        f"{_box(start * scale, stop * scale, top, bottom - top, _UNJUDGED)}</g>"
        for start, stop, cause in found.unjudged
    ]
    # A column shows the highest of its windows, so that no brief event is lost.
    step = course._step / (course.sfreq or 1)
    highest = np.zeros(_WIDTH + 1)
    lefts = np.clip((course.times - step) * scale, 0, _WIDTH).astype(np.int64)
    rights = np.clip(course.times * scale, 0, _WIDTH).astype(np.int64)
    for offset in range(math.ceil(step * scale) + 1):
        columns = np.minimum(lefts + offset, rights)
        np.maximum.at(highest, columns, course["probability"][:, 0])
    heights = bottom - (bottom - top) * highest[:-1]
    outline = "".join(f"V{height:.0f}h1" for height in heights)
    parts.append(f'<path d="M0 {bottom}{outline}V{bottom}" fill="{_BLUE}"/>')
    for number, event in enumerate(found.events, start=1):
        mark = _box(
            event.start * scale - 1, event.stop * scale + 1, top - 14, 10, _ALARM
        )
        parts.append(f'<a href="#event{number}">{mark}</a>')
    level = bottom - (bottom - top) * threshold
    parts += [
        _line(f"M0 {level:.1f}h{_WIDTH}", _ALARM),
        _line(f"M0 {top}V{bottom}h{_WIDTH}", "black"),
        _text(-6, top - 10, "events", "end", _ALARM),
        _text(-6, top + 4, "probability 1", "end"),
        _text(-6, bottom, "0", "end"),
        _text(_WIDTH + 6, level, "threshold", "start", _ALARM),
        _box(_WIDTH + 6, _WIDTH + 16, bottom - 25, 10, _UNJUDGED),
        _text(_WIDTH + 20, bottom - 20, "not judged", "start"),
    ]
    for seconds in _round_times(end, clean.start_time):
        parts.append(_line(f"M{seconds * scale:.1f} {bottom}v5", "black"))
        label = clock_time(seconds, clean.start_time)
        parts.append(_text(seconds * scale, bottom + 14, label, "middle"))
    return _svg(bottom + 25, parts)


def _round_times(end: float, start: datetime | None) -> range:
    """Return the seconds of up to ten round clock times."""
    longest = 86400 * math.ceil(end / 864_000)
    step = next((s for s in _TICK_SECONDS if end / s <= 10), longest)
    offset = start.hour * 3600 + start.minute * 60 + start.second if start else 0
    return range(-offset % step, int(end) + 1, step)


class _Layout(NamedTuple):
    """What the pages of one event share."""

    channels: list[int]
    colours: list[str]
    spacing: int  # from one trace to the next, in the picture
    amplitude: float  # the same in the recording's unit


def trace_pages(found: Detection, clean: Recording, event: DetectedEvent) -> str:
    """Draw two pages before an alarm and one after, as far as they were recorded."""
    recorded = spans_in_seconds(clean.stretches, clean.sfreq or 1)
    first = max(0, math.floor(event.start) - 2 * _PAGE_SECONDS)
    pages = {
        left: excerpt(clean, left, left + _PAGE_SECONDS)
        for left in range(first, first + 3 * _PAGE_SECONDS, _PAGE_SECONDS)
        if any(min(b, left + _PAGE_SECONDS) - max(a, left) > 0.5 for a, b in recorded)
    }
    channels = _most_probable(found, event, clean.shape[0])
    names = map(description_of(clean).label, channels)
    layout = _Layout(
        channels,
        [_ALARM if name in event.channels else "#222222" for name in names],
        int(np.clip(600 // len(channels), 22, 80)),
        _round_amplitude([samples[channels] for _, samples in pages.values()]),
    )
    return "\n".join(
        _svg(
            layout.spacing * (len(channels) + 1) + 30,
            [
                *_frame(clean, layout, left, event),
                *_traces(layout, times - left, samples),
            ],
        )
        for left, (times, samples) in pages.items()
    )


def _most_probable(
    found: Detection, event: DetectedEvent, n_channels: int
) -> list[int]:
    course = found.time_course
    within = (course.times > event.start) & (course.times <= event.stop + 1e-6)
    probabilities = course["channel_probability"][within]
    ranked = mean_probabilities(probabilities) if probabilities.shape[1] > 1 else {}
    return sorted(list(dict.fromkeys([*ranked, *range(n_channels)]))[:MOST_TRACES])


def _round_amplitude(pages: list[Array]) -> float:
    """Choose 1, 2 or 5 times a power of ten, at which the traces seldom cross."""
    sizes = np.concatenate([[np.nan], *(abs(_centred(page)).ravel() for page in pages)])
    sizes = sizes[sizes > 0]
    wanted = 2 * np.percentile(sizes, 95) if sizes.size else 1
    power = 10 ** math.floor(math.log10(wanted))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= wanted)


def _centred(samples: Array) -> Array:
    means = np.ma.masked_invalid(samples).mean(axis=1, keepdims=True)
    return samples - means.filled(0)


def _frame(
    clean: Recording, layout: _Layout, left: int, event: DetectedEvent
) -> Iterator[str]:
    """Yield the grid of seconds, the alarm, the names and the scale bar."""
    second, bottom = _WIDTH / _PAGE_SECONDS, layout.spacing * (len(layout.channels) + 1)
    start, stop = np.clip(np.array(event[:2]) - left, 0, _PAGE_SECONDS) * second
    if stop > start:
        yield _box(start, stop, 0, bottom, "#fdf1e8")
        yield _text(start + 4, 8, "alarm", "start", _ALARM)
    for tick in range(_PAGE_SECONDS + 1):
        yield _line(f"M{tick * second:.0f} 0V{bottom}", GREY, 0.4)
        if tick % 2 == 0:
            label = clock_time(left + tick, clean.start_time)
            yield _text(tick * second, bottom + 10, label, "middle")
    for row, channel in enumerate(layout.channels):
        name = description_of(clean).label(channel)
        yield _text(-6, layout.spacing * (row + 1), name, "end", layout.colours[row])
    units = {clean.units[k] for k in layout.channels} if clean.units else set()
    unit = (units.pop() if len(units) == 1 else "") or "units"
    label = f"{layout.amplitude:g} {'µV' if unit == 'uV' else unit}"
    yield _line(f"M{_WIDTH + 12} {bottom - 10}v{-layout.spacing}", "black", 2)
    yield _text(_WIDTH + 18, bottom - 10 - layout.spacing / 2, label, "start")


def _traces(layout: _Layout, times: Array, samples: Array) -> Iterator[str]:
    # Whole quarters of a unit, each as a step from the last, keep the file small.
    x = np.rint(4 * times * _WIDTH / _PAGE_SECONDS)
    # The picture's y runs downwards, which puts negative up.
    heights = np.clip(_centred(samples[layout.channels]) / layout.amplitude, -3, 3)
    yield '<g transform="scale(.25)" stroke-linejoin="round">'
    for row, (height, colour) in enumerate(zip(heights, layout.colours, strict=True)):
        y = np.rint(4 * layout.spacing * (row + 1 + height))
        path = ""
        for first, stop in pairwise(run_bounds(np.isnan(y)).tolist()):
            if not np.isnan(y[first]) and stop - first > 1:
                points = np.column_stack([x, y])[first:stop].astype(np.int64)
                steps = " ".join(map(str, np.diff(points, axis=0).ravel().tolist()))
                path += f"M{points[0, 0]} {points[0, 1]}l{steps.replace(' -', '-')}"
        yield _line(path, colour, 3)
    yield "</g>"
