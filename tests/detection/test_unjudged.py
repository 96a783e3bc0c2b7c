import pickle

import numpy as np
import pytest
from sklearn.model_selection import KFold, cross_val_predict

from sklearn_ordinal import EventDetector
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection import evaluate_events, load_seizure_detector
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, read_events, write_events
from tests.command.inputs import generalised_seizure
from tests.detection.conftest import SEIZURE
from tests.helpers import as_raw

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def quiet():
    return make_seizure_recording(1500, [], random_state=5)


def spoilt(recording, start, stop, cause):
    x = np.array(recording)[:3]
    span = x[:, start * 256 : stop * 256]
    span[:] = {"flat": 3, "missing": np.nan, "clipped": span.clip(-9, 9)}[cause]
    return Recording(x, sfreq=256)


def test_detect_agrees_with_the_other_methods(detector, patients):
    found = detector.detect(patients[0])
    assert [found.events] == detector.predict(patients[:1])
    course = detector.time_course(patients[0])
    np.testing.assert_array_equal(found.time_course.values, course.values)
    event = found.events[-1]
    within = (course.times > event.start) & (course.times <= event.stop)
    assert event.confidence == course["probability"][within].max()
    means = course["channel_probability"][within].mean(axis=0)
    assert event.channels == tuple(found.channels[k] for k in np.argsort(-means)[:6])
    assert found.unjudged == [(0, 60, "baseline")] == found.events.unjudged
    assert found.unjudged_share == pytest.approx(0.5)
    assert "baseline: 60 s" in str(found)
    assert found.to_frame()["confidence"].iloc[-1] == event.confidence
    restored = pickle.loads(pickle.dumps(found)).events[-1]
    assert (restored, restored.channels) == (event, event.channels)


def test_a_table_gets_confidence_and_channels(detector, patients, tmp_path):
    (events,) = detector.predict(patients[:1])
    write_events(tmp_path / "a.tsv", iter(events))
    cells = (tmp_path / "a.tsv").read_text().splitlines()[-1].split("\t")
    assert float(cells[3]) == pytest.approx(events[-1].confidence, abs=1e-6)
    assert tuple(cells[4].split(",")) == events[-1].channels
    assert read_events(tmp_path / "a.tsv") == events


@pytest.mark.parametrize("cause", ["flat", "clipped", "missing"])
def test_a_lost_minute_is_named(cause, detector, quiet):
    recording = spoilt(quiet, 600, 660, cause)
    _, (start, stop, text) = detector.detect(recording).unjudged
    assert (text, start, stop) == (
        cause,
        pytest.approx(597, abs=3),
        pytest.approx(664, abs=3),
    )
    with pytest.warns(DataWarning, match=f"recording 1 could not be judged .*{cause}"):
        detector.predict([spoilt(quiet, 600, 630, cause), recording])


def test_a_channel_that_is_always_flat_is_not_the_cause(detector, quiet):
    x = np.array(quiet)[:3, : 200 * 256]
    x[0], x[1:, 150 * 256] = 0, np.nan
    found = detector.detect(Recording(x, sfreq=256, units="uV"))
    assert [span.text for span in found.unjudged] == ["baseline", "missing"]


@pytest.mark.parametrize(("n_flat", "is_judged"), [(9, True), (10, False), (17, False)])
def test_half_of_the_channels_must_be_left(n_flat, is_judged, detector, quiet):
    x = np.array(quiet)[:18, : 300 * 256]
    x[:n_flat, 100 * 256 :] = 0
    found = detector.detect(Recording(x, sfreq=256))
    assert found.unjudged[1:] == ([] if is_judged else [(98, 300, "flat")])


@pytest.mark.parametrize(("n_bad", "is_judged"), [(3, True), (12, False)])
def test_channels_marked_bad_count_as_lost(n_bad, is_judged, quiet):
    raw = as_raw(Recording(quiet[:, : 100 * 256]))
    raw.info["bads"] = raw.ch_names[:n_bad]
    expected = (0, 60, "baseline") if is_judged else (0, 100, "marked bad")
    assert load_seizure_detector().detect(raw).unjudged == [expected]


def test_an_alarm_in_the_first_minute_stands():
    found = load_seizure_detector().detect(generalised_seizure(0, 150, (30, 50)))
    (event,), (span,) = found.events, found.unjudged
    assert 30 < event.start < 45
    assert span.stop > 60 + event.stop - event.start  # which added nothing to the past


