"""What the commands do."""

import sys
import warnings
from pathlib import Path

import joblib

from .detection import EventDetector
from .io import read_recording, write_events
from .io._event_writing import check_replaceable

_LONG_SECONDS = 3600  # from which on a file gets a progress bar


def detect(model: str, source: str, output: str) -> None:
    target = Path(output).expanduser()
    if target.is_dir() or not target.resolve().parent.is_dir():
        raise ValueError(f"{output} must be a file in a folder that exists.")
    if target.exists() and any(
        target.samefile(Path(p).expanduser()) for p in (model, source)
    ):
        raise ValueError(f"{output} is one of the inputs, and would be overwritten.")
    check_replaceable(target)
    with warnings.catch_warnings(record=True) as caught:
        detector = _load(model)
        recording = read_recording(source)
        # A file says its own rate, whatever the training arrays were declared to have.
        detector.set_params(sfreq=None, verbose=recording.end_seconds >= _LONG_SECONDS)
        (events,) = detector.predict([recording])
    write_events(target, events, recording=recording)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"warning: {message}", file=sys.stderr)
    print(f"{len(events)} event(s) written to {output}")


def _load(path: str) -> EventDetector:
    try:
        loaded = joblib.load(Path(path).expanduser())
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
