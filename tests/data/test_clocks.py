"""Times and rates mean the same, however a recording and its events arrive."""

from datetime import UTC, datetime

import mne
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from sklearn_ordinal import (
    ChangePointSegmenter,
    Preprocessor,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.detection import score_events
from sklearn_ordinal.io import Recording, make_epochs, read_events, write_events
from sklearn_ordinal.plotting import plot_time_course, plot_traces
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
ENTROPY = WindowedEntropyFeatures(3, window=100)


@pytest.fixture
def recording(rng):
    x = rng.normal(size=(2, 3000))
    return Recording(x, sfreq=10, channel_names=["C3", "C4"], units="uV")


@pytest.fixture(params=[None, datetime(2020, 1, 1, tzinfo=UTC)])
def cropped(request, recording):
    raw = as_raw(recording).set_meas_date(request.param)
    return raw.set_annotations(mne.Annotations([150], [20], ["sz"])).crop(100)


def test_the_annotations_of_a_cropped_raw(cropped, tmp_path):
    marks, expected = cropped.annotations, make_epochs(cropped, 100, events="sz").y
    assert np.flatnonzero(expected).tolist() == [5, 6]
    cleaned = Preprocessor(band=(None, 2)).apply(cropped)
    for data in (cropped, Recording(cropped), cleaned):
        for events in (marks, marks.to_data_frame(time_format=None)):
            assert_equal(make_epochs(data, 100, events=events).y, expected)
        assert Recording(data, annotations=marks).annotations == ((50, 70, "sz"),)
        assert score_events([marks], [[(50, 70)]], [data])["latency_seconds"] == 0
        write_events(tmp_path / "a.tsv", marks, recording=data)
        assert read_events(tmp_path / "a.tsv") == [(50, 70, "sz")]
    course = ENTROPY.time_course(cropped)
    for ax in (
        plot_traces(cropped, events=marks),
        plot_time_course(course, events=marks),
    ):
        assert ax.texts[0].xy[0] == 50


def test_annotations_made_for_a_cropped_raw_count_from_its_first_sample(cropped):
    epochs = make_epochs(cropped, 100, events=mne.Annotations([10], [10], ["sz"]))
    assert np.flatnonzero(epochs.y).tolist() == [1]


def test_an_evoked_keeps_its_time_axis(rng):
    info = mne.create_info(["Cz"], 500, "eeg")
    evoked = mne.EvokedArray(rng.normal(size=(1, 600)), info, tmin=-0.2, verbose=False)
    assert_equal(ENTROPY.time_course(evoked).times, np.arange(6) / 5)
    assert_equal(make_epochs(evoked, 300).times, [-0.2, 0.4])
    assert_equal(plot_traces(evoked).get_xlim(), [-0.2, 1])


def test_a_slice_knows_its_rate(recording):
    whole = Recording(recording[:])
    assert (whole.sfreq, whole.channel_names) == (10, ("C3", "C4"))
    assert score_events([[(9, 20)]], [[(9, 20)]], [recording[:]])["f1"] == 1
    assert make_epochs(recording[:], 1000, events=[(100, 200)]).y.tolist() == [0, 1, 0]
    peaks = WindowedSignalFeatures("peak_frequency", window=100)
    assert_equal(
        peaks.time_course(recording[:]).values, peaks.time_course(whole).values
    )


def test_a_slice_keeps_its_names_and_its_seconds(recording):
    for data in (recording[:], Recording(recording[:], sfreq=10)):
        course = ENTROPY.time_course(data)
        assert (course.names[0], course.times[0]) == ("entropy__C3__delay1", 10)
        assert make_epochs(data, 1000).times.tolist() == [0, 100, 200]
    with pytest.raises(ValueError, match="10 Hz, but sfreq= at 20"):
        Recording(recording[:], sfreq=20)


def test_a_change_in_a_slice_is_in_seconds(recording):
    x = np.array(recording)
    x[:, 1500:] = x[:, 1500:].cumsum(axis=1)
    sliced = Recording(x, sfreq=10)[:]
    course = clone(ENTROPY).set_params(window="10s").time_course(sliced)
    assert ChangePointSegmenter(random_state=0).fit(course).change_times_.tolist() == [
        150
    ]


@pytest.mark.parametrize("later", [100, 950])  # a seam, and a pause
@pytest.mark.parametrize("size", [250, 300, 3000])
def test_slices_do_not_hide_a_gap(recording, later, size):
    gappy = Recording(recording, stretches=[(0, 1000, 0), (1000, 3000, later)])
    for whole in (gappy, gappy[:]):
        chunks = [whole[:, start : start + size] for start in range(0, 3000, size)]
        for stream in (ENTROPY.stream, Preprocessor().stream):
            with pytest.raises(ValueError, match="gaps, or follows one"):
                list(stream(chunks))
    assert len(list(ENTROPY.stream([gappy[:, 1000:1100], gappy[:, 1100:1200]]))) == 2
    assert Recording(gappy[:]).stretches == gappy.stretches
    assert Recording(gappy[:, 500:1500]).stretches == (
        (0, 500, 0),
        (500, 1000, later - 50),
    )


def test_a_stream_is_held_to_what_later_chunks_say(recording):
    x = np.asarray(recording)[:, :100]
    frame = pd.DataFrame(x.T, columns=["C3", "C4"])
    with pytest.raises(ValueError, match="'C4' in Chunk 2, but 'C3' in chunk 1"):
        list(ENTROPY.stream([x, frame, frame[["C4", "C3"]]]))


def test_bad_spans_are_missing_or_gaps(recording):
    raw = as_raw(recording).set_annotations(
        mne.Annotations([100], [50], ["BAD_chewing"])
    )
    course = ENTROPY.time_course(raw)
    known = ~np.isnan(course.values).all(axis=1)
    assert course.times[~known].tolist() == [110, 120, 130, 140, 150]
    parted = ENTROPY.time_course(Recording(raw, reject="BAD"))
    assert_equal(parted.values, course.values[known])
    for epochs in (
        make_epochs(raw, 500, reject="bad"),
        make_epochs(Recording(raw, reject="BAD"), 500),
    ):
        assert epochs.times.tolist() == [0, 50, 150, 200, 250]
    assert make_epochs(raw, 500, events="BAD_chewing").y.sum() == 1


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020", periods=250),
        pd.period_range("2020", periods=250, freq="D"),
        pd.Index(np.arange(250) / 10, name="time"),
    ],
)
def test_a_frame_with_time_down_its_rows_is_refused(index, rng):
    frame = pd.DataFrame(rng.normal(size=(250, 30)), index=index)
    with pytest.raises(ValueError, match="index of X holds times.*X.T"):
        WindowedEntropyFeatures(3).fit_transform(frame)
    assert len(WindowedEntropyFeatures(3).fit_transform(frame.T)) == 30


def test_the_dates_of_a_frame_must_agree_with_its_rate(rng):
    seconds = np.arange(1000) / 100 + rng.uniform(0, 0.009, 1000)
    frame = pd.DataFrame(rng.normal(size=(1000, 2)), pd.to_datetime(seconds, unit="s"))
    assert len(make_epochs(frame, 100, sfreq=100).X) == 10
    with pytest.raises(ValueError, match=r"runs at \d+.* Hz, but sfreq= at 160"):
        make_epochs(frame, 100, sfreq=160)
    holed = frame.iloc[np.r_[:200, 800:1000]]
    with pytest.raises(ValueError, match="jumps by 6.*stretches="):
        make_epochs(holed, 100, sfreq=100)
    declared = Recording(holed, sfreq=100, stretches=[(0, 200, 0), (200, 400, 8)])
    assert make_epochs(declared, 100).times.tolist() == [0, 1, 8, 9]
