"""Searching settings without computing the same features twice."""

from .._utils._intervals import Score
from .._utils._public import publish as _publish
from ._search import FeatureSearchCV

__all__ = ["FeatureSearchCV", "Score"]

_publish(__name__)
