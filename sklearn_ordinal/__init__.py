"""scikit-learn estimators for the symbolic analysis of multichannel time series."""

import importlib as _importlib
import typing as _typing

from ._pickles import register_moved_modules as _register_moved_modules
from ._utils._version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from .classification import (
        MultiViewClassifier,
        MultiViewRegressor,
        OrdinalFeatures,
        OrdinalPatternClassifier,
    )
    from .coupling import CouplingFeatures
    from .detection import EventDetector
    from .model_selection import FeatureSearchCV, describe_features
    from .ordinal import (
        CorrespondenceProjector,
        OrdinalPatternCounter,
        PatternClustering,
        WindowedEntropyFeatures,
    )
    from .preprocessing import Preprocessor
    from .recurrence import (
        ChangePointSegmenter,
        RecurrenceDomainSegmenter,
        RecurrenceFeatures,
    )
    from .signal import WindowedSignalFeatures
    from .surrogates import SurrogateTest

__all__ = [
    "ChangePointSegmenter",
    "CorrespondenceProjector",
    "CouplingFeatures",
    "EventDetector",
    "FeatureSearchCV",
    "MultiViewClassifier",
    "MultiViewRegressor",
    "OrdinalFeatures",
    "OrdinalPatternClassifier",
    "OrdinalPatternCounter",
    "PatternClustering",
    "Preprocessor",
    "RecurrenceDomainSegmenter",
    "RecurrenceFeatures",
    "SurrogateTest",
    "WindowedEntropyFeatures",
    "WindowedSignalFeatures",
    "describe_features",
]

# Each is imported when it is first used, so that a command's help comes at once.
_SUBPACKAGES = {
    "classification": (
        "MultiViewClassifier",
        "MultiViewRegressor",
        "OrdinalFeatures",
        "OrdinalPatternClassifier",
    ),
    "coupling": ("CouplingFeatures",),
    "datasets": (),
    "detection": ("EventDetector",),
    "exceptions": (),
    "io": (),
    "model_selection": ("FeatureSearchCV", "describe_features"),
    "ordinal": (
        "CorrespondenceProjector",
        "OrdinalPatternCounter",
        "PatternClustering",
        "WindowedEntropyFeatures",
    ),
    "plotting": (),
    "preprocessing": ("Preprocessor",),
    "recurrence": (
        "ChangePointSegmenter",
        "RecurrenceDomainSegmenter",
        "RecurrenceFeatures",
    ),
    "signal": ("WindowedSignalFeatures",),
    "surrogates": ("SurrogateTest",),
}


def __getattr__(name: str) -> _typing.Any:
    for subpackage, members in _SUBPACKAGES.items():
        if name == subpackage or name in members:
            module = _importlib.import_module(f"{__name__}.{subpackage}")
            return module if name == subpackage else getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_SUBPACKAGES})


_register_moved_modules()
