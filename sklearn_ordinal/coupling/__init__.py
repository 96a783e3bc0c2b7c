"""Measures between two channels."""

from .._utils._docs import publish as _publish
from . import _functions
from ._features import CouplingFeatures
from ._functions import *

__all__ = [
    "CouplingFeatures",
]
__all__ += _functions.__all__

_publish(__name__)
