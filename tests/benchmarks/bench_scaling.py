"""Time and memory of `fit_transform` at a usual size, and at ten times each axis."""

import time
import tracemalloc
import warnings

import numpy as np
from timing import ar2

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

CASES = [
    (OrdinalPatternCounter(), (500, 19, 512)),
    (WindowedEntropyFeatures(), (500, 19, 512)),
    (WindowedSignalFeatures(), (500, 19, 512)),
    (CouplingFeatures(), (100, 19, 512)),
    (CorrespondenceProjector(), (500, 19, 512)),
    (PatternClustering(), (50, 19, 512)),
    (RecurrenceDomainSegmenter(), (50, 8, 512)),
    (SurrogateTest(WindowedEntropyFeatures(), random_state=0), (5, 19, 512)),
]


def measure(estimator, shape):
    X = ar2(*shape)
    if isinstance(estimator, CorrespondenceProjector):
        X = OrdinalPatternCounter().fit_transform(X)
        estimator.set_params(n_channels=shape[1])
    run = getattr(estimator, "fit_transform", estimator.fit)
    tracemalloc.start()
    run(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = []
    while sum(times) < 1.5:
        start = time.perf_counter()
        run(X)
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
        print(f"| `{type(estimator).__name__}` |", " | ".join(cells), "|", flush=True)
