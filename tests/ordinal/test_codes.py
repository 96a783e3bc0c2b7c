from itertools import permutations

import numpy as np
import pytest

from sklearn_ordinal.ordinal import decode, encode
from tests import naive
from tests.helpers import awkward_series


@pytest.mark.parametrize("ties", ["falling", "rising"])
@pytest.mark.parametrize("order", [*range(2, 11), 13, 20])
@pytest.mark.parametrize("nan", [False, True])
def test_encode_equals_naive(order, ties, nan):
    rng = np.random.default_rng(order)
    for delay in (1, 2, 7):
        x = awkward_series(rng, 3, (order - 1) * delay + rng.integers(1, 400), nan=nan)
        codes = encode(x, order, delay, ties=ties, nan_policy="omit")
        assert codes.dtype == np.int64
        assert codes.tolist() == [naive.encode(row, order, delay, ties) for row in x]


@pytest.mark.parametrize("order", [3, 9])
def test_a_huge_series_is_encoded_in_parts(order, rng, tiny_blocks):
    x = awkward_series(rng, 2000, nan=True)
    codes = encode(x, order, 5, nan_policy="omit")
    assert codes.tolist() == naive.encode(x, order, 5, "falling")


@pytest.mark.parametrize("order", range(2, 7))
def test_codes_are_positions_among_the_permutations(order):
    patterns = np.array(list(permutations(range(order))))
    codes = np.arange(len(patterns))
    np.testing.assert_array_equal(encode(patterns, order).ravel(), codes)
    np.testing.assert_array_equal(decode(codes, order), patterns)


def test_decode_inverts_encode_at_the_highest_order(rng):
    patterns = [*(rng.permutation(20) for _ in range(50)), np.arange(20)[::-1]]
    np.testing.assert_array_equal(decode(encode(patterns, 20)[:, 0], 20), patterns)


@pytest.mark.parametrize(
    ("points", "ties", "code", "lags"),
    [
        ((20, 30, 10), "falling", 3, [1, 2, 0]),
        ((10, 30, 20), "falling", 1, [1, 0, 2]),
        ((3.1, 5.4, 3.1, 2.5), "falling", 17, [2, 3, 1, 0]),
        ((3.1, 5.4, 3.1, 2.5), "rising", 11, [2, 1, 3, 0]),
    ],
)
def test_reference_patterns(points, ties, code, lags):
    order = len(points)
    assert encode(points, order, ties=ties).tolist() == [code]
    assert decode(code, order, notation="lags").tolist() == lags


def test_argsort_notation():
    assert decode(3, 3, notation="argsort").tolist() == [2, 0, 1]


@pytest.mark.parametrize("codes", [-1, 6, [0.5]])
def test_decode_refuses_what_is_no_code(codes):
    with pytest.raises((ValueError, TypeError), match="[cC]odes"):
        decode(codes, 3)
