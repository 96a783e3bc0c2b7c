"""Reading recordings, and cutting them into labelled epochs."""

from .._data._epoch_array import EpochArray
from .._data._recording import Recording
from .._data._study import Study
from .._engine._course import TimeCourse
from .._events._annotations import Annotation
from .._events._stretches import Stretch
from .._utils._docs import publish as _publish
from ._edf import list_channels, read_edf
from ._epoching import LabelledEpochs, iter_epochs, make_epochs
from ._event_writing import write_events
from ._events import read_events, to_annotations
from ._folder import read_folder
from ._long import from_long
from ._recordings import read_recording

__all__ = [
    "Annotation",
    "EpochArray",
    "LabelledEpochs",
    "Recording",
    "Stretch",
    "Study",
    "TimeCourse",
    "from_long",
    "iter_epochs",
    "list_channels",
    "make_epochs",
    "read_edf",
    "read_events",
    "read_folder",
    "read_recording",
    "to_annotations",
    "write_events",
]

_publish(__name__)
