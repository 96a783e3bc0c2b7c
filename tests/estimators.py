"""The estimators that the common tests run on."""

from sklearn.base import clone

from sklearn_ordinal import (
    CorrespondenceProjector,
    CouplingFeatures,
    OrdinalPatternCounter,
    PatternClustering,
    RecurrenceDomainSegmenter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)

# scikit-learn's checks feed series of two samples, hence order=2.
FOR_SKLEARN_CHECKS = [
    OrdinalPatternCounter(order=2),
    OrdinalPatternCounter(order=2, nan_policy="omit", scaling="count"),
    WindowedEntropyFeatures(order=2),
    WindowedEntropyFeatures(order=2, window=2, summary=("mean", "std")),
    CorrespondenceProjector(),
    PatternClustering(order=2),
    WindowedSignalFeatures(),
    CouplingFeatures(),
    SurrogateTest(WindowedEntropyFeatures(order=2), n_surrogates=2, random_state=0),
    RecurrenceDomainSegmenter(),
]

READING_SERIES = [
    OrdinalPatternCounter(order=3, delay=(1, 2)),
    WindowedEntropyFeatures(order=3, window=40, step=10),
    PatternClustering(order=3),
    WindowedSignalFeatures(window=40, step=10),
    CouplingFeatures(("mutual_information", "wsmi"), window=40, step=10),
    SurrogateTest(WindowedEntropyFeatures(order=3), n_surrogates=3, random_state=0),
    RecurrenceDomainSegmenter(),
]


def name(estimator):
    return type(estimator).__name__


def apply(estimator, X):
    method = (
        estimator.transform if hasattr(estimator, "transform") else estimator.predict
    )
    return method(X)


def fit_apply(estimator, X):
    return apply(clone(estimator).fit(X), X)
