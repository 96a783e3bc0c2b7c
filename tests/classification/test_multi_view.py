import pickle
from functools import partial

import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.special import expit
from sklearn import config_context
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_validate
from sklearn.preprocessing import FunctionTransformer

from sklearn_ordinal import (
    MultiViewClassifier,
    MultiViewRegressor,
    OrdinalPatternCounter,
    WindowedSignalFeatures,
)
from sklearn_ordinal.classification import _learner, _training
from sklearn_ordinal.exceptions import DataWarning
from sklearn_ordinal.io import EpochArray
from tests.classification.signals import smooth_in_one_channel
from tests.helpers import assert_equal, peak_bytes

ALL_VIEWS = [
    "patterns",
    "coupling",
    "spectrum",
    "covariance",
    "shape",
    "waveform",
    "envelope",
]


def channel(X, k):
    return X[:, k]


def channel_view(k):
    return f"channel{k}", FunctionTransformer(partial(channel, k=k))


def test_the_learner_equals_one_built_from_scikit_learn(rng):
    X = rng.standard_t(2, size=(80, 2, 4))
    y = np.tanh(X[:, 0, 0]) + np.tanh(X[:, 1, 1]) + 0.2 * rng.normal(size=80)
    X[3, 0, 2] = np.nan
    model = MultiViewRegressor([channel_view(0), channel_view(1)]).fit(X[:60], y[:60])

    centred, folds = y[:60] - y[:60].mean(), np.arange(60) // 12
    held_out, new = [], []
    for rows in X.swapaxes(0, 1):
        rows = (rows - np.nanmean(rows[:60], 0)) / np.nanstd(rows[:60], 0)
        rows = np.nan_to_num(rows.clip(-3, 3))
        rows /= rows[:60].var(0).sum() ** 0.5
        kernel = np.exp(-0.25 * np.sum((rows[:, None] - rows[:60]) ** 2, -1)) + 1

        def predict(alpha, train, test, kernel=kernel):
            ridge = KernelRidge(alpha=alpha * (1 - np.exp(-0.5)), kernel="precomputed")
            ridge.fit(kernel[:60][train][:, train], centred[train])
            return ridge.predict(kernel[test][:, train])

        def out_of_fold(alpha):
            tests = [np.flatnonzero(folds == k) for k in range(5)]
            return np.hstack([predict(alpha, folds != k, tests[k]) for k in range(5)])

        penalties = [0.01, 0.1, 0.3, 1, 3, 10]
        best = min(penalties, key=lambda a: np.sum((out_of_fold(a) - centred) ** 2))
        held_out.append(out_of_fold(best))
        new.append(predict(best, folds >= 0, slice(60, None)))
    weights = nnls(np.transpose(held_out), centred)[0]
    scores = 1 - np.sum((held_out - centred) ** 2, 1) / np.sum(centred**2)
    assert_equal(list(model.view_weights_.values()), weights)
    assert_equal(list(model.view_scores_.values()), scores)
    assert_equal(model.predict(X[60:]), weights @ new + y[:60].mean())


def test_the_waveform_view_finds_what_is_locked_to_an_event(rng):
    X, y = rng.normal(size=(300, 2, 128)), np.arange(300) % 2
    X[y == 0, 0, 32:48] += 0.8
    X[y == 1, 0, 80:96] += 0.8
    model = MultiViewClassifier().fit(X[:200], y[:200])
    assert list(model.view_scores_) == ALL_VIEWS
    assert model.view_scores_.pop("waveform") > 0.6
    assert max(model.view_scores_.values()) < 0.1
    assert model.score(X[200:], y[200:]) > 0.9


def test_all_outputs_agree_with_the_probabilities(rng):
    X, y = smooth_in_one_channel(rng, 200, share=0.3)
    model = MultiViewClassifier().fit(X[:100], np.array(["no", "yes"])[y[:100]])
    probabilities = model.predict_proba(X[100:])
    assert_equal(expit(model.decision_function(X[100:])), probabilities[:, 1])
    assert (model.predict(X[100:]) == model.classes_[probabilities.argmax(1)]).all()


