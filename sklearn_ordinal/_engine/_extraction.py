"""Running an extractor over the windows of epochs, block by block."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from .._data._epochs import Epochs
from .._data._samples import Origin
from .._utils._limits import check_output_size
from .._utils._parallel import progress, run_tasks
from .._utils._typing import Array
from ._extractor import Extractor
from ._summaries import summarise
from ._windows import Block, Windows, warn_of_flat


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
    sample = windows or Windows(longest, longest)
    n_columns = extractor.n_columns(epochs.n_channels, sample.length)
    depth = len(summaries) if summaries else sample.count(longest)
    check_output_size(
        len(epochs), n_columns * depth, "Use a summary, a larger step or fewer epochs"
    )
    out = np.empty((len(epochs), n_columns, depth))

    results = run_tasks(
        extractor,
        _blocks(extractor, epochs, windows),
        n_jobs=n_jobs,
        nanoseconds=epochs.size / sample.step * extractor.nanoseconds(sample),
    )
    counts = (epochs.lengths - windows.length) // windows.step + 1 if windows else None
    results = progress(
        results,
        total=len(epochs) if counts is None else int(counts.sum()),
        unit="window",
        verbose=verbose,
        size=lambda result: result.values.shape[0] * result.values.shape[2],
    )
    flat: list[tuple[int, int]] = []
    for first, group in groupby(results, lambda result: result.first_epoch):
        pieces: Any = (result.noting(flat) for result in group)
        if summaries and (windows or "std" in summaries):
            pieces = [summarise(pieces, summaries)]
        elif summaries:  # one window is its own mean, minimum, maximum and median
            pieces = (np.repeat(values, depth, axis=-1) for values in pieces)
        filled = 0
        for values in pieces:
            n_epochs, _, n_new = values.shape
            out[first : first + n_epochs, :, filled : filled + n_new] = values
            filled += n_new
    warn_of_flat(epochs.labels(flat), extractor.harm_of_flat(epochs.n_channels))
    return out


def _blocks(
    extractor: Extractor, epochs: Epochs, windows: Windows | None
) -> Iterator[Block]:
    def footprint(n_times: int) -> int:
        own = windows or Windows(n_times, n_times)
        return max(n_times, own.count(n_times) * extractor.footprint(own))

    for origin, batch in (
        _stretches(epochs) if epochs.seams else epochs.batches(footprint)
    ):
        n_times = batch.shape[2]
        own = windows or Windows(n_times, n_times)
        n_windows = extractor.windows_per_block(own, epochs.n_channels)
        for start, stop in own.spans(n_times, n_windows):
            yield Block(
                batch[:, :, start:stop],
                own,
                origin._replace(sample=origin.sample + start),
            )


def _stretches(epochs: Epochs) -> Iterator[tuple[Origin, Array]]:
    for index, epoch in enumerate(epochs.data):
        for start, stop in epochs.stretches(index):
            origin = epochs.origin._replace(epoch=index, sample=start)
            yield origin, epoch[None, :, start:stop]


def apply_to_series(
    extractor: Extractor, series: tuple[Epochs, tuple], trailing: tuple = ()
) -> Any:
    """Compute on what `read_series` gave; `trailing` shapes the columns."""
    epochs, leading = series
    length = check_lengths(extractor, epochs, None)
    extractor.warn_if_unreliable(length, epochs.n_channels)
    return extract(extractor, epochs).reshape(leading + trailing)[()]
