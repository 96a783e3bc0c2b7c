"""Finding events, such as seizures, in continuous recordings, and scoring them."""

from .._events._annotations import DetectedEvent, DetectedEvents
from .._utils._docs import publish as _publish
from ._detector import EventDetector
from ._evaluate_events import EventEvaluation, evaluate_events
from ._ready import load_seizure_detector
from ._results import Detection, EventLists
from ._scoring import event_scorer, score_events

__all__ = [
    "DetectedEvent",
    "DetectedEvents",
    "Detection",
    "EventDetector",
    "EventEvaluation",
    "EventLists",
    "evaluate_events",
    "event_scorer",
    "load_seizure_detector",
    "score_events",
]

_publish(__name__)
