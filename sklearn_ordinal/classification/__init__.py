"""The default features of an epoch, and the default classifier on them."""

from .._utils._public import publish as _publish
from ._classifier import OrdinalPatternClassifier
from ._features import OrdinalFeatures

__all__ = ["OrdinalFeatures", "OrdinalPatternClassifier"]

_publish(__name__)
