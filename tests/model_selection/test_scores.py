"""Scores carry no bias from their folds, and their intervals cover."""

import mne
import numpy as np
import pytest
from scipy import stats
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.ensemble import StackingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, LeaveOneGroupOut
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sklearn_ordinal import MultiViewClassifier
from sklearn_ordinal.detection._event_intervals import with_intervals
from sklearn_ordinal.detection._scoring import Counts
from sklearn_ordinal.model_selection import evaluate
from sklearn_ordinal.model_selection._intervals import percentile_interval
from tests.helpers import assert_equal
from tests.model_selection.studies import (
    LeastSquares,
    NearestMean,
    coverage,
    simulate,
    simulate_ages,
    simulate_alarms,
)

OF_ONE_CLASS = "sensitivity", "specificity"


@pytest.mark.parametrize("n_groups", [8, 12, 40])
def test_the_interval_of_a_mean_is_students(n_groups, rng):
    values = rng.normal(size=n_groups)
    # The draws of a mean, as they lie if there are very many.
    spread = stats.norm(values.mean(), values.std() / np.sqrt(n_groups))
    means = spread.ppf((np.arange(100_000) + 0.5) / 100_000)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert percentile_interval(means, n_groups) == pytest.approx(expected, abs=1e-3)


def test_the_auc_counts_the_pairs_of_each_fold(rng):
    result = evaluate(LogisticRegression(), *simulate(rng, "between", effect=2))
    p, y, folds = result.probabilities[:, 1], result.y, result.folds
    pairs = (folds[:, None] == folds) & (y[:, None] > y)
    assert_equal(result.scores["auc"].value, np.mean((p[:, None] > p)[pairs]))


@pytest.mark.slow
def test_noise_scores_at_chance(rng):
    aucs, correlations = [], []
    for _ in range(100):
        scores = evaluate(NearestMean(), *simulate(rng, "between", 12)).scores
        aucs.append(scores["subject_auc"].value)
        scores = evaluate(LeastSquares(), *simulate_ages(rng, 12)).scores
        correlations.append(scores["correlation"].value)
    # Pooled over the folds they were 0.35 and -0.5; these means are sure to 0.03 and
    # 0.04.
    assert abs(np.mean(aucs) - 0.5) < 0.08
    assert abs(np.mean(correlations)) < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("effect", [0, 10])
def test_the_intervals_cover(effect):
    found = coverage(lambda rng, n: simulate(rng, "between", n, effect=effect), 10, 100)
    assert min(holds for holds, _, _ in found.values()) >= 0.9


@pytest.mark.parametrize("cv", [None, LeaveOneGroupOut()])
def test_chance_is_what_a_dummy_gets(cv, rng):
    studies = simulate(rng, "between"), simulate_ages(rng, 12)
    for dummy, study in zip(
        (DummyClassifier(), DummyRegressor()), studies, strict=True
    ):
        result = evaluate(dummy, *study, cv=cv)
        for name, score in result.scores.items():
            if name.endswith("correlation") or (cv and name.endswith("auc")):
                assert np.isnan(score[:3]).all()
                assert "withheld" in str(result)
            elif name.endswith(OF_ONE_CLASS):
                assert score.chance == 0.5
            else:
                assert score.value == pytest.approx(score.chance)


def test_ten_subjects_who_are_all_right(rng):
    result = evaluate(NearestMean(), *simulate(rng, "between", 10, effect=100))
    for name, (value, low, high, _) in result.scores.items():
        assert (value, high) == (1, 1)
        n_trials = 5 if name.endswith(("auc", *OF_ONE_CLASS)) else 9
        assert low == pytest.approx(0.025 ** (1 / n_trials))


def test_a_subject_gets_the_estimators_own_decisions():
    groups = np.arange(8).repeat(20)
    y = groups % 2
    X = np.tile(np.arange(20) < 13, 8)[:, None] * y[:, None]
    timid = FixedThresholdClassifier(
        LogisticRegression(C=0.01, fit_intercept=False), threshold=0.51
    )
    result = evaluate(timid, X - 0.1, y, groups, cv=2)
    assert result.by_group["prediction"].tolist() == [0, 1] * 4
    reluctant = timid.set_params(threshold=0.9)
    assert (
        not evaluate(reluctant, X - 0.1, y, groups, cv=2).by_group["prediction"].any()
    )


