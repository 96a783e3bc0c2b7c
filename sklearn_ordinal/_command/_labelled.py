"""The commands that take a folder of recordings with their events."""

import io
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import joblib
from sklearn.base import clone

from .._data._texts import is_seizure, likeliest_choice, unlike_texts
from .._utils._files import write_bytes
from .._utils._warnings import listing
from ..detection import evaluate_events, load_seizure_detector
from ..io import Study, read_folder
from ._shared import load_model


class Reading(NamedTuple):
    """The options by which a folder is read."""

    folder: Path
    texts: list[str] | None
    between: list[list[str]] | None
    keep_unannotated: bool
    skip_damaged: bool

    def read(self) -> Study:
        """Read it, and print every choice."""
        chosen = [*(self.texts or ()), *map(tuple, self.between or ())]
        study = read_folder(
            self.folder,
            texts=chosen or None,
            unannotated="keep" if self.keep_unannotated else "skip",
            errors="skip" if self.skip_damaged else "raise",
        )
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


def _example(texts: list[str]) -> str:
    choice = likeliest_choice(texts)
    if isinstance(choice, tuple):
        return "--between {!r} {!r}".format(*choice)
    seizures = [text for text in texts if is_seizure(text)] or [choice]
    return " ".join(f"--text {text!r}" for text in seizures)


def train(reading: Reading, model: Path, jobs: int | None) -> None:
    _check_free(model)
    study = reading.read()
    detector = clone(load_seizure_detector()).set_params(n_jobs=jobs, verbose=True)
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
    if not refit:
        known = "" if model else " The ready one has learnt from CHB-MIT."
        print(
            "\nThe scores are too good if the model has learnt from these "
            f"patients.{known}"
        )
