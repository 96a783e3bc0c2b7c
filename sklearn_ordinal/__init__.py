"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

from . import io as io  # which makes its classes storable, though others return them
from ._pickles import register_moved_modules as _register_moved_modules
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

_register_moved_modules()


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
