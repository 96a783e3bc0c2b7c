"""What the plots share: axes, colours, legends and event marks."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial.distance import cdist

from .._data._recording import Recording, clock_of
from .._engine._course import TimeCourse, clock_of_course
from .._events._annotations import Annotation
from .._events._forms import check_events
from .._utils._messages import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe & Ito's palette, which stays distinct under the common colour blindnesses.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
GREY = "#999999"
# Behind a label that lies on data.
LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_DASHES = ("-", "--", ":", "-.")
MAX_COLOURS = 60  # beyond these, they repeat


def matplotlib(module: str) -> Any:
    return import_extra(f"matplotlib.{module}", "plot")


def get_axes(
    ax: "Axes | None",
    size: tuple[float, float] = (10, 4),
    projection: str | None = None,
) -> "Axes":
    if ax is not None:
        return ax
    figure = matplotlib("pyplot").figure(figsize=size, layout="constrained")
    return figure.add_subplot(projection=projection)


def split_off(ax: "Axes", share: float, **options: Any) -> "Axes":
    """Give the right part of the place of `ax` to new axes."""
    place = ax.get_subplotspec()
    if place is None:
        return ax.inset_axes((1.1, 0, share, 1), **options)
    grid = place.subgridspec(1, 2, width_ratios=[1 - share, share])
    ax.set_subplotspec(grid[0])
    return ax.figure.add_subplot(grid[1], **options)


def plain(text: Any, most: int | None = None) -> str:
    """Keep matplotlib from reading users' text as a formula; shorten a long one."""
    text = str(text)
    if most and len(text) > most:
        text = f"{text[: most // 2]}…{text[1 - most // 2 :]}"
    return text.replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    dashes, colour = divmod(index, len(COLOURS) - 1)  # yellow is too faint for a line
    return {"color": COLOURS[colour], "linestyle": _DASHES[dashes % len(_DASHES)]}


def ordered_colours(count: int) -> Any:
    """Colours from dark to light, for things that have an order."""
    return matplotlib("pyplot").get_cmap("viridis")(np.linspace(0, 0.9, count))


def distinct_colours(count: int) -> Any:
    """RGBA rows for classes. More of them leave the earlier ones as they were."""
    return np.resize(_far_apart(min(count, MAX_COLOURS)), (count, 4))


@cache
def _far_apart(count: int) -> Any:
    """Extend the palette, each time by the colour that looks least like all so far."""
    chosen = list(matplotlib("colors").to_rgba_array(COLOURS)[:, :3])
    greys = np.linspace(0, 1, 12)[:, None].repeat(3, axis=1)  # these mean "no class"
    candidates = np.array([*product(np.linspace(0.05, 0.95, 10), repeat=3)])
    while len(chosen) < count:
        distances = cdist(perceived(candidates), perceived(np.vstack([greys, chosen])))
        chosen.append(candidates[distances.min(axis=1).argmax()])
    return np.c_[chosen, np.ones(len(chosen))][:count]


def perceived(rgb: Any) -> Any:
    """Convert sRGB rows to CIELAB, where distances match what the eye sees."""
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = [[0.434, 0.376, 0.19], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
    x, y, z = np.cbrt(np.maximum(to_xyz @ linear.T, 0.0026))
    return np.c_[116 * y - 16, 500 * (x - y), 200 * (y - z)]


def add_legend(ax: "Axes", handles: Sequence[Any], labels: Iterable[Any]) -> None:
    """Put the legend beside the axes, where it hides no data."""
    legend = ax.legend(
        handles,
        ["-"] * len(handles),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        borderaxespad=0,
        ncols=1 + (len(handles) - 1) // 12,
        fontsize="small",
        frameon=False,
    )
    # Set afterwards, since matplotlib drops labels that start with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(plain(label))


def add_patch_legend(ax: "Axes", colours: Iterable[Any], labels: Iterable[Any]) -> None:
    patch = matplotlib("patches").Patch
    add_legend(
        ax, [patch(facecolor=colour, edgecolor=GREY) for colour in colours], labels
    )


def time_label(sfreq: float | None) -> str:
    return "time (samples)" if sfreq is None else "time (s)"


def time_axis(times: Any, n_times: int) -> tuple[Any, str]:
    """Return the position of each sample, and the label of that axis."""
    if times is None:
        return np.arange(n_times), time_label(None)
    if np.shape(times) != (n_times,):
        raise ValueError(f"times must hold {n_times} values, got {np.shape(times)}.")
    return np.asarray(times, dtype=float), time_label(1)


def without_shared_parts(
    names: Sequence[str], keep_first: bool = False
) -> tuple[list[str], list[str]]:
    """Take from column names the first and last parts that all share; return both."""
    parts = [name.split("__") for name in names]
    first = last = 0
    spare = min(map(len, parts)) - 1
    while last < spare and len({words[-1 - last] for words in parts}) == 1:
        last += 1
    spare = 0 if keep_first else spare - last
    while first < spare and len({words[first] for words in parts}) == 1:
        first += 1
    shared = [*parts[0][:first], *parts[0][len(parts[0]) - last :]]
    return ["__".join(words[first : len(words) - last]) for words in parts], shared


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
