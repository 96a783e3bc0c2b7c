"""The command that finds the events of one recording."""

from pathlib import Path

from .._utils._files import write_text
from .._utils._warnings import held_warnings
from ..detection._results import doubt_about
from ..io import read_recording
from ..io._event_writing import check_replaceable
from ._shared import load_model, say, table_of

_LONG_SECONDS = 3600  # from which on a file gets a progress bar


def detect(model: Path, source: Path, output: Path) -> None:
    if output.is_dir() or not output.resolve().parent.is_dir():
        raise ValueError(f"{output} must be a file in a folder that exists.")
    if output.exists() and any(map(output.samefile, (model, source))):
        raise ValueError(f"{output} is one of the inputs, and would be overwritten.")
    check_replaceable(output)
    with held_warnings() as held:
        detector = load_model(model)
        recording = read_recording(source)
        detector.set_params(verbose=recording.end_seconds >= _LONG_SECONDS)
        found = detector.detect(recording)
    write_text(output, table_of(found, recording))
    doubts = [*(message for message, _ in held), doubt_about(found, str(source))]
    for message in dict.fromkeys(filter(None, doubts)):
        say("warning", message)
    print(f"{len(found.events)} event(s) written to {output}")
