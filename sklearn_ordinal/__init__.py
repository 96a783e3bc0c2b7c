"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

from .ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    PatternClustering,
    WindowedEntropyFeatures,
)
from .recurrence import RecurrenceDomainSegmenter

__version__ = "0.1.0"

__all__ = [
    "CorrespondenceProjector",
    "OrdinalPatternCounter",
    "PatternClustering",
    "RecurrenceDomainSegmenter",
    "WindowedEntropyFeatures",
]
