"""The pages of `scan --report`, in the cases that a ward brings."""

import re
from datetime import datetime

import numpy as np
import pytest

from sklearn_ordinal._command._report import index_page, recording_page
from sklearn_ordinal._command._scan import _for_the_eye
from sklearn_ordinal._command._shelf import _natural_order
from sklearn_ordinal.detection import DetectedEvent, load_seizure_detector
from sklearn_ordinal.io import Recording
from tests.command.pages import Page

START = datetime(2020, 2, 28, 23, 59)
SUMMARY = {"recording": "p1/night.edf", "model": "ready", "threshold": "0.94"}


def noise(seconds, names=("C3", "C4"), **options):
    x = np.random.default_rng(0).normal(0, 20, (len(names), 100 * seconds))
    return Recording(x, sfreq=100, channel_names=names, units="uV", **options)


@pytest.fixture
def page_of(tmp_path):
    def write(recording, spans):
        """Return the page that would show these spans as events."""
        detector = load_seizure_detector()
        found = detector.detect(recording)
        found.events[:] = [DetectedEvent(*span, "sz") for span in spans]
        for event in found.events:
            event.confidence, event.channels = 0.99, (found.channels[0],)
        shown = _for_the_eye(detector, recording)
        html = recording_page("p1/night", SUMMARY, [], found, shown)
        (tmp_path / "page").write_text(html, "utf-8")
        page = Page(tmp_path / "page")
        assert {link[1:] for link in page.links if link[0] == "#"} <= page.ids
        assert "../index.html" in page.links
        page.html = html
        page.strips = [text for text in page.texts if "night.edf, event" in text]
        return page

    return write


def test_an_event_is_drawn_from_before_its_onset_to_after_its_end(page_of):
    page = page_of(noise(300), [(100, 180)])
    assert len(page.strips) == 11
    assert page.strips[0].startswith("p1/night.edf, event 1: 0:01:20 to 0:01:30.")
    assert "0:03:00 to 0:03:10. Rows lie 70 µV apart." in page.strips[-1]
    assert any("gives no clock time" in text for text in page.texts)


def test_a_long_event_says_what_is_left_out_and_shows_its_course(page_of):
    page = page_of(noise(1500), [(100, 1300)])
    assert len(page.strips) == 16
    assert "0:21:40 to 0:21:50" in page.strips[-2]
    assert "whole course condensed: 0:01:20 to 0:21:50" in page.strips[-1]
    skipped = re.findall(r"The next 0:(\d\d):(\d\d) are not drawn", page.html)
    assert sum(60 * int(m) + int(s) for m, s in skipped) == 1230 - 150


def test_an_event_in_the_first_seconds_and_one_at_the_end(page_of):
    page = page_of(noise(70), [(2, 4), (66, 70)])
    assert "event 1: 0:00:00 to 0:00:10" in page.strips[0]
    assert "event 2: 0:01:06 to 0:01:16" in page.strips[-1]
    assert {"Next event", "Previous event", "Overview"} <= set(page.texts)


def test_no_trace_leaves_its_picture(page_of):
    x = np.array(noise(120))
    x[:, 8500:8520] = [[-3000], [3000]]
    page = page_of(Recording(x, sfreq=100), [(80, 90)])
    strips = re.findall(
        r'viewBox="0 0 1000 (\d+)"[^>]*>(<path(?: class="leading")? d=.*?)</svg>',
        page.html,
    )
    assert len(strips) == 4
    for height, paths in strips:
        for path in re.findall(r'd="M([^"]+)"', paths):
            y = np.cumsum([int(n) for n in re.findall(r"-?\d+", path)][1::2])
            assert 0 <= y.min() < y.max() <= int(height)


@pytest.mark.parametrize(("hours", "n_rows"), [(9, 1), (70, 6)])
def test_a_night_and_several_days_with_a_gap(hours, n_rows, page_of):
    later = 3600 * hours
    stretches = [(0, 10_000, 0), (10_000, 20_000, later)]
    page = page_of(
        noise(200, stretches=stretches, start_time=START), [(later + 4, later + 8)]
    )
    assert page.html.count('class="score"') == n_rows
    gap = page.texts.index("Nothing was recorded")
    end = {9: "2020-02-29 08:59:00", 70: "2020-03-02 21:59:00"}[hours]
    assert page.texts[gap - 3 : gap] == [
        "2020-02-29 00:00:40",
        end,
        f"{hours - 1}:58:20",
    ]
    assert len(page.strips) == 3  # and none of the gap alone


def test_over_200_events_are_all_listed_and_numbered(page_of):
    page = page_of(noise(2200), [(60 + 10 * k, 62 + 10 * k) for k in range(205)])
    assert page.html.count("<section") == 200
    assert any("Only the 200 events" in text for text in page.texts)
    groups = re.findall(r'%">(\d+)&ndash;(\d+)</a>', page.html)
    numbers = [k for first, last in groups for k in range(int(first), int(last) + 1)]
    assert numbers == list(range(1, 206))


def test_64_channels_with_long_names_that_stay_text(page_of):
    names = [f"<script>a very long name of a grid {k}" for k in range(64)]
    page = page_of(noise(90, names), [(70, 72)])
    shortened = {text for text in page.texts if "…" in text}
    assert len(shortened) == 32
    assert "script" not in page.tags
    assert any("Of 64 channels, the 32 highest" in text for text in page.texts)


def test_no_event_is_explained(page_of):
    texts = page_of(noise(90), []).texts
    assert any("not mean that there was no seizure" in text for text in texts)
    assert "Too little earlier EEG to compare with" in texts


def test_the_index_gives_totals_and_marks_failures():
    done = {"status": "done", "seconds": 3661, "unjudged_percent": "1", "page": ""}
    html = index_page(
        [
            done | {"recording": "a", "n_events": "3"},
            done | {"recording": "b", "n_events": "0"},
            {"recording": "c", "status": "failed", "messages": "<b>"},
        ]
    )
    assert "2 recording(s) of 2:02:02 (h:mm:ss) are done. 1 of them hold the 3" in html
    assert html.count('<tr class="unfinished">') == 1
    assert "<b>" not in html
    assert sorted(["p14", "P5", "5"], key=_natural_order) == ["5", "P5", "p14"]
