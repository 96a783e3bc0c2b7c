"""The commands `detect`, `train` and `evaluate`, and what all commands share."""

import io
import re
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import joblib

from .._data._recording import Recording
from .._events._annotations import is_seizure
from .._events._texts import likeliest_choice, unlike_texts
from .._utils._files import Ledger, digest, write_bytes, write_text
from .._utils._messages import held_warnings, listing
from .._utils._reports import printable
from ..detection import Detection, EventDetector, evaluate_events, load_seizure_detector
from ..detection._ready import NUMBERS
from ..detection._results import doubt_about
from ..io import Study, read_folder, read_recording
from ..io._event_writing import event_table

EXPECTED = (OSError, ValueError, ImportError)  # which need no traceback

_OPTIONS = {
    'patients="file"': "--patients file",
    'patients="folder"': "--patients folder",
    'errors="skip"': "--skip-damaged",
    'unannotated="keep"': "--keep-unannotated",
    "encoding=": "--encoding ",
    "participants=": "--participants",
}
_LONG_SECONDS = 3600  # from which on a file gets a progress bar


def say(kind: str, message: object) -> None:
    """Write one line to the standard error."""
    print(f"{kind}: {printable(' '.join(str(message).split()))}", file=sys.stderr)


def reason_of(error: Exception) -> str:
    return str(error) if isinstance(error, EXPECTED) else repr(error)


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


def model_digest(path: Path | None) -> str:
    return digest((path or NUMBERS).read_bytes())


def table_of(found: Detection, recording: Recording) -> str:
    return event_table(
        found.events, found.unjudged, recording.start_time, recording.end_seconds
    )


def detect(model: Path, source: Path, output: Path) -> None:
    if output.is_dir() or not output.resolve().parent.is_dir():
        raise ValueError(f"{output} must be a file in a folder that exists.")
    if output.exists() and any(map(output.samefile, (model, source))):
        raise ValueError(f"{output} is one of the inputs, and would be overwritten.")
    _check_output(output)
    with held_warnings() as held:
        detector = load_model(model)
        recording = read_recording(source)
        detector.set_params(verbose=recording.end_seconds >= _LONG_SECONDS)
        found = detector.detect(recording)
    _check_output(output)  # again, since detecting can take minutes
    table = table_of(found, recording)
    if output.is_file() or not output.exists():
        Ledger(output.parent, "detect").enter(output, table.encode())
    write_text(output, table)
    doubts = [*(message for message, _ in held), doubt_about(found, str(source))]
    for message in dict.fromkeys(filter(None, doubts)):
        say("warning", message)
    print(f"{len(found.events)} event(s) written to {output}")


def _check_output(output: Path) -> None:
    # A pipe or an empty file holds nothing.
    if output.is_file() and output.stat().st_size:
        Ledger(output.parent, "detect").check_replaceable(output, "name another file")


class Reading(NamedTuple):
    """The options by which a folder is read."""

    folder: Path
    texts: list[str] | None
    between: list[list[str]] | None
    keep_unannotated: bool
    skip_damaged: bool
    patients: str | None
    encoding: str | None

    def read(self) -> Study:
        """Read it, and print every choice."""
        chosen = [*(self.texts or ()), *map(tuple, self.between or ())]
        try:
            study = read_folder(
                self.folder,
                texts=chosen or None,
                unannotated="keep" if self.keep_unannotated else "skip",
                errors="skip" if self.skip_damaged else "raise",
                patients=self.patients,
                encoding=self.encoding,
            )
        except ValueError as error:
            raise ValueError(with_options(str(error))) from error
        print(study.summary())
        events = [event for each in study.events for event in each]
        if not chosen and (texts := unlike_texts(events)):
            raise ValueError(
                f"The events read {listing(texts, 30)}. Say which are seizures, as in "
                f"{_example(texts)}."
            )
        counts = Counter(event.text for event in events)
        taken = ", ".join(f"{n} of {text!r}" for text, n in sorted(counts.items()))
        print(f"\nTaken for seizures: {taken or 'no event'}.\n", flush=True)
        return study


def with_options(message: str) -> str:
    """Name the command's options in place of the keywords of `read_folder`."""
    for keyword, option in _OPTIONS.items():
        message = message.replace(keyword, option)
    if re.search(r"\b(columns|tables|patients|sheet|decimal)=", message):
        message += " Keywords with = are those of io.read_folder, in Python."
    elif re.search(r"\b(units|bands|missing)=", message):
        message += " Keywords with = can be set only in Python."
    return message


def _example(texts: list[str]) -> str:
    choice = likeliest_choice(texts)
    if isinstance(choice, tuple):
        return "--between {!r} {!r}".format(*choice)
    seizures = [text for text in texts if is_seizure(text)] or [choice]
    return " ".join(f"--text {text!r}" for text in seizures)


def train(reading: Reading, model: Path, jobs: int | None) -> None:
    _check_free(model)
    study = reading.read()
    detector = EventDetector(n_jobs=jobs, verbose=True)
    detector.fit(study.recordings, study.events)
    content = io.BytesIO()
    joblib.dump(detector.set_params(n_jobs=None, verbose=False), content)
    _check_free(model)  # again, since training can take hours
    write_bytes(model, content.getvalue())
    print(
        f"The model is written to {model}. Its threshold, {detector.threshold:g}, was "
        "not chosen on these patients: 'evaluate --refit' shows what others give."
    )


def _check_free(model: Path) -> None:
    if model.exists():
        raise FileExistsError(f"{model} exists, and is not overwritten. Name another.")
    if not model.resolve().parent.is_dir():
        raise FileNotFoundError(f"The folder of {model} does not exist.")


def evaluate_folder(
    reading: Reading,
    model: Path | None,
    threshold: float | None,
    refit: bool,
    jobs: int | None,
) -> None:
    detector = load_model(model, threshold)
    study = reading.read()
    cv = None if refit else "prefit"
    print(evaluate_events(detector, *study, cv=cv, n_jobs=jobs, verbose=True))
    if model and not refit:
        print("\nThe scores are too good if the model has learnt from these patients.")
