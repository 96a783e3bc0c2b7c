"""Counting on bit planes, against the naive twin."""

import sys

import numpy as np
import pytest

from sklearn_ordinal import (
    CouplingFeatures,
    OrdinalPatternCounter,
    WindowedEntropyFeatures,
)
from sklearn_ordinal._data._samples import Origin
from sklearn_ordinal._engine._embedding import check_embeddings
from sklearn_ordinal._engine._encoding import count_on_planes
from sklearn_ordinal._engine._windows import Block, Windows
from sklearn_ordinal.ordinal import _patterns, pattern_counts
from sklearn_ordinal.ordinal._measures import MEASURES
from tests import naive
from tests.helpers import assert_equal, awkward_series, run_python
from tests.snippets import ROOT

DTYPES = ["f8", "f4", "f2", ">f8", "i8", "u4", "i4", "u2", "i2", ">i2", "i1", "u1", "?"]


def check(X, order, delays, ties, windows=None):
    windows = windows or Windows(X.shape[2], X.shape[2])
    found = count_on_planes(
        Block(X, windows, Origin()), check_embeddings(order, delays, ties, "omit")
    )
    expected = np.zeros_like(found)
    for index, epoch, channel, window in np.ndindex(found.shape[:-1]):
        x = X[epoch, channel, window * windows.step :][: windows.length].tolist()
        for code, count in naive.counts(x, order, delays[index], ties).items():
            expected[index, epoch, channel, window, code] = count
    np.testing.assert_array_equal(found, expected)


def extremes(rng, dtype, *shape):
    """Draw from few values, those at the edges of the dtype among them."""
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        info = np.finfo(dtype)
        values = [
            0.0,
            -0.0,
            1,
            1 + info.eps,
            -1,
            info.max,
            info.min,
            info.smallest_subnormal,
        ]
        values = values * 9 + [np.nan] * int(rng.integers(2))
    elif dtype.kind == "b":
        values = [0, 1]
    else:
        low, high = max(np.iinfo(dtype).min, -(2**53)), min(np.iinfo(dtype).max, 2**53)
        values = [low, low + 1, 0, 1, high // 2, high // 2 + 1, high - 1, high]
    return rng.choice(np.array(values, dtype), shape).astype(dtype)


@pytest.mark.parametrize("ties", ["falling", "rising"])
@pytest.mark.parametrize("dtype", DTYPES)
def test_dtypes_ties_zeros_and_nan(dtype, ties, rng):
    for order in (2, 3, 4, 5):
        check(extremes(rng, dtype, 1, 2, 140), order, (1, 3), ties)


@pytest.mark.parametrize(
    "n_times", [4, 63, 64, 65, 66, 67, 68, 128, 131, 255, 256, 259, 260, 513]
)
def test_lengths_around_multiples_of_64(n_times, rng):
    check(awkward_series(rng, 2, 2, n_times), 4, (1,), "falling")
    check(awkward_series(rng, 1, 2, n_times, nan=True).astype("f4"), 3, (1,), "rising")


@pytest.mark.parametrize("seed", range(12))
def test_long_delays_windows_and_strides(seed):
    rng = np.random.default_rng(seed)
    order = int(rng.integers(2, 6))
    delays = tuple(
        rng.choice([1, 2, 3, 5, 32, 63, 64, 65, 100], seed % 5 + 1, False).tolist()
    )
    length = (order - 1) * max(delays) + int(rng.integers(1, 200))
    X = awkward_series(rng, 2, 1, 2 * length + 600, nan=seed % 2)[::-1, :, ::-2]
    check(
        X,
        order,
        delays,
        ["falling", "rising"][seed % 3 % 2],
        Windows(length, int(rng.integers(90, 200))),
    )


@pytest.mark.parametrize("order", [3, 4, 5])
def test_every_measure_is_the_same_either_way(order, rng, monkeypatch):
    X = awkward_series(rng, 2, 3, 900, nan=True)
    X[0, 0] = np.nan
    features = WindowedEntropyFeatures(
        order,
        (1, 2, 70),
        measures=list(MEASURES),
        window=500,
        step=130,
        nan_policy="omit",
    )
    assert _patterns.suits_planes(
        Block(X, Windows(500, 130), Origin()),
        check_embeddings(order, (1, 2, 70), "falling", "omit"),
    )
    counters = [
        OrdinalPatternCounter(
            order, (1, 2, 70), scaling=scaling, pool_channels=pool, nan_policy="omit"
        )
        for scaling in ("count", "sqrt", "frequency")
        for pool in (False, True)
    ]
    fast = [each.fit_transform(X) for each in (features, *counters)]
    monkeypatch.setattr(_patterns, "suits_planes", lambda *_: False)
    for each, values in zip((features, *counters), fast, strict=True):
        assert_equal(values, each.fit_transform(X))


@pytest.mark.parametrize("n_times", [67, 68, 69, 132, 300])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_coupling_on_planes(order, n_times, rng):
    x = awkward_series(rng, 2, n_times)
    a, b = (naive.encode(row, order, 2, "rising") for row in x)
    measures = ("order_recurrence", "ordinal_mutual_information", "wsmi")
    found = CouplingFeatures(
        measures, order=order, delay=2, ties="rising"
    ).fit_transform(x[None])
    assert_equal(
        found[0],
        [
            np.mean(np.equal(a, b)),
            naive.mutual_information(a, b),
            naive.wsmi(a, b, order),
        ],
    )


def test_a_huge_sum_is_not_taken_for_infinity():
    assert pattern_counts(np.full(200, 1e308), 3).max() == 198


AT_THE_EDGE = """
import ctypes, mmap
import numpy as np
from tests.ordinal.test_planes import check, extremes
from sklearn_ordinal.coupling import order_recurrence

page, rng = mmap.PAGESIZE, np.random.default_rng(0)
memory = np.frombuffer(mmap.mmap(-1, 4 * page), np.uint8)
for guard in (0, 3 * page):  # any read before or after the two pages is fatal
    address = ctypes.c_void_p(memory.ctypes.data + guard)
    assert ctypes.CDLL(None).mprotect(address, page, 0) == 0
for dtype in ("f8", "f4", "i4", "i2"):
    inside = memory[page : 3 * page].view(dtype)
    for n_times in (214, 256, 257):
        for X in (inside[: 2 * n_times], inside[-2 * n_times :]):
            X = X.reshape(1, 2, n_times)
            X[:] = extremes(rng, dtype, *X.shape)
            for ties in ("falling", "rising"):
                check(X, 4, (1, 70), ties)
            X[:] = 1
            assert order_recurrence(X, delay=70).all()
print("done")
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="protects pages the Linux way")
@pytest.mark.parametrize(
    "cpu", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["native", "generic"]
)
def test_at_the_edges_of_a_memory_map(cpu):
    assert run_python(AT_THE_EDGE, ROOT, **cpu) == "done"
