"""The report's HTML, which needs no network and no script."""

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from .._data._events import DetectedEvent
from .._data._recording import Recording, source_of
from ..detection import Detection
from ._drawings import MOST_TRACES, clock_time, overview, trace_pages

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
