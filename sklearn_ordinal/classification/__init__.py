"""Models of epochs that need no settings, and the features that they learn on."""

from .._utils._public import publish as _publish
from ._classifier import OrdinalPatternClassifier
from ._features import OrdinalFeatures
from ._multi_view import MultiViewClassifier, MultiViewRegressor

__all__ = [
    "MultiViewClassifier",
    "MultiViewRegressor",
    "OrdinalFeatures",
    "OrdinalPatternClassifier",
]

_publish(__name__)
