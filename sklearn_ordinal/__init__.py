"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

from ._legacy import register_old_paths as _register_old_paths
from ._utils._version import __version__ as __version__
from .classification import (
    MultiViewClassifier,
    MultiViewRegressor,
    OrdinalFeatures,
    OrdinalPatternClassifier,
)
from .coupling import CouplingFeatures
from .detection import EventDetector
from .model_selection import FeatureSearchCV, describe_features
from .ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    PatternClustering,
    WindowedEntropyFeatures,
)
from .preprocessing import Preprocessor
from .recurrence import (
    ChangePointSegmenter,
    RecurrenceDomainSegmenter,
    RecurrenceFeatures,
)
from .signal import WindowedSignalFeatures
from .surrogates import SurrogateTest

_register_old_paths()


__all__ = [
    "ChangePointSegmenter",
    "CorrespondenceProjector",
    "CouplingFeatures",
    "EventDetector",
    "FeatureSearchCV",
    "MultiViewClassifier",
    "MultiViewRegressor",
    "OrdinalFeatures",
    "OrdinalPatternClassifier",
    "OrdinalPatternCounter",
    "PatternClustering",
    "Preprocessor",
    "RecurrenceDomainSegmenter",
    "RecurrenceFeatures",
    "SurrogateTest",
    "WindowedEntropyFeatures",
    "WindowedSignalFeatures",
    "describe_features",
]
