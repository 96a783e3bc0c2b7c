"""The detector's claims, with the study's own code."""

import numpy as np
import pytest

from sklearn_ordinal import EventDetector
from sklearn_ordinal.io import Recording
from tests.snippets import ROOT


@pytest.fixture
def study(real_data, monkeypatch):
    real_data("chbmit/runs.npz"), real_data("michigan/seizure.npz")
    monkeypatch.syspath_prepend(ROOT / "tests" / "benchmarks")
    import study_detection

    return study_detection


def test_unseen_patients_beside_shuffled_labels(study):
    found, early, _ = study.left_out(EventDetector(), seed=0)
    assert found >= 28
    assert early <= 3
    assert study.left_out(EventDetector(), 0, study.shuffled)[0] < found / 2


def test_another_hospital(study, rng):
    detector, recording = (
        EventDetector().fit(*study.chbmit_runs(0)[:2]),
        study.michigan(),
    )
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
        assert share_before < 0.05
