"""Reading recordings, and cutting them into labelled epochs."""

from .._data._recording import Recording
from .._engine._course import TimeCourse
from .._utils._docs import publish as _publish
from ._edf import read_edf
from ._epoching import LabelledEpochs, iter_epochs, make_epochs

__all__ = [
    "LabelledEpochs",
    "Recording",
    "TimeCourse",
    "iter_epochs",
    "make_epochs",
    "read_edf",
]

_publish(__name__)
