from functools import partial

import numpy as np
import pytest
from sklearn import config_context
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics import log_loss
from sklearn.model_selection import (
    GroupKFold,
    cross_validate,
)

from sklearn_ordinal import OrdinalPatternClassifier
from sklearn_ordinal.classification import _learner, _ordinal, _training
from sklearn_ordinal.datasets import make_seizure_eeg
from tests.classification.signals import smooth_in_one_channel
from tests.helpers import assert_equal, peak_bytes


def test_tuning_equals_refitting_kernel_ridge(rng):
    rows, labels, weights = (
        rng.normal(size=(40, 9)) / 3,
        np.arange(40) % 3,
        rng.uniform(0.2, 2, 40),
    )
    rows[:, 0] += labels / 2
    targets, folds = np.eye(3)[labels], np.arange(40) // 9
    tuned = _learner.tune(rows, targets, weights, folds)
    model, held_out = tuned.model, tuned.held_out

    def refit(gamma, alpha):
        kernel, scores = model._replace(gamma=gamma).kernel(rows), np.empty((40, 3))
        for test in (folds == fold for fold in range(5)):
            ridge = KernelRidge(alpha=alpha, kernel="precomputed")
            ridge.fit(
                kernel[~test][:, ~test], (targets - model.prior)[~test], weights[~test]
            )
            scores[test] = ridge.predict(kernel[test][:, ~test]) + model.prior
        return scores

    assert_equal(held_out, refit(model.gamma, model.alpha))
    candidates = [
        (g, a * -np.expm1(-2 * g))
        for g in _learner._GAMMAS
        for a in _learner._PENALTIES
    ]
    best = min(
        candidates, key=lambda c: weights @ np.sum((refit(*c) - targets) ** 2, 1)
    )
    assert (model.gamma, model.alpha) == best
    assert tuned.relevance(targets, weights).argmax() == 0
    extended = _learner.extend(model, np.array_split(rows, 3), targets, weights)
    np.testing.assert_allclose(extended.scores([rows]), model.scores([rows]), atol=1e-6)


def test_it_says_what_matters(rng):
    model = OrdinalPatternClassifier(channel_names=["a", "b", "c"])
    model.fit(*smooth_in_one_channel(rng, 300, strength=0.9))
    assert model.channel_importances_["b"] > 0.7
    assert max(model.delay_importances_, key=model.delay_importances_.get) == 1
    assert list(model.block_importances_) == [
        "patterns",
        "entropy",
        "coupling",
        "amplitude",
    ]
    assert sum(model.block_importances_.values()) == pytest.approx(1)


@pytest.mark.parametrize("strength", [0, 0.3])
def test_probabilities_are_calibrated(strength, rng):
    X, y = smooth_in_one_channel(rng, 1400, strength=strength)
    model = OrdinalPatternClassifier().fit(X[:400], y[:400])
    probabilities = model.predict_proba(X[400:])
    assert abs(probabilities.max(axis=1).mean() - model.score(X[400:], y[400:])) < 0.06
    assert log_loss(y[400:], probabilities) < (0.68 if strength else 0.71)


def test_groups_reach_the_tuning(monkeypatch):
    eeg, seen, tune = (
        make_seizure_eeg(4, 6, n_channels=1, n_times=256, random_state=0),
        [],
        _learner.tune,
    )
    monkeypatch.setattr(_ordinal, "tune", lambda *a: seen.append(a[3]) or tune(*a))
    options = {"cv": GroupKFold(4), "params": {"groups": eeg.groups}}
    cross_validate(
        OrdinalPatternClassifier(), eeg.data, eeg.target, groups=eeg.groups, **options
    )
    with config_context(enable_metadata_routing=True):
        cross_validate(OrdinalPatternClassifier(), eeg.data, eeg.target, **options)
    assert len(seen) == 8
    for folds in seen:
        assert sorted(map(set, folds.reshape(3, 6)), key=min) == [{0}, {1}, {2}]


def test_many_epochs_all_count_in_bounded_memory(rng, monkeypatch):
    monkeypatch.setattr(_training, "MAX_LANDMARKS", 150)
    X, y = smooth_in_one_channel(rng, 7000)
    y[17] = 2
    large = OrdinalPatternClassifier().fit(X[:6000], y[:6000])
    small = OrdinalPatternClassifier().fit(X[:150], y[:150])
    assert len(large.landmarks_) <= 150
    assert large.classes_.tolist() == [0, 1, 2]
    assert large.score(X[6000:], y[6000:]) > small.score(X[6000:], y[6000:]) + 0.02
    peaks = [peak_bytes(partial(large.fit, X[:n], y[:n])) for n in (3500, 7000)]
    assert peaks[1] < 1.3 * peaks[0]


@pytest.fixture
def tuned_with(monkeypatch):
    """Record the targets, weights and folds that the learner gets."""
    seen, tune = {}, _ordinal.tune

    def recording(rows, targets, weights, folds):
        seen.update(targets=targets, weights=weights, folds=folds)
        return tune(rows, targets, weights, folds)

    monkeypatch.setattr(_ordinal, "tune", recording)
    return seen


def test_landmarks_stand_for_the_share_of_their_class(rng, tuned_with, monkeypatch):
    monkeypatch.setattr(_training, "MAX_LANDMARKS", 40)
    y = np.arange(400) % 40 == 0
    OrdinalPatternClassifier().fit(rng.normal(size=(400, 1, 50)), y)
    targets, weights = tuned_with["targets"], tuned_with["weights"]
    assert targets[:, 1].mean() > 0.1  # the rare class gets more than its share
    assert_equal(np.average(targets, 0, weights), [0.975, 0.025])


def test_without_groups_neighbouring_epochs_are_held_out_together(rng, tuned_with):
    OrdinalPatternClassifier().fit(rng.normal(size=(40, 1, 50)), np.arange(40) % 2)
    assert_equal(tuned_with["folds"], np.arange(40) // 8)
