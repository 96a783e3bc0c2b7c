"""The command line."""

import argparse
from collections.abc import Sequence

from ._command import detect


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="sklearn-ordinal")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser(
        "detect",
        help="find events in a recording",
        description=(
            "Find events in a recording, and write SzCORE's table. Loading a "
            "model runs code from it, so use only models that you trust. This is "
            "research software, not a medical device."
        ),
    )
    command.add_argument(
        "model", metavar="MODEL", help="a fitted EventDetector, saved with joblib"
    )
    command.add_argument(
        "input", metavar="INPUT", help="an EDF, BDF, BrainVision or other recording"
    )
    command.add_argument(
        "output", metavar="OUTPUT", help="the table to write, such as events.tsv"
    )
    options = parser.parse_args(arguments)
    try:
        detect(options.model, options.input, options.output)
    except (OSError, ValueError, ImportError) as error:
        parser.exit(1, f"error: {' '.join(str(error).split())}\n")
    except KeyboardInterrupt:
        parser.exit(130)


if __name__ == "__main__":
    main()
