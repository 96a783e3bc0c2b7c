"""The detector's claims, with the study's own code."""

import numpy as np
import pytest

from sklearn_ordinal import EventDetector
from sklearn_ordinal.detection._recipe import default_classifier
from sklearn_ordinal.detection._trees import Trees
from sklearn_ordinal.io import Recording
from tests.helpers import assert_equal
from tests.snippets import ROOT


@pytest.fixture
def study(real_data, monkeypatch):
    real_data("chbmit/runs.npz"), real_data("michigan/seizure.npz")
    monkeypatch.syspath_prepend(ROOT / "tests" / "benchmarks")
    import study_detection

    return study_detection


@pytest.mark.slow
def test_unseen_patients_beside_shuffled_labels(study):
    held_out, threshold = study.held_out("Default", 0, {}), 0.8
    found = np.sum(held_out.peaks() > threshold)
    assert found >= 28
    assert (
        held_out.counts(threshold, with_seizure=True).background_seconds_in_alarm < 60
    )
    control = study.held_out("Shuffled labels", 0, {})
    assert np.sum(control.peaks() > threshold) < found / 2


@pytest.mark.slow
def test_the_long_seizure_stays_in_alarm_without_its_patient(study, real_data):
    real_data("anaesthesia/runs.npz"), real_data("rest/runs.npz")
    assert min(study.on_the_longest("Ready", 0, study.seizure_free())) >= 0.8


def test_the_plain_trees_equal_scikit_learns(study, rng):
    from build_seizure_detector import as_complete_trees

    X = rng.normal(size=(600, 5)).round(1)
    boosted = default_classifier(30).fit(X, X[:, 0] * X[:, 1] > 0.2)
    trees = Trees.of(as_complete_trees(boosted))
    new = np.vstack([X, X + 0.05])  # which lie on the thresholds
    assert_equal(trees.predict_proba(new), boosted.predict_proba(new))


@pytest.mark.slow
@pytest.mark.parametrize("ready", [False, True])
def test_another_hospital(study, ready, rng):
    detector = (
        study.READY if ready else study.fit(EventDetector(), study.chbmit_runs(0))
    )
    recording = study.michigan()
    x, names = np.asarray(recording), np.array(recording.channel_names)
    order = rng.permutation(len(x))
    versions = [
        (x, names, "uV"),
        (x * 1e-6, names, "V"),
        (x[order], names[order], "uV"),
    ]
    versions += [(x * (names != dead)[:, None], names, "uV") for dead in names]
    for data, labels, unit in versions:
        other = Recording(data, sfreq=100, channel_names=labels, units=unit)
        found_at, share_before = study.on_michigan(detector, other)
        assert 350 < found_at < 400
        assert share_before <= (0 if ready else 0.05)
