import pickle

import numpy as np
import pytest
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from sklearn_ordinal.detection import event_scorer, score_events
from sklearn_ordinal.io import Recording
from tests.detection.conftest import SEIZURE


@pytest.mark.parametrize("seed", range(10))
def test_counts_equal_timescoring(seed):
    rng = np.random.default_rng(seed)
    true, alarms = (
        np.sort(rng.choice(7200, 2 * n, False)).reshape(-1, 2).tolist() for n in (4, 9)
    )
    theirs = EventScoring(
        *(Annotation(list(map(tuple, e)), 1, 7200) for e in (true, alarms))
    )
    ours = score_events([true[::-1]], [alarms + alarms[:2]], [7200])
    found = [
        ours[key] for key in ("sensitivity", "precision", "f1", "false_alarms_per_day")
    ]
    assert found == pytest.approx(
        [theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate]
    )


def test_merged_alarms_show_in_the_share():
    alarms = [(t, t + 15) for t in range(0, 360, 30)]
    scores = score_events([[(250, 400)]], [alarms[:9]], [400])
    assert (scores["n_false_alarms"], scores["f1"]) == (0, 1)
    assert scores["background_in_alarm"] == pytest.approx(130 / 250)


def test_recordings_without_events_and_gaps():
    gappy = Recording(
        np.zeros(3600), sfreq=1, stretches=[(0, 1800, 0), (1800, 3600, 9000)]
    )
    scores = score_events([[], []], [[(10, 46)], []], [gappy, 3600])
    assert (scores["false_alarms_per_day"], scores["background_in_alarm"]) == (
        12,
        0.005,
    )
    assert np.isnan([scores["sensitivity"], scores["latency_seconds"]]).all()
    assert (scores["f1"], score_events([[]], [[]], [60])["f1"]) == (0, 1)


def test_scorers(detector, patients):
    every = event_scorer()(detector, patients[:1], [SEIZURE])
    assert every["f1"] == detector.score(patients[:1], [SEIZURE]) == 1
    latency = pickle.loads(pickle.dumps(event_scorer("neg_latency_seconds")))
    assert (
        -18
        < latency(detector, patients[:1], [SEIZURE])
        == every["neg_latency_seconds"]
        < 0
    )
    with pytest.raises(ValueError, match="neg_false_alarms_per_day"):
        event_scorer("false_alarms_per_day")


@pytest.mark.parametrize(
    ("alarm", "latency"),
    [
        ((960, 969.9), np.nan),
        ((960, 970.1), -30),
        ((975, 1005), -25),
        ((1079.9, 1090), 79.9),
        ((1080.1, 1090), np.nan),
    ],
)
def test_the_latency_counts_from_30_s_before_to_60_s_after(alarm, latency):
    scores = score_events([[(1000, 1020)]], [[alarm]], [3600])
    np.testing.assert_allclose(scores["latency_seconds"], latency)
    assert scores["n_found"] == (not np.isnan(latency))


def test_the_latency_counts_from_the_first_of_merged_seizures():
    scores = score_events([[(100, 110), (190, 200)]], [[(192, 196)]], [600])
    assert (scores["n_events"], scores["latency_seconds"]) == (1, 92)
