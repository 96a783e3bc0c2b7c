"""Time and memory of `fit_transform` at a usual size, and at ten times each axis."""

import time
import tracemalloc
import warnings

import numpy as np
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline
from timing import ar2

from sklearn_ordinal import (
    CorrespondenceProjector,
    CouplingFeatures,
    EventDetector,
    FeatureSearchCV,
    OrdinalFeatures,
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

SEARCH = FeatureSearchCV(
    make_pipeline(OrdinalPatternCounter(pool_channels=True), RidgeClassifier()),
    {"ordinalpatterncounter__delay": [1, 2, 4], "ridgeclassifier__alpha": [1, 10]},
)
CASES = [
    (OrdinalPatternCounter(), (500, 19, 512)),
    (WindowedEntropyFeatures(), (500, 19, 512)),
    (WindowedSignalFeatures(), (500, 19, 512)),
    (CouplingFeatures(), (100, 19, 512)),
    (CorrespondenceProjector(), (500, 19, 512)),
    (PatternClustering(), (50, 19, 512)),
    (RecurrenceDomainSegmenter(), (50, 8, 512)),
    (SurrogateTest(WindowedEntropyFeatures(), random_state=0), (5, 19, 512)),
    (RecurrenceFeatures(), (20, 19, 512)),
    (RecurrenceDomainSegmenter(alignment="template"), (50, 8, 512)),
    (PatternClustering(max_samples=2000), (200, 19, 512)),
    (Preprocessor(band=(2, 45), resample=128, sfreq=256), (200, 19, 512)),
    (OrdinalFeatures(), (200, 19, 512)),
    (OrdinalPatternClassifier(), (200, 19, 512)),
    (SEARCH, (200, 19, 512)),
    (EventDetector(sfreq=256), (2, 8, 30_720)),
]


def measure(estimator, shape):
    X, y = ar2(*shape), np.arange(shape[0]) % 2
    if isinstance(estimator, EventDetector):
        X, y = list(X), [[(60, 90)]] * len(X)
    if isinstance(estimator, CorrespondenceProjector):
        X = OrdinalPatternCounter().fit_transform(X)
        estimator.set_params(n_channels=shape[1])
    run = getattr(estimator, "fit_transform", estimator.fit)
    tracemalloc.start()
    run(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = []
    while sum(times) < 1.5:
        start = time.perf_counter()
        run(X, y)
        times.append(time.perf_counter() - start)
    return min(times), peak / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for estimator, shape in CASES:
        measure(estimator, shape)  # compile
        seconds, megabytes = measure(estimator, shape)
        cells = [
            " × ".join(map(str, shape)),
            f"{seconds * 1e3:.0f} ms, {megabytes:.0f} MB",
        ]
        for factors in 1 + 9 * np.eye(3, dtype=int):
            larger, megabytes = measure(estimator, tuple((shape * factors).tolist()))
            cells.append(f"{larger / seconds:.1f}×, {megabytes:.0f} MB")
        print(
            f"| `{' '.join(repr(estimator).split())[:60]}` |",
            " | ".join(cells),
            "|",
            flush=True,
        )
