import weakref

import mne
import numpy as np
import pytest
from joblib import parallel_config
from sklearn import config_context
from sklearn.exceptions import FitFailedWarning
from sklearn.linear_model import LogisticRegression, Ridge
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


def assert_like_grid_search(estimator=None, grid=GRID, X=X, params=None, **options):
    options = {"cv": 2, "scoring": "neg_log_loss"} | options
    ours, theirs = (
        cls(estimator or model(), grid, **options).fit(X, Y, **params or {})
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


@pytest.mark.parametrize("place", ["first", "in a union", "after"])
def test_what_may_learn_never_sees_a_test_fold(place):
    seen, folds = [], [(np.arange(20), np.arange(20, 32))]

    class Spy(FunctionTransformer):
        def fit(self, X, y=None):
            seen.append(len(X))
            return super().fit(X)

    spied, counter = (
        make_pipeline(Spy(), OrdinalPatternCounter(3)),
        OrdinalPatternCounter(3),
    )
    steps = {
        "first": [Spy(), counter],
        "in a union": [make_union(counter, spied)],
        "after": [counter, Spy()],
    }
    estimator = make_pipeline(*steps[place], LogisticRegression())
    FeatureSearchCV(
        estimator, {"logisticregression__C": [1, 2]}, cv=folds, refit=False
    ).fit(X, Y)
    assert seen == [20, 20]


@pytest.mark.parametrize(("n_components", "n_trees"), [(None, 32), (2, 64)])
def test_trees_are_built_once_for_all_epsilons(n_components, n_trees, monkeypatch):
    estimator = model(RecurrenceDomainSegmenter(n_components=n_components))
    grid, built, build = {"features__epsilon": [3, 5, 8]}, [], _segmenter.build_tree
    assert_like_grid_search(estimator, grid)
    monkeypatch.setattr(_segmenter, "build_tree", lambda x: built.append(1) or build(x))
    FeatureSearchCV(estimator, grid, cv=2, refit=False).fit(X, Y)
    assert len(built) == n_trees
