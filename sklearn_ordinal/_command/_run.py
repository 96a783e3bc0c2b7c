"""From parsed arguments to a command, and from its outcome to an exit status."""

import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config
from numba.core.event import Event, Listener, install_listener

from .._utils._messages import import_extra
from ._commands import (
    EXPECTED,
    Reading,
    detect,
    evaluate_folder,
    say,
    train,
    with_options,
)
from ._features import Settings, features
from ._scan import scan


class _CompileNotice(Listener):
    """Explains the wait when a kernel is not in numba's cache yet."""

    has_spoken = False

    def on_start(self, event: Event) -> None:
        if not self.has_spoken:
            say("note", "Compiling for this computer. Later runs start faster.")
        self.has_spoken = True

    def on_end(self, event: Event) -> None:
        pass


def run(options: Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            return 1 if _dispatch(options) else 0
    except EXPECTED as error:
        say("error", error)
        return 1
    except KeyboardInterrupt:
        return 130


def _dispatch(o: Namespace) -> int:
    """Return the number of inputs that failed."""
    if o.command == "scan":
        with _workers(o) as jobs:
            return scan(o.paths, o.out, o.model, o.threshold, jobs, o.report)
    if o.command == "features":
        with _workers(o) as jobs:
            return _features(o, jobs)
    if o.command == "detect":
        detect(o.model, o.input, o.output)
    elif o.command == "train":
        train(_reading(o), o.model, o.jobs)
    else:
        evaluate_folder(_reading(o), o.model, o.threshold, o.refit, o.jobs)
    return 0


@contextmanager
def _workers(options: Namespace) -> Iterator[int | None]:
    """Yield the number of jobs, which run on the Dask cluster if one is named."""
    with install_listener("numba:compile", _CompileNotice()):
        if options.scheduler is None:
            yield options.jobs
            return
        distributed = import_extra("distributed", "dask")
        with distributed.Client(options.scheduler, timeout=10), parallel_config("dask"):
            yield options.jobs or -1


def _features(o: Namespace, jobs: int | None) -> int:
    settings = Settings(*(getattr(o, name) for name in Settings._fields))
    try:
        return features(o.paths, o.out, settings, jobs)
    except (TypeError, ValueError) as error:  # which here come from an option
        raise ValueError(with_options(str(error))) from error


def _reading(options: Namespace) -> Reading:
    return Reading(
        options.folder,
        options.text,
        options.between,
        options.keep_unannotated,
        options.skip_damaged,
        options.patients,
        options.encoding,
    )
