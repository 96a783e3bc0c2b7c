"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

from .coupling import CouplingFeatures
from .ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    PatternClustering,
    WindowedEntropyFeatures,
)
from .recurrence import RecurrenceDomainSegmenter
from .signal import WindowedSignalFeatures
from .surrogates import SurrogateTest

__version__ = "0.1.0"

__all__ = [
    "CorrespondenceProjector",
    "CouplingFeatures",
    "OrdinalPatternCounter",
    "PatternClustering",
    "RecurrenceDomainSegmenter",
    "SurrogateTest",
    "WindowedEntropyFeatures",
    "WindowedSignalFeatures",
]
