"""Amplitude, spectrum, complexity and predictability of single channels."""

from .._utils._docs import publish as _publish
from . import _functions
from ._choose_embedding import choose_embedding
from ._features import WindowedSignalFeatures
from ._functions import *
from ._irregularity import lempel_ziv_complexity

__all__ = [
    "WindowedSignalFeatures",
    "choose_embedding",
    "lempel_ziv_complexity",
]
__all__ += _functions._NAMES

_publish(__name__)
