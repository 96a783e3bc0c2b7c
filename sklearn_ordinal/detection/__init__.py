"""Finding events, such as seizures, in continuous recordings, and scoring them."""

from .._utils._public import publish as _publish
from ._detector import EventDetector
from ._scoring import event_scorer, score_events

__all__ = ["EventDetector", "event_scorer", "score_events"]

_publish(__name__)