def test_the_views_are_weighed_under_the_weights_of_the_epochs(rng):
    rows = rng.normal(size=(80, 3))
    targets = rows[:, :1] + rng.normal(size=(80, 1))
    weights = np.where(targets[:, 0] > 1, 5.0, 1.0)
    views = [("only", _learner.prepare(rows, weights))]
    stack = _learner.fit_stack(views, targets, weights, np.arange(80) % 4)
    share = stack.models["only"].weight
    alone = stack.held_out[:, 0] / share
    wanted = targets[:, 0] - np.average(targets[:, 0], weights=weights)
    assert share == pytest.approx((weights * alone) @ wanted / (weights @ alone**2))
    explained = r2_score(wanted, alone, sample_weight=weights)
    assert stack.scores["only"] == pytest.approx(explained)


def test_without_any_weight_it_predicts_the_prior_and_warns():
    X, y = np.ones((40, 1, 1)) * np.arange(16), np.arange(40) % 4 == 0
    with pytest.warns(UserWarning, match="No view predicts"):
        model = MultiViewClassifier().fit(X, y)
    assert_equal(model.predict_proba(X[:1]), [[0.75, 0.25]])
    assert model.views_left_out_["spectrum"] == "no column varies"


@pytest.mark.parametrize(
    ("n_channels", "lengths", "left_out"),
    [
        (1, [200], ["coupling", "covariance"]),
        (2, [200, 300, 150], ["waveform"]),
        (256, [64], []),
    ],
)
def test_any_input_is_learnt_by_the_views_that_apply(
    n_channels, lengths, left_out, rng
):
    y = np.arange(36) // 3 % 2
    X = [rng.normal(size=(n_channels, lengths[k % len(lengths)])) for k in range(36)]
    X = [x.cumsum(axis=-1) if label else x for x, label in zip(X, y, strict=True)]
    for x in X[::4]:
        x[0, 10:30] = np.nan
    X = list(map(EpochArray, X))  # which declares that 256 channels are meant
    model = MultiViewClassifier().fit(X[:24], y[:24])
    assert list(model.views_left_out_) == left_out
    assert list(model.view_scores_) == [v for v in ALL_VIEWS if v not in left_out]
    assert model.score(X[24:], y[24:]) == 1


def test_a_view_that_was_asked_for_is_not_left_out_in_silence(rng):
    X, y = smooth_in_one_channel(rng, 40, strength=2)
    with pytest.warns(DataWarning, match="'coupling', since it needs several"):
        MultiViewClassifier(["coupling", "spectrum"]).fit(X[:, 1:2], y)
    with pytest.raises(ValueError, match="No view applies"):
        MultiViewClassifier(["coupling"]).fit(X[:, 1:2], y)


def test_another_length_loses_the_waveform_with_a_warning(rng):
    X, y = smooth_in_one_channel(rng, 60)
    X[y == 1, 0, :30] += 2
    model = MultiViewClassifier().fit(X, y)
    with pytest.warns(DataWarning, match="'waveform' needs gapless epochs of 130"):
        assert np.isfinite(model.predict_proba(X[..., :120])).all()


def test_a_declared_unit_does_not_matter(rng):
    X, y = smooth_in_one_channel(rng, 80, strength=0.6)
    forms = [
        EpochArray(X, units="uV"),
        EpochArray(X * 1e-6, units="V"),
        EpochArray(X * [[1], [1e-3], [1e-6]], units=["uV", "mV", "V"]),
    ]
    models = [MultiViewClassifier().fit(form[:60], y[:60]) for form in forms]
    expected = models[0].predict_proba(forms[0][60:])
    for model in models:
        for form in forms:
            found = model.predict_proba(form[60:])
            np.testing.assert_allclose(found, expected, atol=1e-6)


def test_a_view_of_your_own_is_searched_by_name(rng):
    X, y = smooth_in_one_channel(rng, 150, strength=1)
    counter = OrdinalPatternCounter(3)
    search = GridSearchCV(
        MultiViewClassifier(["waveform", ("mine", counter)]),
        {"mine__delay": [9, 1]},
        cv=3,
    ).fit(X, y)
    model = search.best_estimator_
    assert search.best_params_ == {"mine__delay": 1}
    assert model.transformers_["mine"].delay == 1
    assert not hasattr(counter, "n_features_in_")
    assert_equal(
        pickle.loads(pickle.dumps(model)).predict_proba(X), model.predict_proba(X)
    )
    assert model.set_params(mine=counter).views == ["waveform", ("mine", counter)]


