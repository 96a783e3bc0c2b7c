"""Ordinal patterns: from series to codes, counts and measures."""

from .._utils._docs import publish as _publish
from . import _functions
from ._channel_correspondence import channel_correspondence
from ._clustering import PatternClustering
from ._codes import decode, encode, transition_matrix
from ._counter import OrdinalPatternCounter
from ._counts import pattern_counts
from ._features import WindowedEntropyFeatures
from ._functions import *
from ._interval import EntropyInterval, entropy_interval
from ._measures import complexity_bounds
from ._projector import CorrespondenceProjector

__all__ = [
    "CorrespondenceProjector",
    "EntropyInterval",
    "OrdinalPatternCounter",
    "PatternClustering",
    "WindowedEntropyFeatures",
    "channel_correspondence",
    "complexity_bounds",
    "decode",
    "encode",
    "entropy_interval",
    "pattern_counts",
    "transition_matrix",
]
__all__ += _functions._NAMES

_publish(__name__)
