"""Ordinal patterns: from series to codes, counts and measures."""

from ._codes import decode, encode
from ._counter import OrdinalPatternCounter
from ._counts import pattern_counts
from ._embedding import UndersamplingWarning
from ._features import WindowedEntropyFeatures
from ._functions import (
    channel_divergence,
    contingency,
    permutation_entropy,
    pooled_entropy,
)

__all__ = [
    "OrdinalPatternCounter",
    "UndersamplingWarning",
    "WindowedEntropyFeatures",
    "channel_divergence",
    "contingency",
    "decode",
    "encode",
    "pattern_counts",
    "permutation_entropy",
    "pooled_entropy",
]
