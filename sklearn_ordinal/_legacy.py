"""The private paths that pickles of the first release name, all in one place.

Those of format version 2 name `io._edf._Signals` too, and otherwise public paths. The
modules in `KEPT` still exist, and whoever moves one must list it in `MOVED`.
"""

import sys
from types import ModuleType

from ._data import _sources
from ._data._epoch_array import EpochArray
from ._data._events import Annotation
from ._data._recording import Recording
from ._data._stretches import Stretch
from ._engine._course import TimeCourse
from .exceptions import CalibrationWarning, UndersamplingWarning

KEPT = (
    "coupling._features",
    "coupling._functions",
    "io._edf",
    "io._epoching",
    "ordinal._clustering",
    "ordinal._counter",
    "ordinal._features",
    "ordinal._functions",
    "ordinal._projector",
    "recurrence._epsilon",
    "recurrence._segmenter",
    "recurrence._tree",
    "signal._features",
    "signal._functions",
    "surrogates._significance",
    "surrogates._test",
)
MOVED: dict[str, dict[str, type]] = {
    "_base": {},
    "_base._course": {"TimeCourse": TimeCourse},
    "_base._epochs": {"Described": EpochArray},
    "_base._recording": {"Recording": Recording},
    "_base._sources": {"_Frame": _sources._Frame, "_Raw": _sources._Raw},
    "_base._timeline": {"Annotation": Annotation, "Stretch": Stretch},
    "ordinal._embedding": {"UndersamplingWarning": UndersamplingWarning},
    "surrogates._doubts": {"CalibrationWarning": CalibrationWarning},
}


def register_old_paths() -> None:
    for path, members in MOVED.items():
        module = ModuleType(f"{__package__}.{path}")
        vars(module).update(members, __path__=[])
        sys.modules[module.__name__] = module
