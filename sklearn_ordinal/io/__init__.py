"""Reading recordings, and cutting them into labelled epochs."""

from .._data._epoch_array import EpochArray
from .._data._events import Annotation
from .._data._recording import Recording
from .._data._stretches import Stretch
from .._engine._course import TimeCourse
from .._utils._public import publish as _publish
from ._edf import list_channels, read_edf
from ._epoching import LabelledEpochs, iter_epochs, make_epochs
from ._event_reading import read_events
from ._event_writing import write_events
from ._folder import read_folder
from ._formats import read_recording
from ._long import from_long
from ._study import Study
from ._to_mne import to_annotations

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
