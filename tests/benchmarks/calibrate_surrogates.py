"""How often each surrogate method rejects at a nominal 5%, as Markdown tables.

Each test is two-sided, with 39 surrogates. In brackets stands the share of p-values
that are withheld; the share rejected is of the others.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.pipeline import make_pipeline, make_union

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
OF_ONE_CHANNEL = WindowedSignalFeatures(
    ("line_length", "lempel_ziv", "prediction_error")
)
TEXTBOOK = {
    "phase, ends open": {"method": "phase", "match_ends": False},
    "phase": {"method": "phase"},
    "aaft": {"method": "aaft"},
    "iaaft": {"method": "iaaft"},
}


def pvalues(statistic, X, **options):
    """Return them, and whether the test has warned."""
    test = SurrogateTest(statistic, n_surrogates=39, random_state=0, **options)
    with warnings.catch_warnings(record=True, action="always") as caught:
        return test.fit(X).pvalues_, bool(caught)


def cell(found):
    given = found[~np.isnan(found)]
    if given.size < found.size / 20:
        return "withheld"
    withheld = 1 - given.size / found.size
    return f"{np.mean(given <= 0.05):.3f}" + f" ({withheld:.2f})" * (withheld >= 0.005)


def row(*cells):
    return f"| {' | '.join(cells)} |"


def by_default(name, n_runs):
    X = simulate(name, n_runs)
    if X.shape[1] == 1:
        found, _ = pvalues(make_union(ENTROPY, OF_ONE_CHANNEL), X)
        return row(name, *map(cell, found.T), "")
    found, _ = pvalues(make_union(ENTROPY, CouplingFeatures(pairs=[(0, 1)])), X)
    return row(name, cell(found[:, 0]), "", "", "", cell(found[:, 1]))


def by_textbook(name, n_runs):
    each = [pvalues(ENTROPY, simulate(name, n_runs), **o) for o in TEXTBOOK.values()]
    return row(name, *(cell(found) + r"\*" * warned for found, warned in each))


def table(make_row, names, n_runs):
    rows = Parallel(-1, return_as="generator")(
        delayed(make_row)(n, n_runs) for n in names
    )
    for line in rows:
        print(line, flush=True)


def main(n_runs, textbook):
    if textbook:
        print(row("Signal", *TEXTBOOK))
        return table(by_textbook, list(SIGNALS)[:12], n_runs)
    print(row("Signal", "entropy", *OF_ONE_CHANNEL.measures, "mutual information"))
    table(by_default, SIGNALS, n_runs)
    learner = make_pipeline(OrdinalPatternCounter(5), CorrespondenceProjector(1))
    noise = np.random.default_rng(0).normal(size=(n_runs // 20, 20, 512))
    found = np.concatenate([pvalues(learner, X)[0] for X in noise])
    print("A learner on its 20 training epochs of white noise:", cell(found))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400, help="for each cell")
    parser.add_argument("--textbook", action="store_true", help="the other methods")
    options = parser.parse_args()
    main(options.runs, options.textbook)