def test_a_view_of_your_own_gets_the_rate_and_never_the_labels(rng):
    class Spy(TransformerMixin, BaseEstimator):
        def fit(self, X, y=None):
            self.y_ = y
            return self

        def transform(self, X):
            return X.std(axis=-1)

    X, y = smooth_in_one_channel(rng, 40, strength=2)
    views = [("spy", Spy()), ("power", WindowedSignalFeatures("band_power"))]
    model = MultiViewClassifier(views, sfreq=128).fit(X, y)
    assert model.transformers_["spy"].y_ is None
    assert model.transformers_["power"].sfreq_ == 128


def test_a_view_without_weight_is_not_computed(rng):
    X, y = smooth_in_one_channel(rng, 40, strength=2)
    views = ["spectrum", ("same", FunctionTransformer(np.ones_like))]
    model = MultiViewClassifier(views).fit(X, y)
    model.transformers_["same"] = "would fail"
    assert model.score(X, y) > 0.9


@pytest.mark.parametrize(
    ("views", "error", "message"),
    [
        ("spectrum", TypeError, "must be a list"),
        ([], TypeError, "must be a list"),
        (["spectra"], ValueError, "spectrum"),
        (["shape", "shape"], ValueError, "more than once"),
        ([OrdinalPatternCounter()], TypeError, r"\(name, transformer\)"),
        ([("a__b", OrdinalPatternCounter())], ValueError, "'__'"),
        ([("sfreq", OrdinalPatternCounter())], ValueError, "a parameter's"),
        ([("one", FunctionTransformer(np.sum))], ValueError, "a row for each"),
    ],
)
def test_bad_views(views, error, message, rng):
    with pytest.raises(error, match=message):
        MultiViewClassifier(views).fit(*smooth_in_one_channel(rng, 20))


@pytest.mark.parametrize("model", [MultiViewClassifier, MultiViewRegressor])
def test_groups_are_routed_to_the_inner_folds(model, rng, monkeypatch):
    seen, tune = [], _learner.tune
    monkeypatch.setattr(_learner, "tune", lambda *a: seen.append(a[3]) or tune(*a))
    X, y = rng.normal(size=(24, 1, 64)), np.arange(24) % 2
    params = {"groups": np.arange(24) // 6}
    with config_context(enable_metadata_routing=True):
        cross_validate(model(["spectrum"]), X, y, cv=GroupKFold(4), params=params)
    assert len(seen) == 4
    for folds in seen:
        assert sorted(map(set, folds.reshape(3, 6)), key=min) == [{0}, {1}, {2}]


def test_held_out_patients_expose_a_view_that_only_knows_the_person(rng):
    groups = np.tile(np.arange(20), 10)
    X = rng.normal(size=(20, 1, 32))[groups] + 0.1 * rng.normal(size=(200, 1, 32))
    model = MultiViewClassifier([channel_view(0)])
    assert model.fit(X, groups % 2).view_scores_["channel0"] > 0.9
    assert model.fit(X, groups % 2, groups).view_scores_["channel0"] < 0.3


def test_many_epochs_all_count_in_bounded_memory(rng, monkeypatch):
    monkeypatch.setattr(_training, "MAX_LANDMARKS", 100)
    X, y = smooth_in_one_channel(rng, 7000)
    large = MultiViewClassifier(["spectrum"]).fit(X[:6000], y[:6000])
    small = MultiViewClassifier(["spectrum"]).fit(X[:100], y[:100])
    assert large.score(X[6000:], y[6000:]) > small.score(X[6000:], y[6000:]) + 0.01
    peaks = [peak_bytes(partial(large.fit, X[:n], y[:n])) for n in (3500, 7000)]
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("kind", [MultiViewClassifier, MultiViewRegressor])
def test_the_ordinal_model_is_blind_to_gains_offsets_and_units(kind, rng):
    X, y = smooth_in_one_channel(rng, 120, strength=0.8)
    X = (5 * X).round()
    model = kind("ordinal").fit(EpochArray(X[:80], units="uV"), y[:80])
    assert list(model.view_scores_) == [
        "patterns",
        "coupling",
        "channels",
        "envelope",
        "timing",
    ]
    assert model.score(X[80:], y[80:]) > 0.7
    predict = getattr(model, "predict_proba", model.predict)
    moved = np.add(X[80:], [[0.1], [-700], [33]]) * [[1e-7], [0.3], [5e4]]
    for units in ("V", "counts", None):
        for dtype in (np.float64, np.float32):
            epochs = EpochArray(moved.astype(dtype), units=units)
            assert_equal(predict(epochs), predict(X[80:]))
