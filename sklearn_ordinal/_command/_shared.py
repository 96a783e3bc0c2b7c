"""What the commands share: their models, their tables and their messages."""

import hashlib
import sys
from pathlib import Path

import joblib

from .._data._events import Annotation
from .._data._recording import Recording
from .._utils._reports import printable
from ..detection import Detection, EventDetector, load_seizure_detector
from ..detection._ready import NUMBERS
from ..detection._unjudged import is_much
from ..io._event_writing import event_table

EXPECTED = (OSError, ValueError, ImportError)  # which need no traceback


def say(kind: str, message: object) -> None:
    """Write one line to the standard error."""
    print(f"{kind}: {printable(' '.join(str(message).split()))}", file=sys.stderr)


def load_model(path: Path | None, threshold: float | None = None) -> EventDetector:
    """Load a saved detector, or else the ready one."""
    detector = load_seizure_detector() if path is None else _load(path)
    # A file says its own rate, whatever the training arrays were declared to have.
    detector.set_params(sfreq=None, n_jobs=None, verbose=False)
    if threshold is not None:
        detector.set_params(threshold=threshold)
    detector._settings()  # which checks them before any work
    return detector


def _load(path: Path) -> EventDetector:
    try:
        loaded = joblib.load(path)
    except OSError:
        raise
    except Exception as error:  # unpickling can raise anything
        raise ValueError(
            f"{path} is not a model saved with joblib ({error!r})."
        ) from error
    detector = getattr(loaded, "best_estimator_", loaded)
    if not isinstance(detector, EventDetector):
        held = type(loaded).__name__
        raise ValueError(f"{path} must hold a fitted EventDetector, but holds {held}.")
    if not hasattr(detector, "classifier_"):
        raise ValueError(f"{path} holds an EventDetector from before fit.")
    return detector


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def model_digest(path: Path | None) -> str:
    return digest((path or NUMBERS).read_bytes())


def table_of(found: Detection, recording: Recording) -> str:
    """Return SzCORE's table, which calls no long unjudged time background."""
    end = recording.end_seconds
    rows: list[Annotation] = list(found.events)
    if not rows and not is_much(found.unjudged, found.recorded_seconds):
        rows = [Annotation(0, end, "bckg")]
    elif not rows:
        starts = [0, *(span.stop for span in found.unjudged)]
        stops = [*(span.start for span in found.unjudged), end]
        judged = zip(starts, stops, strict=True)
        least = found.time_course.window / (found.time_course.sfreq or 1) / 100
        rows = [Annotation(a, b, "bckg") for a, b in judged if b - a > least]
    return event_table(rows, recording.start_time, end)
