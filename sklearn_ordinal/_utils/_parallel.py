"""Running tasks through joblib, with a progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from sklearn import config_context, get_config

from ._warnings import Held, held_warnings, warn

T = TypeVar("T")

# Starting joblib takes 10 to 20 ms, which less work than this cannot win back.
MIN_PARALLEL_NANOSECONDS = 3e7


def run_tasks(
    function: Callable[[Any], T],
    tasks: Iterable[Any],
    *,
    n_jobs: int | None,
    nanoseconds: float = float("inf"),
) -> Iterator[T]:
    """Yield `function(task)` for each task, in order.

    `nanoseconds` is a rough guess at the serial time: the samples to be worked on,
    times the nanoseconds that a measure states for one. Tasks must return their
    results: under a process backend, writes to a shared array are lost.
    """
    if nanoseconds < MIN_PARALLEL_NANOSECONDS or effective_n_jobs(n_jobs) == 1:
        return map(function, tasks)
    job = delayed(partial(_as_task, get_config(), function))
    try:
        parallel = Parallel(n_jobs, prefer="threads", return_as="generator")
    except ValueError:  # the multiprocessing backend cannot stream results
        parallel = Parallel(n_jobs, prefer="threads")
    return map(_with_warnings, parallel(job(task) for task in tasks))


def share_jobs(
    n_jobs: int | None, sizes: Sequence[int]
) -> tuple[int | None, int | None]:
    """Return the jobs over some recordings and those within each; one of them is 1.

    Whole recordings are the better tasks, unless one would keep the others waiting.
    """
    n_workers = effective_n_jobs(n_jobs)
    keeps_all_busy = len(sizes) > 1 and n_workers * max(sizes) <= 1.5 * sum(sizes)
    return (n_jobs, 1) if keeps_all_busy else (1, n_jobs)


def _as_task(
    config: dict[str, Any], function: Callable[[Any], T], task: Any
) -> tuple[T, Held]:
    """Run with the caller's settings, and start no further tasks from within."""
    # sklearn.utils.parallel would pass them too, but it also resets the process's
    # warning filters for each task, and threads side by side can lose them for good.
    with (
        config_context(**config),
        parallel_config("sequential"),
        held_warnings() as held,
    ):
        return function(task), held


def _with_warnings(outcome: tuple[T, Held]) -> T:
    """Warn in the caller, since nobody sees the warnings of another process."""
    result, held = outcome
    for message, category in held:
        warn(message, category)
    return result


def progress(
    items: Iterable[T],
    *,
    total: int,
    unit: str,
    verbose: bool,
    size: Callable[[T], int] = lambda item: 1,
) -> Iterator[T]:
    """Pass `items` through, reporting on standard error how far they have come."""
    if not verbose:
        yield from items
        return
    try:
        from tqdm.auto import tqdm
    except ImportError:
        done = 0
        for item in items:
            before, done = done, done + size(item)
            if 10 * done // total > 10 * before // total:
                print(f"{done}/{total} {unit}s", file=sys.stderr)
            yield item
    else:
        with tqdm(total=total, unit=unit) as bar:
            for item in items:
                bar.update(size(item))
                yield item
