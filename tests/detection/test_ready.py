import pickle

import numpy as np
import pytest
from scipy.special import expit
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from sklearn_ordinal.detection import _ready, load_seizure_detector
from sklearn_ordinal.io import Recording
from tests import naive
from tests.command.inputs import generalised_seizure
from tests.detection.conftest import SEIZURE
from tests.helpers import assert_equal

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_trees_equal_naive(rng):
    trees = load_seizure_detector().classifier_
    rows = rng.normal(size=(300, 22)) / 3
    logits = [
        sum(naive.tree_logit(row, *tree) for tree in zip(*trees[:3], strict=True))
        for row in rows
    ]
    assert_equal(
        trees.predict_proba(rows)[:, 1], expit(np.add(logits, trees.intercept))
    )


def test_its_numbers_are_small_and_credited():
    text = _ready.NUMBERS.read_text("utf-8")
    assert len(text) < 500_000
    assert all(name in text for name in ("Shoeb", "Liu", "Mumtaz"))


@pytest.mark.parametrize(("gain", "unit"), [(1e-6, "V"), (37, "counts"), (0.1, None)])
def test_any_unit_gives_the_same_probabilities(gain, unit, patients):
    eeg, detector = patients[0], load_seizure_detector()
    names = eeg.channel_names
    other = Recording(
        gain * np.asarray(eeg), sfreq=256, channel_names=names, units=unit
    )
    expected = detector.time_course(eeg).values
    np.testing.assert_allclose(detector.time_course(other).values, expected, atol=1e-6)


def test_stream_gives_the_events_of_predict():
    eeg, detector = generalised_seizure(0), load_seizure_detector()
    chunks = (eeg[:, k : k + 777] for k in range(0, eeg.shape[1], 777))
    last = {e.start: e for piece in detector.stream(chunks) for e in piece.annotations}
    assert [list(last.values())] == detector.predict([eeg]) != [[]]


def test_it_pickles_by_public_names(patients):
    detector = load_seizure_detector()
    stored = pickle.dumps(detector)
    assert b"sklearn_ordinal.detection._" not in stored
    expected = detector.time_course(patients[0]).values
    assert_equal(pickle.loads(stored).time_course(patients[0]).values, expected)


def test_its_clone_is_the_recipe(patients):
    ready = load_seizure_detector()
    recipe = clone(ready)
    with pytest.raises(NotFittedError):
        recipe.predict(patients[:1])
    recipe.fit(patients[1:], [SEIZURE] * 3)
    assert recipe.feature_names_ == ready.feature_names_
    assert recipe.score(patients[:1], [SEIZURE]) == 1
