"""The report's pages, which need no network, script or plotting library."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from .._data._recording import Recording, source_of
from .._events._annotations import DetectedEvent
from ..detection import Detection
from ._figures import (
    BEFORE_SECONDS,
    MOST_TRACES,
    as_text,
    clock_time,
    duration,
    overview,
    traces,
)

# A strip takes up to 130 kB, so many events get fewer each.
_MOST_DRAWN, _STRIPS_OF_A_PAGE, _FEWEST_STRIPS, _MOST_STRIPS = 200, 600, 5, 15
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
style-src 'unsafe-inline'">
"""
_CAUTION = (
    "The events are a model's suggestions, for a person to review, and it misses some "
    "seizures. This is research software, not a medical device."
)
_NO_EVENT = (
    "No event was found. That means that the score, where there is one, stayed below "
    "the threshold. It does not mean that there was no seizure: brief, weak and focal "
    "ones can be missed, and so can any in the time that was not judged."
)
_REASONS = {
    "baseline": "Too little earlier EEG to compare with",
    "flat": "Most channels are flat",
    "clipped": "Most channels are at the amplifier's limit",
    "missing": "Most channels have no samples",
    "marked bad": "Marked as bad in the recording",
    "long alarm": "After an event of over 30 minutes, which may go on",
    "too short": "Too short a piece of recording",
    "gap": "Nothing was recorded",
}


def _page(title: str, parts: Iterable[str]) -> str:
    style = (files(__package__) / "report.css").read_text("utf-8")
    head = f"{_HEAD}<title>{as_text(title)}</title>\n<style>\n{style}</style>"
    heading = f'<h1 id="top">{as_text(title)}</h1>'
    return "\n".join([head, heading, _paragraph(_CAUTION), *parts]) + "\n"


def _paragraph(text: str) -> str:
    return f"<p>{as_text(text)}</p>"


def _link(target: str, text: str) -> str:
    return f'<a href="{target}">{as_text(text)}</a>'


def _row(
    cells: Sequence[str], wrapped: Sequence[int], link: str = "", attributes: str = ""
) -> str:
    """The first cell may be a link, and only those in `wrapped` take several lines."""
    contents = list(map(as_text, cells))
    if link:
        contents[0] = _link(link, cells[0])
    tags = ["<td>" if k in wrapped else '<td class="whole">' for k in range(len(cells))]
    return f"<tr{attributes}>{''.join(map(str.__add__, tags, contents))}"


def _table(titles: Sequence[str], rows: Iterable[str]) -> str:
    head = "".join(f"<th>{title}" for title in titles)
    return "\n".join([f"<table><thead><tr>{head}<tbody>", *rows, "</table>"])


def index_page(rows: Sequence[dict[str, Any]]) -> str:
    done = [row for row in rows if row["status"] == "done"]
    n_events = [int(row["n_events"]) for row in done]
    parts = [
        _paragraph(
            f"In total, {len(done)} recording(s) of "
            f"{duration(sum(row['seconds'] for row in done))} (h:mm:ss) are done. "
            f"{sum(map(bool, n_events))} of them hold the {sum(n_events)} event(s)."
        )
    ]
    if n_unfinished := len(rows) - len(done):
        parts.append(
            f'<p class="warning">{n_unfinished} recording(s) failed or are not done, '
            "so nothing is known of their seizures.</p>"
        )
    titles = "Recording", "Status", "Events", "Length", "Not judged", "Messages"
    return _page("Scanned recordings", [*parts, _table(titles, map(_index_row, rows))])


def _index_row(row: dict[str, Any]) -> str:
    named, messages = [row["recording"], row["status"]], row.get("messages", "")
    if row["status"] != "done":
        return _row([*named, "", "", "", messages], (0, 5), "", ' class="unfinished"')
    figures = row["n_events"], duration(row["seconds"]), f"{row['unjudged_percent']}%"
    if row.get("is_old"):
        messages = f"An earlier release made this result; scan it again. {messages}"
    link = quote(row["page"], errors="surrogateescape")
    return _row([*named, *figures, messages], (0, 5), link)


def recording_page(
    stem: str,
    summary: dict[str, str],
    warnings: list[str],
    found: Detection,
    clean: Recording,
) -> str:
    """`clean` is the recording in the detector's montage, band and rate."""
    index = _link("../" * stem.count("/") + "index.html", "All recordings")
    links = [index, _link("#events", "Events"), _link("#unjudged", "Time not judged")]
    parts = [
        f"<nav>{''.join(links)}</nav>",
        _paragraph(_facts(summary, found, clean)),
        *(f'<p class="warning">{as_text(text)}</p>' for text in warnings),
        '<h2 id="overview">Overview</h2>',
        _paragraph(
            "The blue score says how much the EEG looks like a seizure, compared with "
            "the minutes before. It is not the chance of one. Above the dashed line, "
            f"at {summary['threshold']}, it makes an event. Grey time was not judged."
        ),
        *overview(found, clean, float(summary["threshold"])),
        _paragraph(f"Channels watched: {', '.join(found.channels) or 'none'}."),
    ]
    drawn = _most_confident(found.events)
    parts += ['<h2 id="events">Events</h2>', *_event_list(found, clean, drawn)]
    parts += ['<h2 id="unjudged">Time not judged</h2>', _unjudged(found, clean)]
    parts += _sections(summary["recording"], found, clean, drawn, index)
    return _page(summary["recording"], parts)


