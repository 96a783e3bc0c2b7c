"""Models of epochs that need no settings, and the features that they learn on."""

from .._utils._docs import publish as _publish
from ._multi_view import MultiViewClassifier, MultiViewRegressor
from ._ordinal import OrdinalFeatures, OrdinalPatternClassifier

__all__ = [
    "MultiViewClassifier",
    "MultiViewRegressor",
    "OrdinalFeatures",
    "OrdinalPatternClassifier",
]

_publish(__name__)
