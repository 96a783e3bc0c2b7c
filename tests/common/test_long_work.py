"""Ctrl-C ends long work, and big jobs take no more room than they need."""

import ast
import inspect
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import sklearn_ordinal as so
from sklearn_ordinal import recurrence
from sklearn_ordinal._utils import _limits
from sklearn_ordinal._utils._numbers import pair_keys
from sklearn_ordinal.io import EpochArray
from sklearn_ordinal.signal import prediction_error
from tests.helpers import assert_equal, peak_bytes


def test_no_kernel_returns_several_arrays():
    # Ctrl-C while numba packs them up becomes a SystemError, which searches swallow.
    modules = [
        m for name, m in sys.modules.items() if name.startswith("sklearn_ordinal")
    ]
    kernels = {
        k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)
    }
    assert len(kernels) > 40
    for kernel in kernels:
        returns = ast.unparse(
            ast.parse(inspect.getsource(kernel.py_func)).body[0].returns
        )
        assert not (returns.startswith("tuple") and "Array" in returns), kernel


def test_no_source_asks_numpy_for_unique_rows():
    # It compares them as records, and turns Ctrl-C there into a TypeError.
    for path in Path(so.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "np.unique":
                assert "axis" not in [keyword.arg for keyword in node.keywords], path


def test_pair_keys_sort_as_rows_do(rng):
    pairs = rng.integers(70_000, size=(500, 2), dtype=np.int32).repeat(2, axis=0)
    _, firsts = np.unique(pair_keys(pairs), return_index=True)
    np.testing.assert_array_equal(pairs[firsts], np.unique(pairs, axis=0))


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
@pytest.mark.parametrize(
    "features",
    [
        so.RecurrenceDomainSegmenter(),
        so.CouplingFeatures("wsmi"),
        so.CouplingFeatures("wsmi", order=4),
        so.OrdinalPatternCounter(6, pool_channels=True),
        so.WindowedEntropyFeatures(measures=("entropy", "unexplained_contingency")),
    ],
    ids=repr,
)
def test_ctrl_c_ends_a_cross_validation(features, rng):
    X, y = rng.normal(size=(12, 23, 3000)), np.arange(12) % 2
    model = make_pipeline(features, RidgeClassifier()).fit(X[:2], y[:2])
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for seconds in rng.uniform(0.002, 0.05, 8):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, seconds)
                for _ in range(100):
                    cross_val_score(model, X, y, cv=3)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_work_in_short_steps_gives_the_same(rng, monkeypatch):
    x = rng.normal(size=(3, 4500))
    jobs = [
        lambda: recurrence.spanning_tree(x[:, :300], method="prim").edges,
        lambda: recurrence.spanning_tree(x[:, :300], method="kd_tree").edges,
        lambda: recurrence.choose_epsilon([x[:, :300]]).criterion,
        lambda: prediction_error(x[0]),
    ]
    expected = [job() for job in jobs]
    monkeypatch.setattr(_limits, "STEPS_AT_ONCE", 9000)
    for job, values in zip(jobs, expected, strict=True):
        assert_equal(job(), values)


@pytest.mark.parametrize("measure", ["correlation", "wsmi", "mutual_information"])
def test_one_pair_of_many_channels(measure, rng):
    X = EpochArray(
        rng.normal(size=(1, 10_000, 100)), channel_names=[*map(str, range(10_000))]
    )
    features = so.CouplingFeatures(measure, pairs=[(9999, 5)])
    assert peak_bytes(lambda: features.fit_transform(X)) < 5e6
    assert_equal(
        features.transform(X),
        so.CouplingFeatures(measure).fit_transform(X[:, [9999, 5]]),
    )


def test_correlations_of_few_pairs_among_many_channels(rng):
    X = rng.normal(size=(1, 400, 300))
    features = so.CouplingFeatures(
        "correlation", np.arange(400).reshape(-1, 2).tolist()
    )
    assert_equal(features.fit_transform(X)[0], np.diag(np.corrcoef(X[0]), 1)[::2])
