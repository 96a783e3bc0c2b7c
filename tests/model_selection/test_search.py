import weakref

import mne
import numpy as np
import pytest
from joblib import parallel_config
from sklearn import config_context
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge, RidgeClassifier
from sklearn.metrics import accuracy_score, make_scorer
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from sklearn_ordinal import (
    FeatureSearchCV,
    OrdinalPatternCounter,
    Preprocessor,
    RecurrenceDomainSegmenter,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.datasets import make_seizure_eeg
from sklearn_ordinal.model_selection import _search as searching
from sklearn_ordinal.recurrence import _segmenter
from tests.helpers import assert_equal

EEG = make_seizure_eeg(4, 8, n_channels=2, n_times=256, random_state=0)
X, Y, GROUPS = EEG.data, EEG.target, EEG.groups
GRID = {"features__delay": [1, (2, 4)], "features__order": [3, 4], "last__C": [0.01, 1]}
UNION = make_union(
    OrdinalPatternCounter(3), WindowedSignalFeatures("line_length", log=True)
)


def model(features=None, last=None):
    steps = [
        ("features", features or OrdinalPatternCounter()),
        ("scale", StandardScaler()),
    ]
    return Pipeline([*steps, ("last", last or LogisticRegression())])


def assert_like_grid_search(
    estimator=None, grid=GRID, X=X, y=Y, params=None, **options
):
    options = {"cv": 2, "scoring": "neg_log_loss"} | options
    ours, theirs = (
        cls(estimator or model(), grid, **options).fit(X, y, **params or {})
        for cls in (FeatureSearchCV, GridSearchCV)
    )
    assert all(name[0] == "_" for name in vars(ours).keys() ^ vars(theirs).keys())
    assert list(ours.cv_results_) == list(theirs.cv_results_)
    for key, expected in theirs.cv_results_.items():
        if key.startswith("param"):
            assert repr(ours.cv_results_[key]) == repr(expected)
        elif "time" not in key:
            assert_equal(ours.cv_results_[key], expected)
    for name in (
        "best_params_",
        "best_index_",
        "best_estimator_",
        "n_splits_",
        "scorer_",
    ):
        assert repr(getattr(ours, name, None)) == repr(getattr(theirs, name, None))
    if ours.refit:
        assert type(ours.best_estimator_) is Pipeline
        assert_equal(ours.predict(X), theirs.predict(X))
    return ours


def peeking(estimator, X, y):
    return X[:, 0, 0].mean() + estimator.score(X[:, :, ::-1], y)


CASES = {
    "groups": {"cv": GroupKFold(4), "params": {"groups": GROUPS}},
    "several metrics": {
        "scoring": ["accuracy", "roc_auc"],
        "refit": "roc_auc",
        "return_train_score": True,
    },
    "no refit": {
        "scoring": {"a": "f1", "b": make_scorer(accuracy_score)},
        "refit": False,
    },
    "chosen by a function": {"refit": lambda results: 3},
    "a scorer that reads epochs": {"scoring": peeking},
    "lists of grids": {
        "grid": [
            {"features": [WindowedEntropyFeatures(), UNION]},
            GRID,
            {"scale": ["passthrough"]},
        ]
    },
    "a union": {
        "estimator": model(UNION),
        "grid": {"features__windowedsignalfeatures__delay": [1, 4]},
    },
    "weights": {"params": {"last__sample_weight": np.arange(32.0)}},
    "regression": {
        "estimator": model(last=Ridge()),
        "grid": {"features__order": [3, 4]},
        "scoring": None,
    },
    "ragged": {"X": [x[:, k:] for k, x in enumerate(X)]},
    "frames": {"estimator": model().set_output(transform="pandas")},
    "mne": {
        "X": mne.EpochsArray(
            X, mne.create_info(EEG.channel_names, 256, "eeg"), verbose=False
        ),
        "estimator": model(
            make_pipeline(
                Preprocessor("eeg"), WindowedSignalFeatures("band_power", log=True)
            )
        ),
        "grid": {"features__preprocessor__resample": [100, 128]},
    },
}


@pytest.mark.parametrize("case", CASES)
def test_like_grid_search(case):
    assert_like_grid_search(**CASES[case])


@pytest.mark.parametrize("grid", [GRID, {"last__C": [0.1, 1]}, {}], ids=["8", "2", "1"])
def test_under_each_backend(backend, grid):
    with parallel_config(backend=backend):
        assert_like_grid_search(grid=grid, n_jobs=2)


def test_nested_with_and_without_routing():
    searches = [
        cls(model(), GRID, cv=GroupKFold(2)) for cls in (FeatureSearchCV, GridSearchCV)
    ]
    options = {
        "cv": GroupKFold(2),
        "scoring": "neg_log_loss",
        "params": {"groups": GROUPS},
    }
    ours, theirs = (
        cross_val_score(s, X, Y, groups=GROUPS, **options) for s in searches
    )
    assert_equal(ours, theirs)
    with config_context(enable_metadata_routing=True):
        assert_equal(cross_val_score(searches[0], X, Y, **options), theirs)


@pytest.mark.filterwarnings("ignore:One or more of the test scores")
@pytest.mark.parametrize("bad", [{"features__delay": [500, 1]}, {"last__C": [1, -1]}])
def test_a_failing_candidate(bad):
    for error_score in (np.nan, -9):
        with pytest.warns(FitFailedWarning) as caught:
            assert_like_grid_search(grid=bad, error_score=error_score)
        assert sum(w.category is FitFailedWarning for w in caught) == 2
    with pytest.raises(ValueError, match="delay=500|'C' parameter"):
        FeatureSearchCV(model(), bad, error_score="raise").fit(X, Y)
    with pytest.raises(ValueError, match="(?s)All the 5 fits failed.*delay=500"):
        FeatureSearchCV(model(), {"features__delay": [500]}).fit(X, Y)


def test_each_setting_runs_once_and_its_table_is_dropped(monkeypatch):
    tables, alive, filtered = [], [], []
    count, clean = OrdinalPatternCounter._transform, Preprocessor._transform

    def counting(self, epochs):
        alive.append(sum(table() is not None for table in tables))
        tables.append(weakref.ref(table := count(self, epochs)))
        return table

    monkeypatch.setattr(OrdinalPatternCounter, "_transform", counting)
    monkeypatch.setattr(
        Preprocessor, "_transform", lambda *a: filtered.append(1) or clean(*a)
    )
    estimator = Pipeline([("clean", Preprocessor(sfreq=256)), *model().steps])
    FeatureSearchCV(estimator, GRID | {"clean__resample": [128, 200]}, refit=False).fit(
        X, Y
    )
    assert (len(filtered), alive) == (2, [0] * 8)


class Spy(FunctionTransformer):
    seen = None

    def fit(self, X, y=None):
        self.seen.append(len(X))
        return super().fit(X)


@pytest.mark.parametrize("place", ["first", "in a union", "after"])
@pytest.mark.parametrize(
    ("last", "grid", "n_fits"),
    [
        (LogisticRegression(), {"logisticregression__C": [1, 2]}, 2),
        (RidgeClassifier(), {"ridgeclassifier__alpha": [1, 2]}, 1),
    ],
)
def test_what_may_learn_never_sees_a_test_fold(place, last, grid, n_fits, monkeypatch):
    monkeypatch.setattr(Spy, "seen", [])
    folds = [(np.arange(20), np.arange(20, 32))]
    spied, counter = (
        make_pipeline(Spy(), OrdinalPatternCounter(3)),
        OrdinalPatternCounter(3),
    )
    steps = {
        "first": [Spy(), counter],
        "in a union": [make_union(counter, spied)],
        "after": [counter, Spy()],
    }
    estimator = make_pipeline(*steps[place], last)
    FeatureSearchCV(estimator, grid, cv=folds, refit=False).fit(X, Y)
    assert Spy.seen == [20] * n_fits


@pytest.mark.parametrize(("n_components", "n_trees"), [(None, 32), (2, 64)])
def test_trees_are_built_once_for_all_epsilons(n_components, n_trees, monkeypatch):
    estimator = model(RecurrenceDomainSegmenter(n_components=n_components))
    grid, built, build = {"features__epsilon": [3, 5, 8]}, [], _segmenter.build_tree
    assert_like_grid_search(estimator, grid)
    monkeypatch.setattr(_segmenter, "build_tree", lambda x: built.append(1) or build(x))
    FeatureSearchCV(estimator, grid, cv=2, refit=False).fit(X, Y)
    assert len(built) == n_trees


class Shifted(RidgeClassifier):
    def fit(self, X, y):
        return super().fit(X, np.roll(y, 1))


class Locked(StandardScaler):
    def __getstate__(self):
        raise TypeError("cannot pickle a lock")


PENALTIES = {"features__order": [2, 4], "last__alpha": [0.1, 30, 1000]}
RIDGE = {"estimator": model(last=RidgeClassifier()), "grid": PENALTIES, "scoring": None}
TOGETHER = {
    "plain": {},
    "several metrics": CASES["several metrics"],
    "spaces in a name": {"scoring": {"a 1": "f1", "a": "roc_auc"}, "refit": "a"},
    "groups": CASES["groups"],
    "three classes": {"y": np.tile([7, -1, 3, -1], 8)},
    "regression": {"estimator": model(last=Ridge()), "y": X[:, :, :9].mean(axis=2)},
    "frames": {"estimator": model(last=Ridge()).set_output(transform="pandas")},
    "other settings": {
        "grid": PENALTIES
        | {"last__class_weight": [None, {0: 5}], "scale": [None, StandardScaler()]}
    },
}
ALONE = {
    "weights": CASES["weights"],
    "a subclass": {"estimator": model(last=Shifted())},
    "a step that cannot be pickled": {"grid": PENALTIES | {"scale": [Locked()]}},
    "another solver": {"grid": PENALTIES | {"last__solver": ["lsqr"]}},
    "no intercept": {"grid": PENALTIES | {"last__fit_intercept": [False]}},
    "several labels": {"y": np.column_stack([Y, np.arange(32) % 2])},
    "float32": {"grid": PENALTIES | {"scale": [FunctionTransformer(np.float32)]}},
}


@pytest.mark.parametrize("case", TOGETHER | ALONE)
def test_penalties_are_fitted_together_where_that_gives_the_same(case, monkeypatch):
    alone, evaluate = [], searching._alone
    monkeypatch.setattr(searching, "_alone", lambda *a: alone.append(1) or evaluate(*a))
    assert_like_grid_search(**RIDGE | (TOGETHER | ALONE)[case])
    assert len(alone) == (6 if case in ALONE else 0)


def test_penalties_under_each_backend_and_routing(backend):
    with parallel_config(backend=backend), config_context(enable_metadata_routing=True):
        assert_like_grid_search(**RIDGE, n_jobs=2)
        assert_like_grid_search(**RIDGE | {"grid": {"last__alpha": [1, 99]}}, n_jobs=2)


@pytest.mark.filterwarnings("ignore:One or more of the test scores")
@pytest.mark.parametrize("bad", [{"last__alpha": [1, -1, 99]}, {"last__tol": [1, -1]}])
def test_a_failing_ridge_leaves_the_others(bad):
    with pytest.warns(FitFailedWarning):
        assert_like_grid_search(**RIDGE | {"grid": PENALTIES | bad})


@pytest.mark.parametrize("option", [{"refit": 3.5}, {"verbose": -1}, {"n_jobs": "2"}])
def test_parameters_are_checked_as_by_grid_search(option, rng):
    model = make_pipeline(OrdinalPatternCounter(3), LogisticRegression())
    with pytest.raises(ValueError, match=f"'{next(iter(option))}' parameter"):
        FeatureSearchCV(model, {}, **option).fit(rng.random((10, 99)), [0, 1] * 5)


@pytest.mark.skipif(not hasattr(GridSearchCV, "set_callbacks"), reason="has none")
def test_callbacks_are_called_as_by_grid_search(rng):
    from sklearn.callback import FitCallback

    class Counter(FitCallback):
        n_calls = 0

        def setup(self, estimator, context): ...
        def teardown(self, estimator, context): ...
        def on_fit_task_begin(self, estimator, context): ...
        def on_fit_task_end(self, estimator, context):
            type(self).n_calls += 1

    model = make_pipeline(OrdinalPatternCounter(3), LogisticRegression())
    counts = []
    for search in (GridSearchCV, FeatureSearchCV):
        Counter.n_calls = 0
        search(model, {}).set_callbacks(Counter()).fit(rng.random((10, 99)), [0, 1] * 5)
        counts.append(Counter.n_calls)
    assert counts[0] == counts[1] > 0
