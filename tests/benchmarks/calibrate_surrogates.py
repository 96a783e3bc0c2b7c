"""How often each surrogate method rejects at a nominal 5%, as a Markdown table.

The statistic is the pooled entropy at order 4, on 512 simulated samples with 39
surrogates, two-sided. A star marks a cell in which the test warns.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.pipeline import make_pipeline

from sklearn_ordinal import (
    CorrespondenceProjector,
    CouplingFeatures,
    OrdinalPatternCounter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.surrogates.signals import SIGNALS, simulate

ENTROPY = WindowedEntropyFeatures(measures="pooled_entropy")
COLUMNS = {
    "latent (default)": {},
    "phase, ends open": {"method": "phase", "match_ends": False},
    "phase": {"method": "phase"},
    "aaft": {"method": "aaft"},
    "iaaft": {"method": "iaaft"},
}
OTHER_STATISTICS = {
    "line length": WindowedSignalFeatures("line_length"),
    "Lempel-Ziv": WindowedSignalFeatures("lempel_ziv"),
    "prediction error": WindowedSignalFeatures("prediction_error"),
}


def cell(statistic, X, options, held_out=None):
    test = SurrogateTest(statistic, n_surrogates=39, random_state=0, **options)
    with warnings.catch_warnings(record=True, action="always") as caught:
        pvalues = test.fit(X).pvalues_
        if held_out is not None:
            caught.clear()
            pvalues = test.test(held_out).pvalues
    return f"{np.mean(pvalues <= 0.05):.3f}" + r"\*" * bool(caught)


def row(name, cells):
    print("|", " | ".join([name, *Parallel(-1)(delayed(cell)(*c) for c in cells)]), "|")


def header(*names):
    print("\n|", " | ".join(names), "|\n" + "|---" * len(names) + "|")


def main(n_runs):
    header("Signal", *COLUMNS)
    for name in SIGNALS:
        X = simulate(name, n_runs)
        row(name, [(ENTROPY, X, options) for options in COLUMNS.values()])
    X = simulate("Eight correlated smooth channels", n_runs)
    coupling = CouplingFeatures(pairs=[(0, 1)])
    row(
        "Eight correlated smooth channels, by mutual information",
        [(coupling, X, o) for o in COLUMNS.values()],
    )

    learner = make_pipeline(OrdinalPatternCounter(5), CorrespondenceProjector(1))
    train, test = np.split(
        np.random.default_rng(0).normal(size=(20 + n_runs, 512)), [20]
    )
    row(
        "White noise, by a learner on held-out epochs",
        [(learner, train, o, test) for o in COLUMNS.values()],
    )
    row(
        "White noise, by a learner on its 20 training epochs",
        [(learner, train, o) for o in COLUMNS.values()],
    )

    header("Signal, default method", *OTHER_STATISTICS)
    for name in SIGNALS:
        X = simulate(name, n_runs)[:, :1]
        row(name, [(statistic, X, {}) for statistic in OTHER_STATISTICS.values()])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400, help="for each cell")
    main(parser.parse_args().runs)
