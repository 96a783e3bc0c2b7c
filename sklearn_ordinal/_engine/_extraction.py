"""Running an extractor over the windows of epochs, block by block."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from .._data._epochs import Epochs
from .._data._function_input import FunctionInput
from .._data._samples import Origin
from .._utils._limits import check_output_size
from .._utils._parallel import progress, run_tasks
from .._utils._typing import Array
from ._extractor import Computed, Extractor
from ._summaries import summarise
from ._windows import Block, Windows, warn_of_flat, warn_of_thinned


def check_window_length(extractor: Extractor, windows: Windows) -> None:
    minimum, needed_by = extractor.min_length()
    if windows.length < minimum:
        raise ValueError(
            f"{needed_by} needs at least {minimum} samples, but "
            f"window={windows.length}."
        )


def check_lengths(extractor: Extractor, epochs: Epochs, windows: Windows | None) -> int:
    """Refuse windows or epochs that are too short; return the shortest window."""
    if windows is None:
        epochs.check_length(*extractor.min_length())
        return int(epochs.lengths.min())
    check_window_length(extractor, windows)
    epochs.check_length(windows.length, f"window={windows.length}")
    return windows.length


def extract(
    extractor: Extractor,
    epochs: Epochs,
    windows: Windows | None = None,
    summaries: Sequence[str] | None = None,
    *,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Array:
    """Return (n_epochs, n_columns, n_summaries), or n_windows without `summaries`."""
    check_lengths(extractor, epochs, windows)
    if epochs.seams and windows is None:
        extractor, epochs = extractor.across_gaps(epochs)
    elif not summaries:
        epochs.refuse_gaps("a column for each window", ", or set summary=")
    longest = int(epochs.lengths.max())
    largest = windows or Windows(longest, longest)
    n_columns = extractor.n_columns(epochs.n_channels, largest.length)
    depth = len(summaries) if summaries else largest.count(longest)
    check_output_size(
        len(epochs), n_columns * depth, "Use a summary, a larger step or fewer epochs"
    )

    results = run_tasks(
        extractor if windows else partial(_of_whole_epochs, extractor),
        _blocks(extractor, epochs, windows),
        n_jobs=n_jobs,
        nanoseconds=epochs.size / largest.step * extractor.nanoseconds(largest),
    )
    results = progress(
        results,
        total=_count_windows(epochs, windows),
        unit="window",
        verbose=verbose,
        size=lambda result: len(result.values) * result.n_windows,
    )
    out = np.empty((len(epochs), n_columns, depth))
    doubts: list[tuple[list, bool]] = []
    # A long epoch comes in several results, which follow each other.
    for first, group in groupby(results, lambda result: result.first_epoch):
        filled = 0
        for values in _summarised(_values(group, doubts), windows, summaries):
            n_epochs, _, n_new = values.shape
            out[first : first + n_epochs, :, filled : filled + n_new] = values
            filled += n_new
    if any(is_thinned for _, is_thinned in doubts):
        warn_of_thinned()
    flat = [series for found, _ in doubts for series in found]
    warn_of_flat(epochs.labels(flat), extractor.harm_of_flat(epochs.n_channels))
    return out


def _of_whole_epochs(extractor: Extractor, block: Block) -> Computed:
    computed = extractor(block)
    if extractor.allow_nan and np.isnan(computed.values).any():
        extractor.fill_from_the_rest(block, computed.values)
    return computed


def _count_windows(epochs: Epochs, windows: Windows | None) -> int:
    if windows is None:
        return len(epochs)
    return int(np.sum((epochs.lengths - windows.length) // windows.step + 1))


def _values(results: Iterable[Computed], doubts: list) -> Iterator[Array]:
    """Yield the values, and add what must be warned of to a list."""
    for result in results:
        doubts.append((result.flat, result.is_thinned))
        yield result.values


def _summarised(
    pieces: Iterable[Array], windows: Windows | None, summaries: Sequence[str] | None
) -> Iterable[Array]:
    if not summaries:
        return pieces
    if windows or "std" in summaries:
        return [summarise(pieces, summaries)]
    # One window is its own mean, minimum, maximum and median.
    return (np.repeat(values, len(summaries), axis=-1) for values in pieces)


def _blocks(
    extractor: Extractor, epochs: Epochs, windows: Windows | None
) -> Iterator[Block]:
    def windows_of(n_times: int) -> Windows:
        return windows or Windows(n_times, n_times)

    def footprint(n_times: int) -> int:
        cut = windows_of(n_times)
        return max(n_times, cut.count(n_times) * extractor.footprint(cut))

    batches = _stretches(epochs) if epochs.seams else epochs.batches(footprint)
    for origin, batch in batches:
        n_times = batch.shape[2]
        cut = windows_of(n_times)
        n_windows = extractor.windows_per_block(cut, epochs.n_channels)
        for start, stop in cut.spans(n_times, n_windows):
            moved = origin._replace(sample=origin.sample + start)
            yield Block(batch[:, :, start:stop], cut, moved)


def _stretches(epochs: Epochs) -> Iterator[tuple[Origin, Array]]:
    for index, epoch in enumerate(epochs.data):
        for start, stop in epochs.stretches(index):
            origin = epochs.origin_at(index, start)
            yield origin, epoch[None, :, start:stop]


def apply_to_series(
    extractor: Extractor, series: FunctionInput, trailing: tuple = ()
) -> Any:
    """Compute on what `read_series` gave; `trailing` shapes the columns."""
    epochs, leading = series
    length = check_lengths(extractor, epochs, None)
    extractor.warn_if_unreliable(length, epochs.n_channels)
    return extract(extractor, epochs).reshape(leading + trailing)[()]
