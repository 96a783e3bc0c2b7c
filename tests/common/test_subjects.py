"""Epochs know whose they are, and nothing that splits or permutes parts a subject."""

import copy
import pickle
import warnings
from functools import partial

import joblib
import mne
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import (
    GroupKFold,
    KFold,
    StratifiedKFold,
    cross_val_score,
    cross_validate,
)
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.utils import shuffle

import sklearn_ordinal as so
from sklearn_ordinal.detection import evaluate_events
from sklearn_ordinal.io import EpochArray, Recording, iter_epochs, make_epochs
from sklearn_ordinal.model_selection import compare_features, evaluate
from sklearn_ordinal.recurrence import compare_domains
from sklearn_ordinal.surrogates import surrogate_test_score
from tests.estimators import READING_SERIES, apply, name

N_PEOPLE = 40


def person(rng, n_times=1280):
    """Simulate someone whom the smoothness of each channel gives away."""
    x = rng.normal(size=(6, n_times + 1))
    return Recording(x[:, 1:] + rng.uniform(-1, 1, (6, 1)) * x[:, :-1], sfreq=64)


@pytest.fixture(scope="module")
def study():
    """Shuffled epochs, with a made-up label for each person."""
    rng = np.random.default_rng(0)
    X, _, people, _ = make_epochs([person(rng, 4096) for _ in range(N_PEOPLE)], 512)
    return shuffle(X, people % 2, random_state=0)


def nearest():
    return make_pipeline(
        so.WindowedEntropyFeatures(3, measures="turning_rate"), KNeighborsClassifier(1)
    )


def search(estimator=None, **options):
    return so.FeatureSearchCV(estimator or nearest(), {}, **options)


# Each gives its accuracy, or a score whose chance level and range are brought to that.
SCORES = {
    "evaluate": lambda X, y, **g: (
        evaluate(nearest(), X, y, **g).scores["accuracy"].value
    ),
    "search": lambda X, y, **g: search().fit(X, y, **g).best_score_,
    "search with a function": lambda X, y, **g: (
        search(scoring=lambda e, X, y: e.score(X, y)).fit(X, y, **g).best_score_
    ),
    "surrogates": lambda X, y, **g: surrogate_test_score(
        nearest(), X, y, method="shuffle", n_surrogates=1, **g
    )[0],
    "views": lambda X, y, **g: (
        0.5 + max(so.MultiViewClassifier().fit(X, y, **g).view_scores_.values())
    ),
    "views of a number": lambda X, y, **g: (
        0.5 + max(so.MultiViewRegressor().fit(X, y, **g).view_scores_.values())
    ),
}


@pytest.mark.parametrize("score", SCORES)
def test_made_up_labels_are_not_predicted(score, study):
    # Chance is 0.5, and 40 people give it a standard error of 0.08.
    assert SCORES[score](*study) < 0.7
    assert SCORES[score](*study, groups="independent") > 0.8


def test_the_ordinal_classifier_tunes_on_whole_subjects(study):
    X, y = study
    unasked, told, bare = (
        so.OrdinalPatternClassifier().fit(X, y, groups).predict_proba(X)
        for groups in (None, X.groups, "independent")
    )
    np.testing.assert_array_equal(unasked, told)
    assert abs(unasked - 0.5).mean() < abs(bare - 0.5).mean()


def test_no_feature_differs(study):
    entropy = so.WindowedEntropyFeatures(3, measures="turning_rate")
    options = {"random_state": 0, "n_permutations": 999}
    assert compare_features(entropy, *study, **options).pvalues.min() > 0.05
    assert (
        compare_features(entropy, *study, "independent", **options).pvalues.min() < 0.05
    )


