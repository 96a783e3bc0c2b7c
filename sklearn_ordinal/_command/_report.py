"""The report's HTML and SVG, which need no network, script or plotting library."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from .._data._recording import Recording, description_of, source_of
from .._events._annotations import DetectedEvent
from .._events._stretches import spans_in_seconds
from .._utils._numbers import run_bounds
from .._utils._reports import printable
from .._utils._typing import Array
from ..detection import Detection
from ..detection._fitted import mean_probabilities
from ..plotting._style import COLOURS, GREY
from ..plotting._traces import excerpt

MOST_TRACES = 32
_PAGE_SECONDS = 10
_LEFT, _WIDTH, _RIGHT = 110, 1000, 90  # the names, the time axis and the scale bar
_BLUE, _ALARM, _UNJUDGED = COLOURS[0], COLOURS[5], "#d5d5d5"
_TICK_SECONDS = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400)

_MOST_DRAWN = 200  # events, since the pages of one take up to 400 kB
_HEAD = """<!doctype html>
<meta charset="utf-8">
<meta name="generator" content="sklearn-ordinal">
"""
_STYLE = """<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
style-src 'unsafe-inline'">
<style>
body { font: 15px/1.4 sans-serif; max-width: 1200px; margin: 1em auto; padding: 0 1em }
body { overflow-wrap: break-word }
table { border-collapse: collapse }
th, td { text-align: left; padding: .2em .7em; border-bottom: 1px solid #ddd }
svg { display: block; width: 100%; font-size: 12px; break-inside: avoid }
section { content-visibility: auto; contain-intrinsic-size: auto 1500px }
.warning { border-left: 4px solid #e69f00; padding: .3em .7em; background: #fff7e6 }
</style>
"""
_CAUTION = (
    "<p>These events are a model's suggestions, and it misses some seizures. This is "
    "research software, not a medical device.</p>"
)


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


def is_our_page(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_HEAD)) == _HEAD.encode()


def _page(title: str, parts: Iterable[str]) -> str:
    heading = f"<title>{escape(title)}</title>\n<h1>{escape(title)}</h1>"
    return _HEAD + _STYLE + "\n".join([heading, _CAUTION, *parts]) + "\n"


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out rows that begin with a link, or with "" for none. The rest is text."""
    lines = ["<table><tr>" + "".join(f"<th>{title}" for title in titles)]
    for link, first, *others in rows:
        cells = [escape(first), *map(escape, others)]
        if link:
            cells[0] = f'<a href="{escape(link)}">{cells[0]}</a>'
        lines.append("<tr>" + "".join(f"<td>{cell}" for cell in cells))
    return "\n".join([*lines, "</table>"])


def index_page(rows: Sequence[dict[str, str]]) -> str:
    titles = {
        "recording": "Recording",
        "status": "Status",
        "n_events": "Events",
        "hours": "Hours",
        "unjudged_percent": "Not judged, %",
        "messages": "Messages",
    }
    cells = (
        [quote(row.get("page", ""), errors="surrogateescape")]
        + [row.get(column, "") for column in titles]
        for row in rows
    )
    return _page("Scanned recordings", [_table(list(titles.values()), cells)])


def recording_page(summary: dict[str, str], found: Detection, clean: Recording) -> str:
    """`clean` is the recording in the detector's montage, band and rate."""
    start = clean.start_time
    when = (
        f"Recorded from {start:%Y-%m-%d %H:%M:%S}"
        if start
        else "No clock time is known, so times count from the start"
    )
    facts = (
        f"{when}; {clock_time(found.recorded_seconds, None)} long. "
        f"{len(found.events)} event(s) by the model {summary['model']!r} at the "
        f"threshold {summary['threshold']}. {summary['unjudged_percent']}% of the time "
        f"was not judged ({summary['unjudged'] or 'none'})."
    )
    parts = [f"<p>{escape(facts)}</p>"]
    if summary["messages"]:
        parts.append(f'<p class="warning">{escape(summary["messages"])}</p>')
    parts.append(overview(found, clean, float(summary["threshold"])))
    parts.append(f"<p>Channels: {escape(', '.join(found.channels) or 'none')}.</p>")
    if found.events:
        parts += _events(found, clean)
    return _page(summary["recording"], parts)


def _events(found: Detection, clean: Recording) -> list[str]:
    numbered = dict(enumerate(found.events, start=1))
    by_confidence = sorted(numbered, key=lambda number: -numbered[number].confidence)
    drawn = set(by_confidence[:_MOST_DRAWN])
    rows = (
        [f"#event{number}" if number in drawn else "", str(number), *_facts(e, clean)]
        for number, e in numbered.items()
    )
    titles = "Event", "Alarm at", "Lasts", "Confidence", "Leading channels"
    parts = [_table(titles, rows), f"<p>{_legend(clean, len(numbered))}</p>"]
    for number in sorted(drawn):
        when, lasts, confidence, _ = _facts(numbered[number], clean)
        parts.append(
            f'<section id="event{number}"><h2>Event {number}: {when}, {lasts}, '
            f"confidence {confidence}</h2>\n"
            f"{trace_pages(found, clean, numbered[number])}</section>"
        )
    return parts


def _facts(event: DetectedEvent, clean: Recording) -> list[str]:
    return [
        clock_time(event.start, clean.start_time),
        f"{event.stop - event.start:.0f} s",
        f"{event.confidence:.3f}",
        ", ".join(event.channels),
    ]


def _legend(clean: Recording, n_events: int) -> str:
    low, high = source_of(clean).preprocessor.band or (None, None)
    band = f"{low or 0:g} to {high or (clean.sfreq or 0) / 2:g} Hz"
    text = (
        f"The traces have the detector's montage and band, {band}, with negative up. "
        "An alarm lags some seconds behind an onset, so the "
        "pages begin 20 s before it. The leading channels are coloured; they are no "
        "localisation."
    )
    if clean.shape[0] > MOST_TRACES:
        text += (
            f" The {MOST_TRACES} most probable of {clean.shape[0]} channels are drawn."
        )
    if n_events > _MOST_DRAWN:
        text += f" Only the {_MOST_DRAWN} most confident events are drawn."
    return text