@pytest.mark.parametrize("names", [["ECG", "Breathing"], ["EKG1", "Resp chest"]])
def test_a_recording_without_eeg_is_refused(names, detector, patients):
    other = Recording(np.asarray(patients[0])[:2], sfreq=256, channel_names=names)
    for fitted in (detector, load_seizure_detector()):
        with pytest.raises(ValueError, match="holds no EEG.*channel_names="):
            fitted.predict([other])
    assert EventDetector().fit([other], [SEIZURE]).detect(other).channels == names


def test_no_route_writes_unjudged_time_as_background(quiet, tmp_path):
    detector, flat = (
        load_seizure_detector(),
        spoilt(quiet[:, : 600 * 256], 0, 600, "flat"),
    )
    for recording, expected in [
        (flat, []),
        (spoilt(quiet, 0, 900, "flat"), ["962.00"]),
    ]:
        with pytest.warns(DataWarning, match="could not be judged"):
            (predicted,) = detector.predict([recording])
        result = evaluate_events(
            detector, [recording], [[]], "independent", cv="prefit"
        )
        restored = pickle.loads(pickle.dumps(predicted))
        for events in (
            predicted,
            restored,
            predicted.copy(),
            *result.events,
            detector.detect(recording).events,
        ):
            write_events(path := tmp_path / "a.tsv", events, recording=recording)
            _, *rows = path.read_text().splitlines()
            assert [row.split("\t")[0] for row in rows] == expected
            assert read_events(path) == []


def test_nor_is_a_gap_written_as_background(tmp_path):
    gappy = Recording(
        np.ones((1, 200)), sfreq=10, stretches=[(0, 100, 0), (100, 200, 50)]
    )
    write_events(path := tmp_path / "a.tsv", [], recording=gappy)
    rows = [row.split("\t")[:2] for row in path.read_text().splitlines()[1:]]
    assert rows == [["0.00", "10.00"], ["50.00", "10.00"]]


def test_many_brief_losses_warn_by_their_share(detector, quiet):
    x = np.array(quiet)[:2]
    x[:, 20 * 256 :: 100 * 256] = np.nan
    with pytest.warns(DataWarning, match="could not be judged .missing"):
        detector.predict([Recording(x, sfreq=256)])


def test_gaps_are_listed_but_count_as_no_time(detector, quiet):
    parts = [(0, 25600, 0), (25600, 25856, 200), (25856, 51456, 300)]
    recording = Recording(np.asarray(quiet)[:2, :51456], sfreq=256, stretches=parts)
    found = detector.detect(recording)
    assert found.unjudged == [
        (0, 60, "baseline"),
        (100, 200, "gap"),
        (200, 201, "too short"),
        (201, 300, "gap"),
    ]
    assert found.unjudged_share == pytest.approx(61 / 201)
    detector.predict([recording])


@pytest.mark.parametrize(("seconds", "cause"), [(2, "too short"), (59, "baseline")])
def test_a_recording_without_any_verdict_warns(seconds, cause, detector, quiet):
    with pytest.warns(DataWarning, match=f"100.0% .* could not be judged .{cause}"):
        detector.predict([quiet[:, : seconds * 256]])


def test_a_slow_rate_works_with_a_warning(detector, patients):
    slow = Recording(np.asarray(patients[0])[:, ::6], sfreq=256 / 6)
    with pytest.warns(DataWarning, match="lacks part of the band"):
        assert detector.score([slow], [SEIZURE]) == 1
    with pytest.raises(ValueError, match="preprocessor=None"):
        detector.predict([Recording(np.asarray(slow), sfreq=2)])


@pytest.mark.parametrize("place", [0, 3])
def test_a_channel_without_a_unit_is_named(place, detector, patients):
    eeg = patients[0]
    units = ["" if k == place else "uV" for k in range(eeg.shape[0])]
    names = eeg.channel_names
    blank = Recording(np.asarray(eeg), sfreq=256, channel_names=names, units=units)
    with pytest.warns(DataWarning, match=f"leaves out '{names[place]}'.*units="):
        assert detector.score([blank], [SEIZURE]) == 1
    assert detector.predict([Recording(blank, units="uV")]) == detector.predict([eeg])


def test_cross_val_predict_gives_each_recording_its_events(patients):
    X, y = patients[:3], [SEIZURE, SEIZURE, [*SEIZURE, (100, 110)]]
    predicted = cross_val_predict(EventDetector(), X, y, cv=KFold(3))
    assert predicted.shape == (3,)
    assert predicted[0] == EventDetector().fit(X[1:], y[1:]).predict(X[:1])[0]
