"""What both classifiers must get right."""

import numpy as np
import pytest
from sklearn.model_selection import GroupKFold, cross_val_score

from sklearn_ordinal import MultiViewClassifier, OrdinalPatternClassifier
from sklearn_ordinal.exceptions import DataWarning
from tests.classification.signals import smooth_in_one_channel


@pytest.fixture(params=[OrdinalPatternClassifier, MultiViewClassifier])
def classifier(request):
    return request.param


@pytest.mark.parametrize("fault", ["noise", "hum"])
def test_an_electrode_that_was_loose_in_training(classifier, fault, siena, rng):
    X = siena["data"] * siena["gain"][:, None, None]
    y, groups = siena["ictal"], siena["patient"]
    train, test = next(GroupKFold(2).split(X, y, groups))
    loose = X[train]
    loose[:, 5] = 0.3 * rng.normal(size=loose[:, 5].shape)
    if fault == "hum":
        loose[:, 5] += 200 * np.sin(2 * np.pi * 50 * np.arange(X.shape[2]) / 250)
    model = classifier(sfreq=250).fit(loose, y[train], groups[train])
    assert model.score(X[test], y[test]) > 0.75


def test_a_simulated_loose_electrode(classifier, rng):
    X, y = smooth_in_one_channel(rng, 400, strength=0.9)
    X[:200, 2] *= 1e-3
    assert classifier().fit(X[:200], y[:200]).score(X[200:], y[200:]) > 0.75


def test_a_rare_class_gets_calibrated_probabilities(classifier, rng):
    X, y = smooth_in_one_channel(rng, 12_000, share=0.01, strength=0.7)
    X = X[:, 1:2]
    model = classifier().fit(X[:1200], y[:1200])
    said, truth = model.predict_proba(X[1200:])[:, 1], y[1200:]
    assert said.mean() == pytest.approx(0.01, abs=0.005)
    highest = np.argsort(said)[-100:]
    assert said[highest].mean() == pytest.approx(truth[highest].mean(), abs=0.2)


def test_pure_noise_gives_the_shares_of_the_classes(classifier, rng):
    y = rng.permutation(np.repeat([0, 1, 2], [900, 90, 10]))
    X = rng.normal(size=(1500, 1, 64))
    said = classifier().fit(X[:1000], y).predict_proba(X[1000:]).mean(axis=0)
    np.testing.assert_allclose(said, [0.9, 0.09, 0.01], atol=0.006)


def test_a_class_of_one_patient_is_predicted_and_named(classifier, rng):
    X, y = smooth_in_one_channel(rng, 150, strength=0.9)
    groups = np.arange(150) // 25
    y[groups == 3] = 2
    X[groups == 3] = X[groups == 3].cumsum(axis=-1)
    with pytest.warns(DataWarning, match=r"Only one group has the class\(es\) 2"):
        model = classifier().fit(X, y, groups)
    assert (model.predict(X[groups == 3]) == 2).all()


@pytest.mark.parametrize("value", [np.nan, 7])
def test_a_blank_epoch_is_named(classifier, value, rng):
    X, y = smooth_in_one_channel(rng, 40, strength=2)
    model = classifier().fit(X, y)
    X[3] = value
    X[4, :, :90] = value  # over a quarter is left
    with pytest.raises(ValueError, match=r"Epoch\(s\) 3 are flat"):
        model.predict_proba(X)
    with pytest.warns(DataWarning, match="left out of training.*: 3.$"):
        model.fit(X, y)


def test_class_weights_find_a_rare_class(classifier, rng):
    X, y = smooth_in_one_channel(rng, 1200, share=0.12, strength=0.25)
    rare = X[600:][y[600:] == 1]
    plain, balanced = (
        classifier(class_weight=weight).fit(X[:600], y[:600]).predict(rare).mean()
        for weight in (None, "balanced")
    )
    assert balanced > plain + 0.2


@pytest.mark.slow
def test_unseen_children_beside_shuffled_labels(classifier, real_data):
    file = np.load(real_data("adhd/epochs.npz"))
    X = file["data"] * file["gain"][:, None, None]
    y, groups = file["target"], file["subject"]
    _, first, children = np.unique(groups, return_index=True, return_inverse=True)
    shuffled = np.random.default_rng(0).permutation(y[first])[children]
    options = {"groups": groups, "cv": GroupKFold(3), "params": {"groups": groups}}
    assert cross_val_score(classifier(sfreq=128), X, y, **options).mean() > 0.75
    assert cross_val_score(classifier(sfreq=128), X, shuffled, **options).mean() < 0.62


def test_balanced_weights_treat_both_classes_alike(classifier, rng):
    X, y = smooth_in_one_channel(rng, 3000, share=0.12, strength=0.3)
    model = classifier(class_weight="balanced").fit(X[:800], y[:800])
    recalls = [
        model.score(X[800:][y[800:] == k], y[800:][y[800:] == k]) for k in (0, 1)
    ]
    assert abs(recalls[0] - recalls[1]) < 0.12
