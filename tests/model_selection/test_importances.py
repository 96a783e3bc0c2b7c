import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import confusion_matrix, recall_score
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import (
    CouplingFeatures,
    FeatureSearchCV,
    MultiViewClassifier,
    MultiViewRegressor,
    OrdinalPatternClassifier,
    OrdinalPatternCounter,
    Preprocessor,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.classification._learner import ViewModel, stacked_scores
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.model_selection import _importances, evaluate
from tests.helpers import assert_equal
from tests.model_selection.studies import NearestMean, simulate

NAMES = ["F3", "F4", "C3", "C4"]
ENTROPY = WindowedEntropyFeatures(3, (1, 3, 7), measures="entropy")


def planted(rng, n_subjects=16, n_epochs=8):
    """In patients, C3 echoes itself after 7 samples, which no other delay can see."""
    groups = np.repeat(np.arange(n_subjects), n_epochs)
    y, x = groups % 2, rng.normal(size=(groups.size, 4, 519))
    x[y == 1, 2, 7:] += x[y == 1, 2, :-7]
    return EpochArray(x[..., 7:], sfreq=128, channel_names=NAMES, groups=groups), y


def learner(*steps):
    return make_pipeline(*steps, StandardScaler(), LogisticRegression())


def assert_alone(table, kind, key):
    assert table[kind][0] == key
    assert table["low"][0] > 0
    assert (table["low"][1:] <= 0).all()
    assert (table["high"][1:] >= 0).all()


@pytest.mark.parametrize(
    "model",
    [
        learner(ENTROPY),
        learner(Preprocessor("eeg"), ENTROPY, StandardScaler(), PCA(12)),
        learner(make_union(ENTROPY, OrdinalPatternCounter(3, 2))),
        learner(ENTROPY, PCA()).set_output(transform="pandas"),
        learner(ENTROPY).set_output(transform="polars"),
        make_pipeline(ENTROPY, GridSearchCV(learner(), {"logisticregression__C": [1]})),
        FeatureSearchCV(learner(ENTROPY), {"windowedentropyfeatures__order": [3, 4]}),
    ],
)
def test_the_planted_channel_and_delay_lead_alone(model, rng):
    result = evaluate(
        model, *planted(rng), importance=("channel", "delay"), random_state=0
    )
    assert_alone(result.importances["channel"], "channel", "C3")
    assert_alone(result.importances["delay"], "delay", 7)
    assert sorted(result.importances["channel"]["channel"]) == sorted(NAMES)


def test_a_perfect_score_falls_to_chance(rng):
    X, y = planted(rng)
    model = learner(WindowedEntropyFeatures(3, 7, measures="entropy"))
    result = evaluate(model, X, y, importance="measure", random_state=0)
    # Donors are of the same fold, so a class is guessed as often as it is there.
    shares = np.array(
        [
            np.mean(y[result.folds == f] == k)
            for f, k in zip(result.folds, y, strict=True)
        ]
    )
    expected = result.scores["balanced_accuracy"].value - shares.mean()
    assert result.importances["measure"]["importance"] == pytest.approx(
        [expected], abs=0.05
    )


def test_numbers_and_a_frame_of_features(rng):
    X, y = planted(rng)
    frame = clone(ENTROPY).set_output(transform="pandas").fit_transform(X)
    model = make_pipeline(StandardScaler(), Ridge())
    result = evaluate(
        model, frame, 1.0 * y, X.groups, importance="channel", random_state=0
    )
    assert_alone(result.importances["channel"], "channel", "C3")
    # Shuffling the only useful column turns an R² of r into about -r.
    r2, fall = result.scores["r2"].value, result.importances["channel"]["importance"][0]
    assert fall == pytest.approx(2 * r2, rel=0.2)


def test_the_interval_of_a_number_stays_sane_if_few_subjects_stand_out(rng):
    groups = np.arange(12).repeat(5)
    y = 3 * (groups % 3 == 0) + 0.05 * groups
    X = pd.DataFrame({"a": y + rng.normal(size=60) / 5, "b": rng.normal(size=60)})
    result = evaluate(Ridge(), X, y, groups, importance="measure", random_state=0)
    assert_alone(result.importances["measure"], "measure", "a")
    assert result.importances["measure"]["high"][0] < 4


@pytest.mark.parametrize(
    "model", [MultiViewClassifier(), MultiViewRegressor(), OrdinalPatternClassifier()]
)
def test_the_default_models_find_the_channel(model, rng):
    X, y = planted(rng)
    result = evaluate(model, X, y, importance="channel", random_state=0)
    assert_alone(result.importances["channel"], "channel", "C3")


def test_it_says_when_the_pools_hide_the_channel(rng):
    X, y = planted(rng)
    X[y == 1, 2] += 4 * np.sin(np.arange(512) / 2)
    with pytest.warns(DataWarning, match="leave out the pooled columns"):
        result = evaluate(
            MultiViewClassifier(["patterns", "coupling"]), X, y, importance="channel"
        )
    assert sorted(result.importances["channel"]["channel"]) == sorted(NAMES)
    result = evaluate(
        MultiViewClassifier(["spectrum", "channels"]), X, y, importance="channel"
    )
    assert_alone(result.importances["channel"], "channel", "C3")


def test_all_views_are_listed_and_the_users_own_count(rng):
    X, y = planted(rng)
    model = MultiViewClassifier([("own", ENTROPY), "waveform"])
    result = evaluate(model, X, y, importance=["view", "delay"], random_state=0)
    assert result.importances["view"]["view"].tolist() == ["own", "waveform"]
    assert_alone(result.importances["delay"], "delay", 7)


def test_the_kernels_shortcut_equals_predicting_shuffled_columns(rng):
    X, y = planted(rng)
    model = MultiViewRegressor().fit(X[:96], y[:96] + rng.normal(size=96) / 10)
    shuffler, (rows,) = (
        model._shuffler(X[96:]),
        model._new_views(X[96:]).batches(model._models),
    )
    orders = np.array([rng.permutation(32) for _ in range(2)])
    is_chosen = rng.random(len(shuffler.columns)) < 0.3
    models = {name: ViewModel.restored(one) for name, one in model._models.items()}
    for order, found in zip(
        orders, *shuffler.predict([np.flatnonzero(is_chosen)], orders), strict=True
    ):
        shuffled = {
            name: np.where(is_chosen[np.array(shuffler.views) == name], x[order], x)
            for name, x in rows.items()
        }
        assert_equal(found, stacked_scores(models, [shuffled])[:, 0] + model.intercept_)


def test_a_sparse_table_is_shuffled_like_a_dense_one(rng):
    table, orders = rng.poisson(1, (5, 4)), np.array([[4, 3, 2, 1, 0], [1, 0, 2, 3, 4]])
    dense = _importances._shuffled(table, np.array([1]), orders)
    assert_equal(dense[:5], np.c_[table[:, 0], table[::-1, 1], table[:, 2:]])
    thin = _importances._shuffled(sparse.csr_array(table), np.array([1]), orders)
    assert_equal(thin.toarray(), dense)


def test_a_pair_counts_for_both_of_its_channels(rng):
    X, y = planted(rng)
    X[y == 1, 0] += X[y == 1, 3]
    model = learner(CouplingFeatures(measures="correlation"))
    table = evaluate(model, X, y, importance="channel").importances["channel"]
    assert set(table["channel"][:2]) == {"F3", "C4"}


def test_features_are_computed_once_and_nothing_else_changes(rng, monkeypatch):
    (X, y), calls = planted(rng), []

    def spread(x):
        calls.append(1)
        return x.std(axis=-1)

    monkeypatch.setattr(_importances, "_BATCH_SIZE", 20)
    model = learner(WindowedSignalFeatures([spread]))
    options = {"n_permutations": 5, "random_state": 0}
    plain, n_calls = evaluate(model, X, y, **options), len(calls)
    result = evaluate(model, X, y, importance="channel", **options)
    assert len(calls) == 2 * n_calls
    assert (repr(result), plain.importances) == (repr(plain), {})
    in_parallel = evaluate(model, X, y, importance="channel", n_jobs=2, **options)
    assert repr(in_parallel.importances) == repr(result.importances)
    assert_alone(result.importances["channel"], "channel", "C3")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (learner(ENTROPY), {"importance": "view"}, "belongs to one view"),
        (learner(ENTROPY), {"importance": "pattern"}, "belongs to one pattern"),
        (learner(ENTROPY), {"importance": "channels"}, "importance must be"),
        (
            learner(OrdinalPatternCounter(pool_channels=True)),
            {"importance": "channel"},
            "belongs to one channel",
        ),
        (
            learner(ENTROPY),
            {"importance": "delay", "cv": LeaveOneGroupOut()},
            "only one label",
        ),
        (learner(ENTROPY), {"pos_label": 2}, "classes are 0, 1"),
    ],
)
def test_refusals(model, options, message, rng):
    with pytest.raises(ValueError, match=message):
        evaluate(model, *planted(rng), **options)


