"""Running tasks on threads, processes and Dask, with a progress bar."""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from sklearn import config_context, get_config

from ._messages import Held, held_warnings, warn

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
    from tqdm.auto import tqdm  # slow to import

    with tqdm(total=total, unit=unit) as bar:
        for item in items:
            bar.update(size(item))
            yield item


class cached_property(Generic[T]):
    """`functools.cached_property` without its lock.

    On Python 3.11 all instances share that lock, so threads that compute the same
    attribute of different blocks would take turns.
    """

    def __init__(self, function: Callable[[Any], T]) -> None:
        self.function = function

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self.function.__name__] = self.function(instance)
        return value


def _register(cls: type) -> None:
    from distributed.protocol import dask_deserialize, dask_serialize

    dask_serialize.register(cls)(lambda array: ({}, [pickle.dumps(array, 5)]))
    dask_deserialize.register(cls)(_load)


def _load(header: dict, frames: Sequence[Any]) -> Any:
    return pickle.loads(b"".join(frames))


class _OnImport:
    """An import finder that finds nothing, and only notices Dask's arrival."""

    def __init__(self, cls: type) -> None:
        self.cls = cls

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name == "distributed.client":
            _register(self.cls)


def pickle_on_dask(cls: type) -> None:
    """Make Dask pickle `cls`, now or once it is imported: importing it is slow."""
    if "distributed" in sys.modules:
        _register(cls)
    else:
        sys.meta_path.insert(0, _OnImport(cls))
