import pickle

import numpy as np
import pytest
from sklearn.model_selection import KFold, cross_val_predict

from sklearn_ordinal import EventDetector
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording, read_events, write_events
from tests.detection.conftest import SEIZURE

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
    assert found.unjudged == [(0, 12, "baseline")]
    assert found.unjudged_share == pytest.approx(0.1)
    assert "baseline: 12 s" in str(found)
    assert found.to_frame()["confidence"].iloc[-1] == event.confidence
    restored = pickle.loads(pickle.dumps(found)).events[-1]
    assert (restored, restored.channels) == (event, event.channels)


def test_a_table_gets_confidence_and_channels(detector, patients, tmp_path):
    events = detector.detect(patients[0]).events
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
    with pytest.warns(DataWarning, match=f"recording 1 could not be judged .{cause}"):
        detector.predict([spoilt(quiet, 600, 630, cause), recording])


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
        (0, 12, "baseline"),
        (100, 200, "gap"),
        (200, 201, "too short"),
        (201, 300, "gap"),
    ]
    assert found.unjudged_share == pytest.approx(13 / 201)
    detector.predict([recording])


@pytest.mark.parametrize(("seconds", "cause"), [(2, "too short"), (11, "baseline")])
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
