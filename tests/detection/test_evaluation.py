import pickle

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GroupShuffleSplit, KFold

from sklearn_ordinal import EventDetector
from sklearn_ordinal.detection import (
    evaluate_events,
    load_seizure_detector,
    score_events,
)
from sklearn_ordinal.detection._scoring import szcore_counts, szcore_scores
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Annotation, Recording, write_events
from tests.detection.conftest import SEIZURE

GROUPS = ["b", "a", "b", "c"]


@pytest.fixture(scope="module")
def result(patients):
    return evaluate_events(EventDetector(), patients, [SEIZURE] * 4, GROUPS)


def test_each_patient_is_left_out(result, patients):
    without_b = EventDetector().fit(patients[1::2], [SEIZURE] * 2)
    for index in (0, 2):
        expected = without_b.detect(patients[index]).events
        assert [e.confidence for e in result.events[index]] == [
            e.confidence for e in expected
        ]
    pooled = score_events([SEIZURE] * 4, result.events, patients)
    for name in ("sensitivity", "precision", "f1"):
        value, low, high, _ = result.scores[name]
        assert low <= value == pooled[name] <= high
    value, low, *_ = result.scores["latency_seconds"]
    assert value == pooled["latency_seconds"]
    assert np.isnan(low)  # four latencies bound no median
    assert result.to_frame()["n_events"].to_dict() == {"a": 1, "b": 2, "c": 1}
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_n_jobs_changes_nothing(result, patients):
    other = evaluate_events(EventDetector(), patients, [SEIZURE] * 4, GROUPS, n_jobs=2)
    assert str(other) == str(result)


def test_false_alarms_count_against_judged_time(detector, patients):
    x = np.hstack([np.asarray(patients[0]), np.zeros(patients[0].shape)])
    half_flat = Recording(x, sfreq=256, channel_names=patients[0].channel_names)
    found = evaluate_events(detector, [half_flat], [[]], cv="prefit")
    judged = 240 - sum(stop - start for start, stop, _ in found.unjudged[0])
    assert 55 < judged < 60
    assert found.scores["false_alarms_per_day"].value == pytest.approx(86400 / judged)
    assert found.scores["unjudged_share"].value == pytest.approx(1 - judged / 240)
    assert found.szcore["false_alarms_per_day"] == 86400 / 240
    assert np.isnan(found.scores["f1"].low)  # one patient gives no interval


def test_the_curve_equals_predicting_at_each_threshold(detector, patients):
    levels = [0.1, 0.9, 1]
    found = evaluate_events(
        detector, patients, [SEIZURE] * 4, "independent", cv="prefit", thresholds=levels
    )
    assert found.curve["threshold"].tolist() == [0.1, 0.78, 0.9, 1]
    for row, level in enumerate(found.curve["threshold"]):
        predicted = detector.set_params(threshold=level).predict(patients)
        scores = score_events([SEIZURE] * 4, predicted, patients)
        for name in ("n_found", "latency_seconds"):
            np.testing.assert_equal(found.curve[name][row], scores[name])


def test_threshold_for_is_not_fooled_by_merged_alarms(result):
    other = pickle.loads(pickle.dumps(result))
    other.curve = {
        "threshold": np.array([0.1, 0.5, 0.8, 0.9]),
        "false_alarms_per_day": np.array([2, 90, 4, 1.0]),
        "sensitivity": np.ones(4),
    }
    assert other.threshold_for(false_alarms_per_day=5) == 0.8
    with pytest.raises(ValueError, match="higher thresholds"):
        other.threshold_for(false_alarms_per_day=0.5)


def test_doubtful_splits_are_refused(patients):
    X, y = patients[:3], [SEIZURE] * 3
    with pytest.raises(ValueError, match='groups=.*"independent"'):
        evaluate_events(EventDetector(), X, y)
    with pytest.raises(ValueError, match="same subject.*'b'"):
        evaluate_events(EventDetector(), X, y, GROUPS[:3], cv=KFold(3))


def test_the_ready_detector_is_not_scored_on_its_own_patients(patients):
    ready, y = load_seizure_detector(), [SEIZURE] * 3
    groups = ["chb01", "chb02", "chb21"]
    with pytest.warns(DataWarning, match="'chb01', 'chb21' of CHB-MIT.*left out"):
        found = evaluate_events(ready, patients[:3], y, groups, cv="prefit")
    assert (found.by_group["group"].tolist(), len(found.events)) == (["chb02"], 1)
    with pytest.raises(ValueError, match="nobody is left"):
        evaluate_events(ready, patients[:1], y[:1], ["chb03"], cv="prefit")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"groups": list("aaaa")}, ValueError, "at least two"),
        ({"groups": list("ab")}, ValueError, "each of the 4 recordings"),
        ({"groups": ["a", None, "b", "b"]}, ValueError, "missing"),
        ({"cv": GroupShuffleSplit(1)}, ValueError, "exactly one test fold"),
        ({"cv": "prefit"}, NotFittedError, "not fitted"),
        ({"thresholds": [2]}, ValueError, "thresholds"),
        ({"events": [SEIZURE, [], [], []]}, ValueError, "no event is left"),
    ],
)
def test_bad_input(options, error, message, patients):
    options = {"events": [SEIZURE] * 4, "groups": GROUPS} | options
    with pytest.raises(error, match=message):
        evaluate_events(EventDetector(), patients, **options)


def test_szcore_averages_over_subjects():
    events = [Annotation(500 * k + 100, 500 * k + 130) for k in range(9)]
    counts = [szcore_counts(5000, events, events), szcore_counts(5000, events[:1], [])]
    assert szcore_scores(counts)["f1"] == 0.5
    pooled = score_events([events, events[:1]], [events, []], [5000, 5000])
    assert pooled["f1"] == pytest.approx(18 / 19)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the peer's, for empty means
@pytest.mark.parametrize("seed", range(25))
def test_szcore_equals_its_package(seed, tmp_path):
    peer = pytest.importorskip("szcore_evaluation.evaluate", reason="needs Python 3.12")
    rng = np.random.default_rng(seed)

    def events(seconds):
        starts = rng.uniform(0, seconds, rng.integers(0, 5)).round(2)
        stops = starts + rng.choice([0.4, 20, 700], starts.size) * rng.random()
        return [
            Annotation(a, round(b, 2), "sz") for a, b in zip(starts, stops, strict=True)
        ]

    of_subjects = np.zeros((rng.integers(1, 5), 4), int)
    for subject, counts in enumerate(of_subjects):
        for run in range(rng.integers(1, 4)):
            seconds = round(rng.uniform(100, 4000), 2)
            both = {"true": events(seconds), "found": events(seconds)}
            counts += szcore_counts(seconds, *both.values())
            for kind, marked in both.items():
                folder = tmp_path / kind / f"sub-{subject}"
                folder.mkdir(parents=True, exist_ok=True)
                write_events(folder / f"{run}.tsv", marked, duration_seconds=seconds)
    folders = tmp_path / "true", tmp_path / "found"
    theirs = peer.evaluate_dataset(*folders, tmp_path / "out.json")["event_results"]
    expected = [theirs[name] for name in ("sensitivity", "precision", "f1", "fpRate")]
    np.testing.assert_allclose(list(szcore_scores(of_subjects).values()), expected)
