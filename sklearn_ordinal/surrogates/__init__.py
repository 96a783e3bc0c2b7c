"""Surrogate series, and tests of statistics against them."""

from .._utils._docs import publish as _publish
from ._fourier import match_ends
from ._methods import make_surrogates
from ._score import surrogate_test_score
from ._significance import SurrogateResult
from ._test import SurrogateTest

__all__ = [
    "SurrogateResult",
    "SurrogateTest",
    "make_surrogates",
    "match_ends",
    "surrogate_test_score",
]

_publish(__name__)