@pytest.mark.parametrize("n_classes", [3, 4])
def test_a_perfect_svc_that_scores_pairs_of_classes(n_classes, rng):
    y = np.arange(120) % n_classes
    X = np.eye(n_classes)[y] + 0.01 * rng.normal(size=(120, n_classes))
    result = evaluate(SVC(decision_function_shape="ovo"), X, y, np.arange(120) // 12)
    assert result.scores["auc"].value == 1


def test_a_precomputed_kernel(rng):
    X, y, groups = simulate(rng, "within", effect=3)
    given = evaluate(SVC(kernel="precomputed"), X @ X.T, y, groups)
    assert_equal(
        given.predictions, evaluate(SVC(kernel="linear"), X, y, groups).predictions
    )


def test_stacking_and_mnes_own_estimators(rng):
    X, y = rng.normal(size=(160, 3, 200)), np.arange(160) % 2
    X[y == 1, 0] = X[y == 1, 0].cumsum(axis=-1)
    epochs = mne.EpochsArray(X, mne.create_info(3, 100, "eeg"), verbose=False)
    for model in (
        StackingClassifier([("views", MultiViewClassifier(["patterns"]))], cv=2),
        make_pipeline(mne.decoding.CSP(2), LogisticRegression()),
    ):
        result = evaluate(model, epochs, y, np.arange(160) // 20, cv=2)
        assert result.scores["accuracy"].value > 0.9


def test_few_events_give_the_exact_intervals():
    scores = with_intervals([Counts(2, 2, 0, 228, 0, 100, 0, [3, 5])] * 2)
    assert scores["sensitivity"][:3] == pytest.approx((1, 0.398, 1), abs=1e-3)
    assert scores["false_alarms_per_day"][:3] == pytest.approx((0, 0, 699), abs=1)
    assert np.isnan(
        [scores[k].low for k in ("latency_seconds", "background_in_alarm")]
    ).all()


@pytest.mark.slow
def test_the_intervals_of_events_cover(rng):
    each = [with_intervals(simulate_alarms(rng, 4, 1)) for _ in range(60)]
    for name, truth in {"sensitivity": 0.8, "false_alarms_per_day": 12}.items():
        assert np.mean([s[name].low <= truth <= s[name].high for s in each]) >= 0.88


@pytest.mark.parametrize("cv", [None, LeaveOneGroupOut()])
@pytest.mark.parametrize("n_subjects", [4, 6, 12])
def test_chance_is_no_less_than_a_coin_gets(n_subjects, cv, rng):
    groups = np.arange(n_subjects).repeat(10)
    X = rng.normal(size=(groups.size, 5))
    scores = evaluate(NearestMean(), X, groups % 2, groups, cv=cv).scores
    assert {score.chance for score in scores.values()} == {0.5}
    assert np.isnan(scores["auc"].value) == (cv is not None)


def test_one_answer_for_all_subjects_leaves_doubt(rng):
    X, y = rng.normal(size=(20, 1)), np.arange(20) < 5
    score = evaluate(DummyClassifier(), X, y, "independent").scores["balanced_accuracy"]
    assert score.low < 0.4 < score.value < 0.6 < score.high


def test_a_perfect_score_stays_doubtful_in_a_comparison(rng):
    groups = np.arange(10).repeat(6)
    study = rng.normal(size=(60, 2)) + 9 * (groups % 2)[:, None], groups % 2, groups
    perfect, dummy = (evaluate(m, *study) for m in (NearestMean(), DummyClassifier()))
    for name, gain in perfect.compare(dummy).items():
        assert gain.low <= perfect.scores[name].low - dummy.scores[name].value + 1e-12
        assert dummy.compare(perfect)[name].high == pytest.approx(-gain.low)
