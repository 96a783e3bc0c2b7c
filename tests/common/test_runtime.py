"""Parallel backends, forks, the compilation cache and memory."""

import importlib.util
import multiprocessing
import shutil
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from joblib import parallel_config
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline

import sklearn_ordinal
from sklearn_ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    Preprocessor,
    WindowedEntropyFeatures,
)
from sklearn_ordinal._utils import _limits, _parallel
from sklearn_ordinal.ordinal import _patterns
from tests.estimators import MAKING_FEATURES, READING_SERIES, apply, name
from tests.helpers import assert_equal, peak_bytes, run_python
from tests.snippets import ROOT

TRANSFORMERS = [
    *MAKING_FEATURES,
    make_pipeline(OrdinalPatternCounter(3), CorrespondenceProjector()),
    make_pipeline(Preprocessor(resample=50, sfreq=100), OrdinalPatternCounter(3)),
]


@pytest.mark.parametrize("kind", [OrdinalPatternCounter, WindowedEntropyFeatures])
def test_two_threads_count_at_the_same_time(kind, rng, monkeypatch):
    X = rng.normal(size=(2, 1, 5000))
    estimator = kind(n_jobs=2).fit(X)
    expected = estimator.transform(X)
    both_inside, count, threads = threading.Barrier(2), _patterns.count_on_planes, set()

    def count_together(*arguments):
        both_inside.wait(timeout=60)  # breaks if a lock keeps the other thread out
        threads.add(threading.get_ident())
        return count(*arguments)

    monkeypatch.setattr(_patterns, "count_on_planes", count_together)
    monkeypatch.setattr(_limits, "BLOCK_SIZE", 6000)
    monkeypatch.setattr(_parallel, "MIN_PARALLEL_NANOSECONDS", 0)
    assert_equal(estimator.transform(X), expected)
    assert len(threads) == 2


@pytest.mark.parametrize("estimator", READING_SERIES, ids=name)
def test_n_jobs_under_each_backend(estimator, backend, rng, tiny_blocks):
    X = rng.normal(size=(6, 2, 200))
    estimator = clone(estimator).fit(X)
    expected = apply(estimator, X)
    with parallel_config(backend=backend):
        assert_equal(apply(estimator.set_params(n_jobs=2), X), expected)


@pytest.mark.parametrize("estimator", TRANSFORMERS, ids=name)
def test_grid_search_under_each_backend(estimator, backend, rng):
    X, y = rng.normal(size=(8, 2, 80)), np.arange(8) % 2
    model = Pipeline([("features", estimator), ("classify", LogisticRegression())])
    grid = {"classify__fit_intercept": [True, False]}
    search = GridSearchCV(
        model, grid, cv=2, scoring="neg_log_loss", error_score="raise"
    )
    serial = search.fit(X, y).cv_results_["mean_test_score"]
    with parallel_config(backend=backend):
        search.set_params(n_jobs=2).fit(X, y)
    assert_equal(search.cv_results_["mean_test_score"], serial)


FIRST_USE = """
import numpy as np
from sklearn_ordinal import WindowedEntropyFeatures
X = np.random.default_rng(0).normal(size=(8, 4, 512))
features = WindowedEntropyFeatures(n_jobs=2).fit(X)
"""


@pytest.mark.slow
@pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="needs fork"
)
def test_a_fork_after_first_use():
    code = """
import joblib, multiprocessing
from sklearn_ordinal._utils import _limits, _parallel
_limits.BLOCK_SIZE, _parallel.MIN_PARALLEL_NANOSECONDS = 1000, 0
from tests.estimators import READING_SERIES, apply
X = X[:4, :, :200]
fitted = [(e.set_params(n_jobs=2).fit(X), X) for e in READING_SERIES]
expected = [apply(*task) for task in fitted]
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(all(map(np.allclose, pool.starmap(apply, fitted), expected)))
with joblib.parallel_config(backend="multiprocessing"):
    print(np.array_equal(apply(*fitted[1]), expected[1]))
"""
    assert run_python(FIRST_USE + code, ROOT).split() == ["True", "True"]


@pytest.mark.slow
def test_a_warm_cache_serves_every_dtype_and_layout(tmp_path):
    code = """
from numba.core import event
features.transform(X)
with event.install_recorder("numba:compile") as recorder:
    for other in (X.astype("i2"), X.astype(">f4"), np.asfortranarray(X), list(X)):
        features.set_params(delay=np.int32(2), ties="rising").transform(other)
print(len(recorder.buffer))
"""
    assert run_python(FIRST_USE + code, tmp_path) == "0"
    assert (
        run_python(FIRST_USE + code.replace("features.transform(X)", ""), tmp_path)
        == "0"
    )


@pytest.mark.slow
def test_nowhere_to_write_the_cache(tmp_path):
    # Files stand where the cache folders would go, which stops root as well.
    package = tmp_path / "sklearn_ordinal"
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(sklearn_ordinal.__file__).parent, package, ignore=ignore)
    for module in package.rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    code = """
from sklearn_ordinal import ordinal
print(ordinal.__file__, ordinal.encode([20, 30, 10], 3)[0], sep="|")
"""
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(home))
    path, code = run_python(code, tmp_path, **blocked).split("|")
    assert Path(path).is_relative_to(package.resolve())
    assert code == "3"
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize(
    ("estimator", "shape"),
    [
        (OrdinalPatternCounter(), (4000, 20, 512)),
        (WindowedEntropyFeatures(), (4000, 20, 512)),
        (WindowedEntropyFeatures(window=512), (1, 4, 10**7)),
        (
            WindowedEntropyFeatures(window=512, step=1, measures="entropy"),
            (1, 2, 10**7),
        ),
    ],
)
def test_transform_needs_its_output_and_a_block(estimator, shape, rng):
    X = np.broadcast_to(rng.integers(-99, 99, shape[-1], dtype=np.int16), shape)
    output = clone(estimator).fit_transform(X).nbytes
    assert peak_bytes(lambda: clone(estimator).fit_transform(X)) < output + 40e6


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_cache_file_is_compiled_again(suffix, tmp_path):
    (tmp_path / "kernel.py").write_text(
        "from sklearn_ordinal._utils._jit import jit\n@jit\ndef double(x): return 2 * x"
    )

    def run():
        module = import_path(tmp_path / "kernel.py")
        return module.double(2), sum(module.double.stats.cache_hits.values())

    assert run() == (4, 0)
    for path in Path(import_path(tmp_path / "kernel.py").double.stats.cache_path).glob(
        f"*.{suffix}"
    ):
        path.write_bytes(b"")
    assert [run(), run()] == [(4, 0), (4, 1)]


def import_path(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    sys.modules[path.stem] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
