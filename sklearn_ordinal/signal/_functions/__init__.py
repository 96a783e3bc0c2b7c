"""Each signal measure as a plain function of whole series."""

from . import _amplitude, _complexity, _spectra
from ._amplitude import *
from ._complexity import *
from ._spectra import *

# Not `__all__`, which type checkers could not follow.
_NAMES = [
    *_amplitude.__all__,
    *_complexity.__all__,
    *_spectra.__all__,
]
