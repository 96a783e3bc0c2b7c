"""Ordinal patterns: from series to codes, counts and measures."""

from ..exceptions import UndersamplingWarning
from ._channel_correspondence import channel_correspondence
from ._clustering import PatternClustering
from ._codes import decode, encode
from ._complexity import complexity_bounds
from ._counter import OrdinalPatternCounter
from ._counts import pattern_counts
from ._features import WindowedEntropyFeatures
from ._functions import (
    amplitude_aware_entropy,
    channel_divergence,
    complexity,
    conditional_entropy,
    contingency,
    fisher_information,
    irreversibility,
    missing_patterns,
    permutation_entropy,
    pooled_entropy,
    renyi_entropy,
    tsallis_entropy,
    turning_rate,
    unexplained_contingency,
    up_down_balance,
    weighted_entropy,
)
from ._network import transition_matrix
from ._projector import CorrespondenceProjector

__all__ = [
    "CorrespondenceProjector",
    "OrdinalPatternCounter",
    "PatternClustering",
    "UndersamplingWarning",
    "WindowedEntropyFeatures",
    "amplitude_aware_entropy",
    "channel_correspondence",
    "channel_divergence",
    "complexity",
    "complexity_bounds",
    "conditional_entropy",
    "contingency",
    "decode",
    "encode",
    "fisher_information",
    "irreversibility",
    "missing_patterns",
    "pattern_counts",
    "permutation_entropy",
    "pooled_entropy",
    "renyi_entropy",
    "transition_matrix",
    "tsallis_entropy",
    "turning_rate",
    "unexplained_contingency",
    "up_down_balance",
    "weighted_entropy",
]
