"""Each ordinal measure as a plain function of whole series."""

from . import _channels, _entropies, _shapes
from ._channels import *
from ._entropies import *
from ._shapes import *

# Not `__all__`, which type checkers could not follow.
_NAMES = [*_channels.__all__, *_entropies.__all__, *_shapes.__all__]
