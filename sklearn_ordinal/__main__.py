"""The command line."""

import argparse
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._utils._version import __version__

_CAUTION = (
    "Loading a model runs code from it, so use only models that you trust. This is "
    "research software, not a medical device."
)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="sklearn-ordinal",
        description="Find seizures in EEG recordings.",
        epilog="example: sklearn-ordinal scan nights/ --out found/ --report",
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    for add_command in (_add_scan, _add_evaluate, _add_train, _add_detect):
        add_command(commands)
    options = parser.parse_args(arguments)
    from ._command._run import run  # which takes seconds, and so comes after --help

    if status := run(options):
        parser.exit(status)


def _command(commands: Any, name: str, job: str, details: str, example: str) -> Any:
    return commands.add_parser(
        name,
        help=job,
        description=textwrap.fill(
            f"{job[0].upper()}{job[1:]}. {details} {_CAUTION}", 79
        ),
        epilog=f"example:\n  sklearn-ordinal {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _add_scan(commands: Any) -> None:
    command = _command(
        commands,
        "scan",
        "find seizures in files and folders, with no training data",
        "Each recording gets a table of events, and summary.tsv lists them all. A "
        "second run skips what is done with the same model and settings.",
        "nights/ --out found/ --report",
    )
    add = command.add_argument
    add("paths", metavar="PATH", nargs="+", type=_path, help="a recording or a folder")
    add(
        "--out", metavar="DIR", required=True, type=_path, help="the folder to write to"
    )
    _add_model_options(command)
    _add_jobs(command)
    add("--report", action="store_true", help="also write pages to review in a browser")


def _add_evaluate(commands: Any) -> None:
    command = _command(
        commands,
        "evaluate",
        "score a detector on recordings whose seizures are marked",
        "It prints the scores by patient, and at other thresholds.",
        "hospital/ --text sz",
    )
    _add_reading_options(command)
    _add_model_options(command)
    command.add_argument(
        "--refit",
        action="store_true",
        help="train the model's recipe on these patients, leaving each out in turn",
    )
    _add_jobs(command)


def _add_train(commands: Any) -> None:
    command = _command(
        commands,
        "train",
        "fit the ready detector's recipe to recordings whose seizures are marked",
        "It prints which table and patient each recording got.",
        "hospital/ model.joblib",
    )
    _add_reading_options(command)
    command.add_argument("model", metavar="MODEL", type=_path, help="the new file")
    _add_jobs(command)


def _add_detect(commands: Any) -> None:
    command = _command(
        commands,
        "detect",
        "find events in one recording",
        "It writes SzCORE's table.",
        "model.joblib night.edf events.tsv",
    )
    for name, text in {
        "model": "a fitted EventDetector, saved with joblib",
        "input": "an EDF, BDF, BrainVision or other recording",
        "output": "the table to write",
    }.items():
        command.add_argument(name, metavar=name.upper(), type=_path, help=text)


def _add_model_options(command: Any) -> None:
    add = command.add_argument
    add("--model", metavar="M", type=_path, help="from train; by default the ready one")
    add("--threshold", metavar="P", type=float, help="from 0 to 1; lower finds more")


def _add_jobs(command: Any) -> None:
    command.add_argument("--jobs", metavar="N", type=int, help="cores; -1 takes all")


def _add_reading_options(command: Any) -> None:
    add = command.add_argument
    add("folder", metavar="FOLDER", type=_path, help="recordings with tables of events")
    add("--text", action="append", help="events that are seizures; may be repeated")
    add(
        "--between",
        nargs=2,
        action="append",
        metavar=("START", "END"),
        help="the texts of two markers around a seizure",
    )
    add(
        "--keep-unannotated",
        action="store_true",
        help="take a recording without a table as free of seizures",
    )
    add("--skip-damaged", action="store_true", help="go on without damaged files")
    add(
        "--patients",
        choices=("file", "folder"),
        help="which of the two names a patient",
    )
    add("--encoding", help="that of the tables, such as cp1251")


if __name__ == "__main__":
    main()
