"""The detector names what it would otherwise take for granted."""

import pickle

import mne
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from sklearn_ordinal import EventDetector, Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal.detection import score_events
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording
from tests.detection.conftest import SEIZURE
from tests.helpers import as_raw, assert_equal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("events", "advice"),
    [
        ([(60, 90, "sz_foc_ia"), (20, 30, "impd")], "texts='sz_foc_ia'"),
        ([(60, 90, "Seizure"), (20, 30, "chewing")], "texts='Seizure'"),
        ([(60, 60, "sz onset"), (90, 90, "sz offset")], "'sz onset', 'sz offset'\\)"),
    ],
)
def test_events_of_several_kinds_are_refused(events, advice, patients):
    with pytest.raises(ValueError, match=f"one kind.*{advice}"):
        score_events([events], [SEIZURE], [120])
    with pytest.raises(ValueError, match="one kind"):
        EventDetector().fit(patients[:2], [events, SEIZURE])


def test_types_of_seizure_are_one_kind():
    events = [
        (1, 9, "sz_gen"),
        (200, 209, "fnsz"),
        (400, 409, "Seizure 3"),
        (9, 99, "bckg"),
    ]
    assert score_events([events], [[e[:2] for e in events[:3]]], [600])["f1"] == 1


@pytest.mark.parametrize("typed", [False, True])
def test_depth_contacts_beside_quiet_electrodes(detector, patients, rng, typed):
    x = np.vstack([patients[0], rng.normal(size=(2, patients[0].shape[1]))])
    names = [f"LH{k}" for k in range(1, 20)] + ["Fz", "Cz"]
    data = Recording(x, sfreq=256, channel_names=names)
    if typed:
        info = mne.create_info(names, 256, ["seeg"] * 19 + ["eeg"] * 2)
        data = mne.io.RawArray(x, info, verbose=False)
    assert len(detector.time_course(data).names_of("channel_probability")) == 21
    assert detector.score([data], [SEIZURE]) == 1


def test_biosemi_is_watched_whole(detector, rng):
    names = [f"{bank}{k}" for bank in "ABCD" for k in range(1, 33)]
    data = Recording(rng.normal(size=(128, 7000)), sfreq=100, channel_names=names)
    assert detector.time_course(data)["channel_probability"].shape[1] == 128


def test_bad_spans_are_not_judged(detector, patients):
    raw = as_raw(patients[0]).set_annotations(mne.Annotations([55], [40], ["BAD_move"]))
    with pytest.warns(DataWarning, match="not be judged .*marked bad: 48 s"):
        assert detector.predict([raw]) == [[]]
    assert detector.predict([Recording(raw, reject=())]) != [[]]
    assert detector.detect(Recording(raw, reject="BAD")).events == []


def test_a_stream_of_slices_does_not_hide_a_gap(detector, patients):
    gappy = Recording(patients[0], stretches=[(0, 25600, 0), (25600, 30720, 900)])
    with pytest.raises(ValueError, match="gaps"):
        list(detector.stream(gappy[:, k : k + 512] for k in range(0, 30720, 512)))
    assert detector.predict([gappy[:]]) == detector.predict([gappy])


@pytest.mark.parametrize(
    "change",
    [
        {"classifier": None},
        {"classifier__C": 1e-6},
        {"features": WindowedEntropyFeatures()},
        {"preprocessor": Preprocessor(resample=64)},
    ],
)
def test_parts_that_change_after_fit_are_named(change, patients):
    detector = EventDetector(classifier=LogisticRegression(max_iter=500))
    detector = pickle.loads(pickle.dumps(detector.fit(patients[:1], [SEIZURE])))
    before = detector.time_course(patients[1]).values
    with pytest.warns(UserWarning, match=f"{next(iter(change))} changed after fit"):
        assert_equal(
            detector.set_params(**change).time_course(patients[1]).values, before
        )


def test_channels_marked_as_bad_are_not_watched(detector, patients):
    raw = as_raw(Recording(np.asarray(patients[0])[:3], sfreq=256))
    raw.info["bads"] = ["1"]
    names = detector.time_course(raw).names_of("channel_probability")
    assert [name.rpartition("__")[2] for name in names] == ["0", "2"]
