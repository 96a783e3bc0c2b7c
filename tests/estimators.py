"""The estimators that the common tests run on.

They are discovered in the package, so a new one joins with its defaults, and fails
those tests until it passes them or is given settings here.
"""

import pkgutil
import warnings
from importlib import import_module

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union

import sklearn_ordinal
from sklearn_ordinal import (
    ChangePointSegmenter,
    CorrespondenceProjector,
    CouplingFeatures,
    EventDetector,
    FeatureSearchCV,
    MultiViewClassifier,
    MultiViewRegressor,
    OrdinalPatternClassifier,
    OrdinalPatternCounter,
    PatternClustering,
    Preprocessor,
    RecurrenceDomainSegmenter,
    RecurrenceFeatures,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)

PUBLIC_MODULES = [
    module.name
    for module in pkgutil.iter_modules(sklearn_ordinal.__path__)
    if not module.name.startswith("_")
]


def discover():
    modules = [import_module(f"sklearn_ordinal.{name}") for name in PUBLIC_MODULES]
    members = [getattr(module, name) for module in modules for name in module.__all__]
    classes = {
        m for m in members if isinstance(m, type) and issubclass(m, BaseEstimator)
    }
    return sorted(classes, key=lambda cls: cls.__name__)


def completed(*chosen, without=()):
    """Add a default instance of each estimator that is not named."""
    named = {*(cls for one in chosen for cls in type(one).__mro__), *without}
    return [*chosen, *(cls() for cls in discover() if cls not in named)]


# scikit-learn's checks feed series of two samples, hence order=2.
FOR_SKLEARN_CHECKS = completed(
    OrdinalPatternCounter(order=2),
    OrdinalPatternCounter(order=2, nan_policy="omit", scaling="count"),
    WindowedEntropyFeatures(order=2),
    WindowedEntropyFeatures(order=2, window=2, summary=("mean", "std")),
    WindowedEntropyFeatures(order=2, ties="split"),
    PatternClustering(order=2),
    RecurrenceFeatures(dimension=2),
    RecurrenceDomainSegmenter(),
    RecurrenceDomainSegmenter(alignment="template", measures=("amplitude", "onset")),
    FeatureSearchCV(
        # The checks want a good score, which two samples' pattern alone cannot give.
        make_pipeline(
            make_union(
                OrdinalPatternCounter(2),
                WindowedSignalFeatures(["mean", "line_length"]),
            ),
            LogisticRegression(),
        ),
        {"logisticregression__C": [0.1, 1]},
        cv=2,
        error_score="raise",
    ),
    SurrogateTest(WindowedEntropyFeatures(order=2), n_surrogates=2, random_state=0),
)


class _SelfLabelling:
    """Makes up labels, for the common tests that pass none."""

    def fit(self, X, y=None):
        if y is None:
            with warnings.catch_warnings(action="ignore"):
                y = np.arange(len(self._read(X))) % 2
        return super().fit(X, y)


class SelfLabelling(_SelfLabelling, OrdinalPatternClassifier):
    pass


class SelfLabellingViews(_SelfLabelling, MultiViewClassifier):
    pass


class SelfLabellingRegressor(_SelfLabelling, MultiViewRegressor):
    pass


READING_SERIES = completed(
    SelfLabelling(),
    SelfLabellingViews(),
    SelfLabellingRegressor(),
    OrdinalPatternCounter(order=3, delay=(1, 2)),
    WindowedEntropyFeatures(order=3, window=40, step=10),
    PatternClustering(order=3),
    WindowedSignalFeatures(window=40, step=10),
    RecurrenceFeatures(window=40, step=10),
    CouplingFeatures(("mutual_information", "wsmi"), window=40, step=10),
    SurrogateTest(WindowedEntropyFeatures(order=3), n_surrogates=3, random_state=0),
    # These read tables, whatever their estimator reads, and whole recordings.
    without=[
        CorrespondenceProjector,
        ChangePointSegmenter,
        FeatureSearchCV,
        EventDetector,
    ],
)


# Those that turn each epoch into a row of features.
MAKING_FEATURES = [
    e
    for e in READING_SERIES
    if hasattr(e, "transform") and not isinstance(e, Preprocessor)
]


def name(estimator):
    return type(estimator).__name__


def apply(estimator, X):
    methods = "transform", "decision_function", "predict"
    return next(getattr(estimator, m) for m in methods if hasattr(estimator, m))(X)


def fit_apply(estimator, X):
    return apply(clone(estimator).fit(X), X)