def test_a_search_tells_its_choices_and_unused_delays_do_no_harm(rng):
    grid = {"windowedentropyfeatures__delay": [1, 7]}
    search = FeatureSearchCV(learner(ENTROPY), grid)
    result = evaluate(search, *planted(rng), importance="delay")
    assert result.best_params == 5 * [{"windowedentropyfeatures__delay": 7}]
    assert result.importances["delay"]["delay"].tolist() == [7]
    assert evaluate(learner(ENTROPY), *planted(rng)).best_params is None


@pytest.mark.parametrize(("given", "positive"), [(None, "control"), ("adhd", "adhd")])
def test_sensitivity_specificity_and_confusion(rng, given, positive):
    X, y, groups = simulate(rng, "between", effect=3)
    y = np.array(["control", "adhd"])[y]
    result = evaluate(NearestMean(), X, y, groups, pos_label=given)
    (negative,) = set(y) - {positive}
    subjects = result.by_group["label"], result.by_group["prediction"]
    for prefix, pair in {"": (y, result.predictions), "subject_": subjects}.items():
        for name, label in {"sensitivity": positive, "specificity": negative}.items():
            value, low, high, _ = result.scores[prefix + name]
            assert value == pytest.approx(recall_score(*pair, pos_label=label))
            assert low < value <= high
    assert_equal(result.confusion, confusion_matrix(y, result.predictions))
    assert f"The positive class is '{positive}'." in repr(result)
    three = evaluate(NearestMean(), *simulate(rng, "within", n_conditions=3))
    assert "sensitivity" not in three.scores
    assert (three.pos_label, three.confusion.shape) == (None, (3, 3))
