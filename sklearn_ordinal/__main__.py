"""The command line."""

import argparse
import re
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
        description="Compute features of EEG recordings, or find seizures in them.",
        epilog="example: sklearn-ordinal scan nights/ --out found/ --report",
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {__version__}"
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    for add_command in (
        _add_features,
        _add_scan,
        _add_evaluate,
        _add_train,
        _add_detect,
    ):
        add_command(commands)
    options = parser.parse_args(arguments)
    from ._command._run import run  # which takes seconds, and so comes after --help

    if status := run(options):
        parser.exit(status)


def _command(commands: Any, name: str, job: str, details: str, example: str) -> Any:
    caution = "" if name == "features" else _CAUTION
    return commands.add_parser(
        name,
        help=job,
        description=textwrap.fill(
            f"{job[0].upper()}{job[1:]}. {details} {caution}", 79
        ),
        epilog=f"example:\n  sklearn-ordinal {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _channels(text: str) -> list[str] | None:
    return None if text == "eeg" else _names(text)


def _length(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _lengths(text: str) -> list[int | str]:
    return list(map(_length, _names(text)))


class _Band(argparse.Action):
    def __call__(self, parser: Any, options: Any, values: Any, *_: Any) -> None:
        text = " ".join(values).lower()
        edges = re.split(r"[ ,-]+", "none,none" if text == "none" else text)
        try:
            low, high = (None if edge == "none" else float(edge) for edge in edges)
        except ValueError:
            parser.error("--band takes two frequencies in Hz, as in 1,40, or none")
        options.band = low, high


def _add_features(commands: Any) -> None:
    command = _command(
        commands,
        "features",
        "write a table of features, for R, SPSS or a spreadsheet",
        "It has a row for each window, whose time is its end in seconds. A JSON file "
        "beside it records the settings, and what failed. Plain numbers are samples, "
        "and 4s or 8ms are durations.",
        "depression/ --out features.csv --window 4s --delay 8ms,32ms --labels group",
    )
    _add_paths(command, "TABLE", "the .csv or .tsv file to write")
    add = command.add_argument
    add(
        "--measures",
        type=_names,
        default="entropy,pooled_entropy,contingency",
        help="ordinal ones, or such as band_power; by default %(default)s",
    )
    add("--order", type=int, default=4, help="of the patterns; by default 4")
    add("--delay", type=_lengths, default="1", help="one or several; by default 1")
    add("--window", type=_length, default="4s", help="by default 4s")
    add("--step", type=_length, help="from one window to the next; by default a window")
    add("--channels", type=_channels, help="such as C3,C4; by default all of the EEG")
    add(
        "--band",
        action=_Band,
        nargs="+",
        metavar="HZ",
        default=(0.5, 45.0),
        help="what the filter passes, or none; by default 0.5,45",
    )
    add("--resample", metavar="HZ", type=float, default=128.0, help="by default 128")
    add("--summary", action="store_true", help="one row of means for each recording")
    add("--labels", metavar="COLUMN", help="the labels in the participants' table")
    add(
        "--participants",
        metavar="TABLE",
        type=_path,
        help="by default the folder's participants.tsv",
    )
    _add_folder_options(command)
    _add_workers(command)


def _add_scan(commands: Any) -> None:
    command = _command(
        commands,
        "scan",
        "find seizures in files and folders, with no training data",
        "Each recording gets a table of events, and summary.tsv lists them all. A "
        "second run skips what is done with the same model and settings.",
        "nights/ --out found/ --report",
    )
    _add_paths(command, "DIR", "the folder to write to")
    _add_model_options(command)
    _add_workers(command)
    add = command.add_argument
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


def _add_paths(command: Any, output: str, about: str) -> None:
    add = command.add_argument
    add("paths", metavar="PATH", nargs="+", type=_path, help="a recording or a folder")
    add("--out", metavar=output, required=True, type=_path, help=about)


def _add_model_options(command: Any) -> None:
    add = command.add_argument
    add("--model", metavar="M", type=_path, help="from train; by default the ready one")
    add("--threshold", metavar="P", type=float, help="from 0 to 1; lower finds more")


def _add_jobs(command: Any) -> None:
    command.add_argument("--jobs", metavar="N", type=int, help="cores; -1 takes all")


def _add_workers(command: Any) -> None:
    _add_jobs(command)
    command.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask cluster, whose workers must see the same files",
    )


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
    _add_folder_options(command)


def _add_folder_options(command: Any) -> None:
    add = command.add_argument
    add(
        "--patients",
        choices=("file", "folder"),
        help="which of the two names a patient",
    )
    add("--encoding", help="that of the tables, such as cp1251")


if __name__ == "__main__":
    main()
