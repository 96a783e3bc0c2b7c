"""`evaluate` computes the views once, and gets what separate fits would give."""

import numpy as np
import pytest
from joblib import parallel_config
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sklearn_ordinal import MultiViewClassifier, MultiViewRegressor, Preprocessor
from sklearn_ordinal.classification import _learner, _multi_view, _training, _viewer
from sklearn_ordinal.model_selection import _evaluate, evaluate
from tests.classification.signals import smooth_in_one_channel
from tests.helpers import assert_equal

BALANCED = MultiViewClassifier(class_weight="balanced")


@pytest.fixture
def study(rng):
    X, y = smooth_in_one_channel(rng, 60, strength=0.4)
    X[3, 0, 10:20] = np.nan
    return X, y, np.arange(60) // 6


def outcome(monkeypatch, *arguments, **options):
    """Return the held-out outputs, and then the values under the permutations."""
    null = []
    monkeypatch.setattr(_evaluate, "_pvalue", lambda _, values: null.extend(values))
    result = evaluate(*arguments, n_permutations=3, random_state=0, **options)
    outputs = result.predictions if result.classes is None else result.probabilities
    return np.r_[outputs.ravel(), null]


def separately(model):
    return make_pipeline(FunctionTransformer(), model)


@pytest.mark.parametrize("n_landmarks", [2000, 30])
@pytest.mark.parametrize("model", [BALANCED, MultiViewRegressor("ordinal")], ids=repr)
def test_the_table_changes_nothing(model, n_landmarks, study, monkeypatch):
    monkeypatch.setattr(_training, "MAX_LANDMARKS", n_landmarks)
    expected = outcome(monkeypatch, separately(model), *study)
    assert_equal(outcome(monkeypatch, model, *study), expected)


def test_nor_do_jobs(backend, study, monkeypatch):
    expected = outcome(monkeypatch, BALANCED, *study)
    with parallel_config(backend):
        assert_equal(outcome(monkeypatch, BALANCED, *study, n_jobs=2), expected)


def counting(monkeypatch, owner, name, size):
    sizes, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: sizes.append(size(*a)) or original(*a))
    return sizes


@pytest.mark.parametrize("in_pipeline", [False, True])
def test_views_and_factors_are_computed_once(in_pipeline, study, monkeypatch):
    X, y, groups = study
    model = MultiViewClassifier(["spectrum"])
    if in_pipeline:
        model = make_pipeline(Preprocessor(), model)
    viewed = counting(monkeypatch, _viewer.Viewer, "_compute", lambda _, b: len(b[1]))
    factorised = counting(monkeypatch, _learner, "factorise", lambda *_: 1)
    folds = [(groups % 5 != k, groups % 5 == k) for k in range(5)]
    cv = [tuple(map(np.flatnonzero, fold)) for fold in folds]
    evaluate(model, np.nan_to_num(X), y, groups, cv=cv, n_permutations=4)
    assert viewed == [1, 60]  # the first tells the size of the table
    assert len(factorised) == 5


def test_too_large_a_table_is_not_made(study, monkeypatch):
    expected = evaluate(BALANCED, *study).probabilities
    monkeypatch.setattr(_multi_view, "MAX_TABLE_BYTES", 10_000)
    viewed = counting(monkeypatch, _viewer.Viewer, "_compute", lambda _, b: len(b[1]))
    assert_equal(evaluate(BALANCED, *study).probabilities, expected)
    assert max(viewed) < 60


def test_a_subject_in_another_unit_is_still_refused(study):
    X, y, groups = study
    X[groups == 4] *= 1e6
    with pytest.raises(ValueError, match="another unit"):
        evaluate(MultiViewClassifier(["spectrum", "patterns"]), X, y, groups)