def test_without_subjects_a_test_is_refused(study):
    X, y = np.asarray(study[0]), study[1]
    for call in (
        lambda: evaluate(nearest(), X, y),
        lambda: compare_features(so.WindowedEntropyFeatures(), X, y),
        lambda: compare_domains(np.ones((y.size, 3), int), y),
        lambda: evaluate_events(so.EventDetector(sfreq=64), list(X[:2]), [[], []]),
    ):
        with pytest.raises(ValueError, match='groups=.*groups="independent"'):
            call()


def test_groups_that_were_not_shuffled_along_are_refused(study):
    X, y = study
    for call in (partial(evaluate, nearest()), search().fit):
        with pytest.raises(ValueError, match="groups parts.*shuffled"):
            call(X, y, groups=np.sort(X.groups))
        call(X, y, groups=X.groups // 2)


@pytest.mark.parametrize("is_bare", [False, True])
def test_folds_that_part_a_subject_are_refused(study, is_bare):
    X, y = study
    given = {"groups": X.groups} if is_bare else {}
    X, cv = np.asarray(X) if is_bare else X, KFold(shuffle=True)
    for call in (
        lambda **g: evaluate(nearest(), X, y, cv=cv, **g),
        lambda **g: search(cv=cv).fit(X, y, **g),
        lambda **g: surrogate_test_score(
            nearest(), X, y, cv=cv, method="shuffle", n_surrogates=1, **g
        ),
    ):
        with pytest.raises(ValueError, match='same subject.*groups="independent"'):
            call(**given)
        call(groups="independent")


@pytest.mark.parametrize("routing", [False, True])
def test_a_search_uses_and_hands_on_given_groups(study, routing):
    X, y = study
    bare, groups = np.asarray(X), X.groups
    with config_context(enable_metadata_routing=routing):
        found = search().fit(bare, y, groups=groups)
        views = search(so.MultiViewClassifier(["patterns"]), cv=2).fit(
            bare, y, groups=groups
        )
        outer = {"params": {"groups": groups}} | ({} if routing else {"groups": groups})
        nested = cross_validate(
            search(), bare, y, cv=GroupKFold(2), return_estimator=True, **outer
        )
    assert (found.cv, found.best_score_) == (None, search().fit(X, y).best_score_)
    assert views.best_estimator_.view_scores_["patterns"] < 0.2
    for fitted, (train, _) in zip(
        nested["estimator"], GroupKFold(2).split(X, y, groups), strict=True
    ):
        assert fitted.best_score_ == search().fit(X[train], y[train]).best_score_


def test_the_folds_of_one_subject_are_runs(rng):
    X, _, _, times = make_epochs(person(rng, 6400), 128, 32)
    X, times = shuffle(X, times, random_state=0)
    result = evaluate(
        make_pipeline(so.WindowedEntropyFeatures(), KNeighborsRegressor(1)), X, times
    )
    assert (np.diff(result.folds[np.argsort(times)]) >= 0).all()
    assert np.isnan(result.scores["r2"].low)
    y = times // 10 % 2
    order = np.argsort(times)
    shuffled, in_order = (
        so.MultiViewClassifier(["patterns"]).fit(X[k], y[k]).view_scores_
        for k in (slice(None), order)
    )
    assert shuffled == pytest.approx(in_order)
    with pytest.raises(ValueError, match='one subject.*"independent"'):
        compare_features(so.WindowedEntropyFeatures(), X, y)


@pytest.fixture
def X():
    """Each sample holds the number of its subject."""
    recordings = [np.full((2, 30), k) + np.zeros(30) for k in (7, 8, 9)]
    return make_epochs(recordings, 10, groups=[7, 8, 9], sfreq=10).X


def shuffled_in_place(X, rng):
    rng.shuffle(X := X.copy())
    return X


def assigned(X):
    X = X.copy()
    X[:2] = X[-2:]
    return X


ROUTES = {
    "slice": lambda X: X[::-2],
    "list": lambda X: X[[8, 0, 0, 4]],
    "mask": lambda X: X[np.arange(9) % 2 == 1],
    "channels and times": lambda X: X[2:, [1], :5][..., ::2],
    "one channel": lambda X: X[:, 0][3:][:, None],
    "one epoch": lambda X: X[4][None],
    "take": lambda X: X.take([5, 1], axis=0),
    "delete": lambda X: np.delete(X, [0, 4], 0),
    "repeat": lambda X: np.repeat(X, 2, axis=0),
    "flip and roll": lambda X: np.roll(np.flip(X, 0), 2, axis=0),
    "without NaN": np.nan_to_num,
    "split": lambda X: np.array_split(X, 2)[1],
    "concatenate": lambda X: np.concatenate([X[6:], X[:2]]),
    "stack": lambda X: np.stack(list(X)[::-1]),
    "more channels": lambda X: np.concatenate([X, X], axis=1),
    "copy": lambda X: copy.deepcopy(X.astype("f4")),
    "wrap": lambda X: EpochArray([X[8], X[0]], units="uV"),
    "pickle": lambda X: pickle.loads(pickle.dumps(X)),
    "assign": assigned,
    "shuffle": lambda X: shuffled_in_place(X, np.random.default_rng(0)),
    "legacy shuffle": lambda X: shuffled_in_place(X, np.random.RandomState(0)),
    "preprocess": lambda X: so.Preprocessor().fit_transform(X[::-1]),
    "preprocess a list": lambda X: so.Preprocessor().fit_transform([X[5:], X[0]]),
}


@pytest.mark.parametrize("route", ROUTES)
def test_the_subjects_follow_their_epochs(route, X):
    before = X.groups
    found = ROUTES[route](X)
    np.testing.assert_array_equal(found.groups, np.asarray(found)[:, 0, 0])
    np.testing.assert_array_equal(X.groups, before)


def test_they_reach_workers(X, backend):
    with joblib.parallel_config(backend):
        found = joblib.Parallel(2)(
            joblib.delayed(getattr)(x, "groups") for x in (X[:4], X[4:])
        )
    np.testing.assert_array_equal(np.concatenate(found), X.groups)


def test_recordings_that_two_calls_number_alike_stay_apart(rng):
    people = [person(rng) for _ in range(4)]
    first, second = make_epochs(people[:2], 640).X, make_epochs(people[2:], 640).X
    assert np.concatenate([first, second, first[:1]]).groups.tolist() == [
        0,
        0,
        1,
        1,
        2,
        2,
        3,
        3,
        0,
    ]
    batches = [batch.X for batch in iter_epochs(people[:2], 640, batch_size=1)]
    assert np.concatenate(batches).groups.tolist() == [0, 0, 1, 1]
    assert (
        np.concatenate([first, EpochArray(second, groups=list("aabb"))]).groups is None
    )


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_they_reach_no_stored_model_and_no_table(estimator, rng):
    X = make_epochs([person(rng, 400), person(rng, 400)], 100, groups=["Doe", "Roe"]).X
    with warnings.catch_warnings(action="ignore"):
        fitted = clone(estimator).fit(X)
        output = apply(fitted, X)
    assert b"Doe" not in pickle.dumps(fitted)
    assert isinstance(fitted, so.Preprocessor) or b"Doe" not in pickle.dumps(output)


def test_rows_are_counted_after_reading(rng):
    x = rng.normal(size=(12, 12, 1, 200))
    x[6:, ..., 1:] += x[6:, ..., :-1]
    info = mne.create_info(["Cz"], 100, "eeg")
    members = [mne.EpochsArray(one, info, verbose=False) for one in x]
    groups = np.arange(12).repeat(12)
    y, entropy = groups >= 6, so.WindowedEntropyFeatures()
    assert (
        compare_features(entropy, members, y, groups, random_state=0).pvalues[0] < 0.005
    )
    assert evaluate(nearest(), members, y, groups).scores["accuracy"].value > 0.9
    assert search().fit(members, y, groups=groups).best_score_ > 0.9
    with pytest.raises(ValueError, match="each of the 144 epochs"):
        compare_features(entropy, members, y[::12], groups[::12])


def test_lengths_that_go_with_the_label_are_refused(rng):
    X = [rng.normal(size=(1, n)) for n in [60] * 20 + [300] * 20]
    y, entropy = np.arange(40) >= 20, so.WindowedEntropyFeatures(measures="entropy")
    with pytest.raises(ValueError, match="60 to 300 samples.*window="):
        compare_features(entropy, X, y, "independent")
    with pytest.raises(ValueError, match="window="):
        evaluate(nearest(), X, y, "independent")
    compare_features(entropy, X, np.arange(40) % 2, "independent")
    evened = compare_features(
        entropy.set_params(window=60), X, y, "independent", random_state=0
    )
    assert evened.pvalues.min() > 0.05


def padded(series):
    return np.array([np.append(x, np.full(300 - x.size, np.nan)) for x in series])


@pytest.fixture
def short_and_long(rng):
    series = [rng.normal(size=n) for n in [100] * 10 + [300] * 10]
    return series, np.arange(20) >= 10


@pytest.mark.parametrize(
    "form",
    [
        pd.Series,
        lambda series: pd.Series(series).to_numpy(),
        lambda series: pd.DataFrame({"rr": series}),
        lambda series: pl.DataFrame({"rr": [x.tolist() for x in series]}),
        padded,
        lambda series: pd.DataFrame(padded(series)),
        lambda series: list(np.ma.masked_invalid(padded(series))),
    ],
)
def test_telling_lengths_are_refused_in_every_form(form, short_and_long):
    series, y = short_and_long
    entropy = so.WindowedEntropyFeatures(3, measures="entropy", nan_policy="omit")
    with pytest.raises(ValueError, match="100 to 300 samples"):
        compare_features(entropy, form(series), y, "independent")
    compare_features(entropy, form(series), np.arange(20) % 2, "independent")


@pytest.mark.parametrize(
    "model",
    [
        so.MultiViewClassifier(),
        so.OrdinalPatternClassifier(),
        make_pipeline(so.OrdinalFeatures(), RidgeClassifier()),
        make_pipeline(so.OrdinalPatternCounter(scaling="sqrt"), RidgeClassifier()),
        make_pipeline(
            so.WindowedEntropyFeatures(window=50, summary="max"), RidgeClassifier()
        ),
    ],
)
def test_telling_lengths_are_refused_for_every_biased_model(model, short_and_long):
    with pytest.raises(ValueError, match="100 to 300 samples"):
        evaluate(model, *short_and_long, "independent")


def test_a_window_does_not_even_out_padding(short_and_long):
    series, y = short_and_long
    entropy = so.WindowedEntropyFeatures(3, window=75, nan_policy="omit")
    with pytest.raises(ValueError, match="share of missing samples"):
        compare_features(entropy, padded(series), y, "independent")


@pytest.mark.parametrize("titles", [["rr", "age"], ["age", "rr"]])
def test_series_beside_other_columns(titles, short_and_long, rng):
    series, y = short_and_long
    table = pd.DataFrame({"rr": series, "age": rng.normal(size=20)})[titles]
    entropy = so.WindowedEntropyFeatures(3, measures="entropy")
    columns = make_column_transformer((entropy, ["rr"]), ("passthrough", ["age"]))
    model, other = make_pipeline(columns, RidgeClassifier()), np.arange(20) % 2
    folds = StratifiedKFold(2)
    result = evaluate(model, table, other, "independent", cv=folds)
    expected = cross_val_score(model, table, other, cv=folds).mean()
    assert result.scores["accuracy"].value == pytest.approx(expected)
    with pytest.raises(ValueError, match="100 to 300 samples"):
        evaluate(model, table, y, "independent")
    with pytest.raises(ValueError, match="'age' of X hold no series"):
        entropy.fit(table)
