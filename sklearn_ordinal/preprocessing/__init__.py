"""Making the samples of unlike recordings comparable."""

from .._utils._docs import publish as _publish
from ._preprocessor import Preprocessor

__all__ = ["Preprocessor"]

_publish(__name__)