def _facts(summary: dict[str, str], found: Detection, clean: Recording) -> str:
    start = clean.start_time
    when = "The file gives no clock time, so all times count from its start."
    if start:
        end = clock_time(clean.end_seconds, start)
        when = f"It runs from {clock_time(0, start)} to {end}."
    model = f"The detector in {summary['model']}"
    if summary["model"] == "ready":
        model = "The built-in seizure detector"
    return (
        f"The recording holds {duration(found.recorded_seconds)} (h:mm:ss) of signal. "
        f"{when} {model} found {len(found.events)} event(s), and could not judge "
        f"{duration(found.unjudged_share * found.recorded_seconds)} of it."
    )


def _most_confident(events: Sequence[DetectedEvent]) -> list[int]:
    """Return the numbers of the events to draw."""
    places = sorted(range(len(events)), key=lambda place: -events[place].confidence)
    return sorted(place + 1 for place in places[:_MOST_DRAWN])


def _length(event: DetectedEvent) -> str:
    return duration(event.stop - event.start) + " or more" * event.may_go_on


def _event_list(found: Detection, clean: Recording, drawn: list[int]) -> list[str]:
    if not found.events:
        return [_paragraph(_NO_EVENT)]
    rows = []
    for number, event in enumerate(found.events, start=1):
        start, channels = clock_time(event.start, clean.start_time), event.channels
        cells = [str(number), start, _length(event), f"{event.confidence:.3f}"]
        # The overview's mark leads to the traces, or else to this row.
        link, anchor = (
            (f"#event{number}", "") if number in drawn else ("", f' id="event{number}"')
        )
        rows.append(_row([*cells, ", ".join(channels)], (4,), link, anchor))
    titles = "Event", "From", "Length", "Highest score", "Channels that score highest"
    return [_table(titles, rows), _paragraph(_legend(clean, len(found.events)))]


def _legend(clean: Recording, n_events: int) -> str:
    low, high = source_of(clean).preprocessor.band or (None, None)
    band = f"{low or 0:g} to {high or (clean.sfreq or 0) / 2:g} Hz"
    text = (
        f"The traces below are filtered to {band}, with negative up. The model notices "
        f"a seizure some seconds after its onset, so they begin {BEFORE_SECONDS} s "
        "before each event, whose time is tinted. The channels that score highest are "
        "orange and named in bold; they do not tell where a seizure arises."
    )
    if clean.shape[0] > MOST_TRACES:
        text += f" Of {clean.shape[0]} channels, the {MOST_TRACES} highest are drawn."
    if n_events > _MOST_DRAWN:
        text += f" Only the {_MOST_DRAWN} events that score highest are drawn."
    return text


def _unjudged(found: Detection, clean: Recording) -> str:
    if not found.unjudged:
        return _paragraph("The whole recording was judged.")
    rows = []
    for start, stop, cause in found.unjudged:
        times = (clock_time(seconds, clean.start_time) for seconds in (start, stop))
        rows.append(_row([*times, duration(stop - start), _REASONS[cause]], (3,)))
    note = _paragraph("A seizure cannot be ruled out in these times.")
    return note + _table(("From", "To", "Length", "Why"), rows)


def _sections(
    name: str, found: Detection, clean: Recording, drawn: list[int], index: str
) -> Iterator[str]:
    for place, number in enumerate(drawn):
        event = found.events[number - 1]
        links = [index, _link("#overview", "Overview")]
        links += [_link(f"#event{k}", "Previous event") for k in drawn[:place][-1:]]
        links += [_link(f"#event{k}", "Next event") for k in drawn[place + 1 :][:1]]
        most = min(max(_STRIPS_OF_A_PAGE // len(drawn), _FEWEST_STRIPS), _MOST_STRIPS)
        yield (
            f'<section id="event{number}"><h2>Event {number} of {len(found.events)}: '
            f"{clock_time(event.start, clean.start_time)}, length {_length(event)}, "
            f"highest score {event.confidence:.3f}</h2><nav>{''.join(links)}</nav>"
        )
        yield from traces(found, clean, event, f"{name}, event {number}", most)
        yield "</section>"
