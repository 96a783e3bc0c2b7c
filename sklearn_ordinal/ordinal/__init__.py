"""Ordinal patterns: from series to codes, counts and measures."""

from ._channel_correspondence import channel_correspondence
from ._clustering import PatternClustering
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
    unexplained_contingency,
)
from ._projector import CorrespondenceProjector

__all__ = [
    "CorrespondenceProjector",
    "OrdinalPatternCounter",
    "PatternClustering",
    "UndersamplingWarning",
    "WindowedEntropyFeatures",
    "channel_correspondence",
    "channel_divergence",
    "contingency",
    "decode",
    "encode",
    "pattern_counts",
    "permutation_entropy",
    "pooled_entropy",
    "unexplained_contingency",
]
