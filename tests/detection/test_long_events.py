"""An alarm holds the baseline, so a long event does not become its own background."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.special import expit

from sklearn_ordinal.detection import _judge, evaluate_events, load_seizure_detector
from sklearn_ordinal.detection._baseline import Baseline
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import Recording
from tests import naive
from tests.command.inputs import generalised_seizure
from tests.helpers import assert_equal, awkward_series


@pytest.mark.parametrize("seed", range(8))
def test_the_baseline_equals_naive(seed):
    rng = np.random.default_rng(seed)
    x, size = awkward_series(rng, 3, 200, nan=True), [1, 2, 7, 40, 500][seed % 5]
    baseline, cuts = Baseline(size, 3, 3), np.unique(rng.integers(1, 200, seed))
    enters = rng.random(200) < [1, 0.6][seed % 2]
    parts = zip(np.split(x.T, cuts), np.split(enters, cuts), strict=True)
    found = np.vstack([baseline.subtract(*part).values for part in parts])
    expected = [
        naive.minus_running_median(row, size, min(3, size), enters) for row in x
    ]
    assert_equal(found.T, expected)


class Sigmoid:
    def predict_proba(self, rows):
        return expit(np.c_[1 - rows, rows - 1])


@pytest.mark.parametrize("seed", range(12))
def test_the_hold_equals_naive(seed, monkeypatch):
    monkeypatch.setattr(_judge, "LONGEST_HOLD_SECONDS", 50)
    monkeypatch.setattr(_judge, "ONSET_SECONDS", 16)
    rng, threshold = np.random.default_rng(seed), [0.3, 0.7, 0.9][seed % 3]
    x = rng.normal(size=600) + np.repeat(rng.choice([0, 0, 2, 6], 30), 20)
    x[300:360] += 20  # longer than the hold
    x[rng.integers(600, size=9)] = np.nan
    settings = _judge.DetectorSettings(4, 2, 80, True, 6, threshold, None, False)
    judge = _judge.Judge(Sigmoid(), settings, 1)
    cuts = np.unique(rng.integers(1, 600, seed**2))
    found = [judge(part) for part in np.split(x[:, None, None], cuts)]
    probabilities, is_after = naive.held_course(
        x, lambda value: expit(value - 1), 40, 5, 3, threshold, 25, 8
    )
    assert_equal(np.hstack([one.probability for one in found]), probabilities)
    states = np.hstack([one.state for one in found])
    is_open = states != _judge.State.NO_SIGNAL
    is_open &= states != _judge.State.NO_BASELINE
    assert any(is_after)
    np.testing.assert_array_equal(
        states[is_open] == _judge.State.AFTER_LONG_ALARM, np.array(is_after)[is_open]
    )


def with_seizure(seconds, start, stop):
    return generalised_seizure(0, seconds, (start, stop), n_channels=3)


def test_a_seizure_of_twenty_minutes_stays_in_alarm():
    found = load_seizure_detector().detect(with_seizure(2100, 600, 1800))
    assert sum(event.stop - event.start for event in found.events) > 0.95 * 1200
    assert found.events[-1].stop < 1815
    assert not any(event.may_go_on for event in found.events)
    assert found.unjudged == [(0, 60, "baseline")]


@pytest.fixture(scope="module")
def endless():
    return with_seizure(3600, 300, 3600)


def test_the_baseline_follows_again_after_thirty_minutes(endless):
    found = load_seizure_detector().detect(endless)
    first, last = found.events[0], found.events[-1]
    _, (start, stop, cause) = found.unjudged
    assert (start, cause) == (first.start + 1800, "long alarm")
    assert start < last.stop <= start + 320
    assert last.may_go_on
    assert last.stop + 600 <= stop < last.stop + 630


@pytest.mark.parametrize("n_cuts", [1, 60])
def test_a_stream_gives_the_same(endless, n_cuts, rng):
    detector = load_seizure_detector()
    cuts = [0, *np.sort(rng.integers(endless.shape[1], size=n_cuts)), endless.shape[1]]
    pieces = list(detector.stream(endless[:, a:b] for a, b in pairwise(cuts)))
    with pytest.warns(DataWarning, match="long alarm"):
        (events,) = detector.set_params(n_jobs=2).predict([endless])
    last = {event.start: event for piece in pieces for event in piece.annotations}
    assert list(last.values()) == events
    assert list(map(vars, last.values())) == list(map(vars, events))
    spans = [span for piece in pieces for span in piece.annotations.unjudged]
    assert sum(b - a for a, b, _ in spans) == sum(b - a for a, b, _ in events.unjudged)


def test_explain_knows_the_held_baseline():
    detector, eeg = load_seizure_detector(), with_seizure(1200, 200, 1200)
    assert min(detector.explain(eeg, (1100, 1150)).channels.values()) > 0.9


def test_each_point_of_the_curve_is_what_its_threshold_gives():
    x = np.array(with_seizure(900, 400, 500))
    x[:, 100 * 256 : 300 * 256] *= 1.7  # which only a low threshold holds against
    X, y, detector = [Recording(x, sfreq=256)], [[(400, 500)]], load_seizure_detector()
    options = {"groups": "independent", "cv": "prefit"}
    curve = evaluate_events(detector, X, y, thresholds=[0.1], **options).curve
    eager = evaluate_events(detector.set_params(threshold=0.1), X, y, **options)
    share = eager.scores["background_in_alarm"].value
    assert curve["background_in_alarm"][0] == share > 0
