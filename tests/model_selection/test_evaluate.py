import pickle

import numpy as np
import pytest
from sklearn import config_context, metrics
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import AdaBoostClassifier
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.model_selection import (
    GridSearchCV,
    KFold,
    LeaveOneGroupOut,
    PredefinedSplit,
    cross_val_predict,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import (
    FeatureSearchCV,
    MultiViewClassifier,
    OrdinalPatternCounter,
    WindowedEntropyFeatures,
)
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.model_selection import _scores, evaluate
from sklearn_ordinal.model_selection._designs import Design
from sklearn_ordinal.model_selection._folds import check_groups
from sklearn_ordinal.model_selection._predictions import Predicted
from tests.helpers import assert_equal
from tests.model_selection.studies import simulate

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("n_classes", [2, 4])
def test_weighted_scores_equal_scikit_learns(n_classes, seed):
    rng = np.random.default_rng(seed)
    y, weights = np.arange(60) % n_classes, rng.integers(0, 3, 60)
    evidence = rng.random((60, n_classes)).round(1)
    guess, numbers = evidence.argmax(axis=1), y + rng.normal(size=60)
    options = {"sample_weight": weights}
    aucs = [
        metrics.roc_auc_score(y == k, e, **options) for k, e in enumerate(evidence.T)
    ]
    recalls = metrics.recall_score(y, guess, average=None, **options)
    assert_equal(
        list(_scores._scorer(y, Predicted(0 * y, guess, evidence))(weights).values()),
        [
            metrics.accuracy_score(y, guess, **options),
            metrics.balanced_accuracy_score(y, guess, **options),
            aucs[1] if n_classes == 2 else np.mean(aucs),
            *(recalls[::-1] if n_classes == 2 else ()),
        ],
    )
    assert_equal(
        list(_scores._scorer(y, Predicted(0 * y, numbers))(weights).values()),
        [
            metrics.r2_score(y, numbers, **options),
            metrics.mean_absolute_error(y, numbers, **options),
            np.corrcoef(y.repeat(weights), numbers.repeat(weights))[0, 1],
        ],
    )


def test_a_between_design_is_scored_by_subject_too(rng):
    X, y, groups = simulate(rng, "between", effect=4)
    order = rng.permutation(len(y))
    X, y, groups = X[order], np.array(["well", "ill"])[y[order]], groups[order]
    result = evaluate(LogisticRegression(), X, y, groups)
    assert all(np.unique(result.folds[groups == k]).size == 1 for k in range(16))
    folds = PredefinedSplit(result.folds)
    expected = cross_val_predict(
        LogisticRegression(), X, y, cv=folds, method="predict_proba"
    )
    assert_equal(result.probabilities, expected)
    means = [expected[groups == k, 1].mean() for k in range(16)]
    assert_equal(result.by_group["mean_well"], means)
    auc = result.scores["subject_auc"]
    is_well, own = result.by_group["label"] == "well", np.array(means)
    fold = np.array([result.folds[groups == k][0] for k in range(16)])
    pairs = (fold[:, None] == fold) & (is_well[:, None] > is_well)
    assert auc.value == pytest.approx(np.mean((own[:, None] > own)[pairs]))
    assert auc.low < auc.value <= auc.high
    assert result.scores["accuracy"].chance == np.mean(y == "ill")
    assert "Between design" in str(pickle.loads(pickle.dumps(result)))
    assert result.to_frame().loc["auc", "chance"] == 0.5


def test_a_regressor_without_groups(rng):
    X = rng.normal(size=(50, 2))
    y = X[:, 0] + 0.5 * rng.normal(size=50)
    result = evaluate(Ridge(), X, y, "independent", n_permutations=19)
    assert_equal(result.predictions, cross_val_predict(Ridge(), X, y))
    assert list(result.scores) == ["r2", "mean_absolute_error", "correlation"]
    assert result.pvalue == 0.05
    assert "counts as a subject of its own" in str(result)


def test_intervals_count_subjects_and_not_epochs(rng):
    X, y, groups = simulate(rng, "between", effect=2)
    widths = []
    for repeats in (1, 10):
        study = (part.repeat(repeats, axis=0) for part in (X, y, groups))
        score = evaluate(RidgeClassifier(repeats), *study, random_state=0).scores["auc"]
        widths.append(score.high - score.low)
    assert widths[0] == pytest.approx(widths[1], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["between", "within"])
def test_a_real_effect_gets_the_smallest_pvalue_with_any_jobs(design, rng, capsys):
    study = simulate(rng, design, effect=12)
    options = {"n_permutations": 19, "random_state": 0}
    result = evaluate(RidgeClassifier(), *study, **options)
    other = evaluate(RidgeClassifier(), *study, **options, n_jobs=2, verbose=True)
    assert (result.design, result.pvalue, result.probabilities) == (design, 0.05, None)
    assert str(other) == str(result)
    assert "19/19" in capsys.readouterr().err


def test_permutations_move_whole_subjects_and_whole_conditions(rng):
    for name in ("between", "within"):
        _, y, groups = simulate(rng, name)
        design = Design(check_groups(groups, len(y), "epochs"), y, False)
        permuted = design.permuted(rng)
        assert (permuted.y != y).any()
        assert permuted.name == name
        assert len(set(zip(groups, y, permuted.y, strict=True))) == len(
            set(zip(groups, y, strict=True))
        )
    course = Design(check_groups([0] * 50, 50, "epochs"), np.arange(50.0), True)
    assert np.sum(abs(np.diff(course.permuted(rng).y)) != 1) <= 1


def test_compare_pairs_the_subjects(rng):
    X, y, groups = simulate(rng, "within", effect=6)
    full, blind = (evaluate(RidgeClassifier(), x, y, groups) for x in (X, X[:, 1:]))
    gain = full.compare(blind)["auc"]
    assert gain.value == full.scores["auc"].value - blind.scores["auc"].value
    assert 0 < gain.low < gain.value < gain.high
    assert full.compare(full)["accuracy"][:3] == pytest.approx((0, -1 / 16, 1 / 16))
    with pytest.raises(ValueError, match="differ in their folds"):
        full.compare(evaluate(RidgeClassifier(), X, y, groups, cv=LeaveOneGroupOut()))


class Spy(ClassifierMixin, BaseEstimator):
    seen = None

    def __init__(self, level=0):
        self.level = level

    def fit(self, X, y, groups=None):
        self.classes_ = np.unique(y)
        Spy.seen.append(groups)
        return self

    def predict(self, X):
        return np.zeros(len(X), int)


class AskingSpy(Spy):
    __metadata_request__fit = {"groups": True}  # noqa: RUF012


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize(
    "estimator",
    [
        Spy(),
        make_pipeline(StandardScaler(), Spy()),
        make_pipeline(StandardScaler(), AskingSpy()),
        GridSearchCV(AskingSpy(), {"level": [0, 1]}, cv=2),
        FeatureSearchCV(make_pipeline(AskingSpy()), {"askingspy__level": [0, 1]}),
    ],
)
def test_groups_reach_the_estimator_and_a_search_splits_by_them(
    estimator, routing, rng, monkeypatch
):
    monkeypatch.setattr(Spy, "seen", [])
    X, y, groups = simulate(rng, "within")
    with config_context(enable_metadata_routing=routing):
        evaluate(estimator, X, y, groups)
    assert len(Spy.seen) >= 5
    for seen in Spy.seen:
        assert np.isin(groups, seen).sum() == len(seen) < len(groups)


def test_an_estimator_that_cannot_route(rng):
    model = AdaBoostClassifier(n_estimators=2)
    assert evaluate(model, *simulate(rng, "within")).probabilities.shape[1] == 2


def test_steps_that_learn_nothing_run_once(rng, monkeypatch):
    calls, transform = [], OrdinalPatternCounter._transform
    monkeypatch.setattr(
        OrdinalPatternCounter, "_transform", lambda *a: calls.append(1) or transform(*a)
    )
    X, y = rng.normal(size=(30, 2, 50)), np.arange(30) % 2
    model = make_pipeline(OrdinalPatternCounter(3), StandardScaler(), RidgeClassifier())
    result = evaluate(model, X, y, "independent", n_permutations=3)
    assert len(calls) == 1
    expected = cross_val_predict(model, X, y, cv=PredefinedSplit(result.folds))
    assert_equal(result.predictions, expected)
    assert isinstance(model[0], OrdinalPatternCounter)


def test_doubts_are_named(rng):
    X, y, groups = simulate(rng, "within")
    with pytest.warns(DataWarning, match="design is mixed.*not in 3"):
        evaluate(RidgeClassifier(), X, np.where(groups == 3, 0, y), groups)
    with pytest.raises(ValueError, match="same subject"):
        evaluate(RidgeClassifier(), X, y, groups, cv=KFold(3, shuffle=True))
    with pytest.warns(DataWarning, match="too few permutations"):
        evaluate(RidgeClassifier(), X, y, groups % 4, n_permutations=1)


def test_bad_input(rng):
    X, y, groups = simulate(rng, "between")
    with pytest.raises(ValueError, match=r"class 2 belongs only to the subject\(s\) 1"):
        evaluate(RidgeClassifier(), X, np.where(groups == 1, 2, y), groups)
    with pytest.raises(ValueError, match="y is missing"):
        evaluate(Ridge(), X, np.r_[np.nan, y[1:]], groups)
    with pytest.raises(ValueError, match="there is only one"):
        evaluate(Ridge(), X, y, 0 * groups, n_permutations=9)
    with pytest.raises(TypeError, match="classifier or a regressor"):
        evaluate(WindowedEntropyFeatures(), X, y, groups)


@pytest.mark.slow
def test_adhd_by_subject_beside_shuffled_labels(real_data, rng):
    file = np.load(real_data("adhd/epochs.npz"))
    X = file["data"] * file["gain"][:, None, None]
    _, first, children = np.unique(
        file["subject"], return_index=True, return_inverse=True
    )
    shuffled = rng.permutation(file["target"][first])[children]
    model = MultiViewClassifier(sfreq=128)
    real = evaluate(model, X, file["target"], children).scores["subject_auc"]
    with pytest.warns(UserWarning, match="No view predicts"):
        control = evaluate(model, X, shuffled, children).scores["subject_auc"]
    assert real.value > 0.9
    assert control.low < 0.5 and control.value < 0.65
