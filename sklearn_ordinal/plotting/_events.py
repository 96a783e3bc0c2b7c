"""Events on a time axis: shaded, outlined, or as a strip of colours."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from .._data._events import Annotation
from .._data._intervals import check_events
from .._data._recording import Recording, clock_of
from .._engine._course import TimeCourse, clock_of_course
from ._style import GREY, LABEL_BOX, distinct_colours, matplotlib, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABELS, _MAX_KINDS = 12, 16


def events_or_own(
    events: Iterable[Sequence] | None, source: Recording | TimeCourse
) -> Sequence[Annotation]:
    """Default to the annotations, which fit only a time axis in seconds."""
    if events is None:
        return source.annotations if source.sfreq else ()
    clock = (
        clock_of_course(source) if isinstance(source, TimeCourse) else clock_of(source)
    )
    return check_events(events, "events", clock)


def _in_view(ax: "Axes", events: Iterable[Sequence]) -> list[Annotation]:
    left, right = ax.get_xlim()
    checked = check_events(events, "events")
    return [event for event in checked if event.stop >= left and event.start <= right]


def merged(events: Iterable[Annotation]) -> list[Annotation]:
    """Join the events of one text that touch, as the epochs of a sleep stage do."""
    joined: list[Annotation] = []
    for event in sorted(events, key=lambda event: (event.text, event.start)):
        last = joined[-1] if joined else None
        if last and last.text == event.text and event.start <= last.stop + 1e-6:
            joined[-1] = last._replace(stop=max(last.stop, event.stop))
        else:
            joined.append(event)
    return sorted(joined)


def _to_mark(ax: "Axes", events: Iterable[Sequence]) -> list[Annotation]:
    """Draw many events of several kinds as a strip; return those that are left."""
    shown = _in_view(ax, events)
    if len(shown) <= _MAX_LABELS:
        return shown
    shown = merged(shown)
    texts = sorted({event.text for event in shown}, key=lambda text: (len(text), text))
    if not 1 < len(texts) <= _MAX_KINDS:
        return shown
    _draw_strip(ax, shown, texts)
    return []


def _draw_strip(ax: "Axes", events: list[Annotation], texts: list[str]) -> None:
    strip = ax.inset_axes((0, 1.01, 1, 0.05), sharex=ax)
    strip.set_axis_off()
    left, right = ax.get_xlim()
    thinnest = (right - left) / 500  # so that a marker shows
    colours = dict(zip(texts, distinct_colours(len(texts)), strict=True))
    longest_first = sorted(events, key=lambda event: event.start - event.stop)
    strip.broken_barh(
        [(start, max(stop - start, thinnest)) for start, stop, _ in longest_first],
        (0, 1),
        facecolors=[colours[event.text] for event in longest_first],
    )
    strip.set(xlim=(left, right), ylim=(0, 1))
    legend = strip.legend(
        [matplotlib("patches").Patch(facecolor=colour) for colour in colours.values()],
        ["-"] * len(texts),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0,
        ncols=min(len(texts), 6),
        fontsize="small",
        frameon=False,
    )
    for label, text in zip(legend.get_texts(), texts, strict=True):
        label.set_text(plain(text or "no text", 20))


def mark_events(ax: "Axes", events: Iterable[Sequence]) -> None:
    """Shade the events that lie in view, and name them unless they are many."""
    left, right = ax.get_xlim()
    shown = _to_mark(ax, events)
    for start, stop, text in shown:
        ax.axvspan(start, stop, facecolor="#00000014", edgecolor=GREY, zorder=0)
        if text and len(shown) <= _MAX_LABELS:
            ax.annotate(
                plain(text),
                (max(start, left), 1),
                xycoords=("data", "axes fraction"),
                xytext=(3, -3),
                textcoords="offset points",
                va="top",
                fontsize="small",
            )
    ax.set_xlim(left, right)


def outline_events(
    ax: "Axes", events: Iterable[Sequence], top: float, height: float
) -> None:
    rectangle = matplotlib("patches").Rectangle
    for start, stop, text in check_events(events, "events"):
        for colour, width in (("white", 3), ("black", 1.2)):
            box = rectangle((start, top), stop - start, height, fill=False)
            ax.add_patch(box).set(edgecolor=colour, linewidth=width)
        if text:
            place: dict[str, Any] = {
                "xytext": (4, -4),
                "textcoords": "offset points",
                "va": "top",
            }
            ax.annotate(
                plain(text),
                (start, top if ax.yaxis_inverted() else top + height),
                size="small",
                bbox=LABEL_BOX,
                **place,
            )


def mark_on_map(ax: "Axes", events: Iterable[Sequence], height: float) -> None:
    """Outline the events, since a shade would change the map's colours."""
    limits = ax.get_xlim()
    outline_events(ax, _to_mark(ax, events), 0, height)
    ax.set_xlim(limits)
