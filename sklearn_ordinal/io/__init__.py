"""Reading recordings, and cutting them into labelled epochs."""

from .._base._course import TimeCourse
from .._base._recording import Recording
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
