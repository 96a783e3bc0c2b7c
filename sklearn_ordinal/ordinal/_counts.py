"""Tables with a column for every possible pattern."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import ArrayLike
from scipy import sparse

from .._data._epochs import Epochs
from .._data._reading import rate_of, read_series
from .._data._samples import Origin
from .._engine._columns import POOLED, Column
from .._engine._embedding import (
    MAX_TABLE_ORDER,
    Embedding,
    bridge_gaps,
    check_embeddings,
)
from .._engine._windows import Block, Windows, warn_of_flat
from .._kernels._histograms import Histograms
from .._utils._jit import jit
from .._utils._limits import check_output_size, check_size
from .._utils._numbers import indices
from .._utils._parallel import run_tasks
from .._utils._params import is_sequence, to_samples
from .._utils._typing import Array, Delay
from ._codes import pattern_labels
from ._patterns import Patterns, Shared

SCALINGS = ("frequency", "count", "sqrt")


class Cells(NamedTuple):
    """Cells of a table, as CSR rows whose code 0 lies at the flat index `starts`."""

    starts: Array
    indptr: Array
    codes: Array
    values: Array

    @property
    def positions(self) -> Array:
        return np.repeat(self.starts, np.diff(self.indptr)) + self.codes

    def write_to(self, table: Array) -> None:
        _fill(table.ravel(), *self)


class Rows(NamedTuple):
    """Whole rows of a table."""

    first: int
    values: Array

    def write_to(self, table: Array) -> None:
        table[self.first : self.first + len(self.values)] = self.values


@jit
def _add_rows(counts: Array, normalise: bool, out: Array) -> None:
    """Turn (delay, epoch, channel, code) into (epoch, channel or pool, delay, code)."""
    n_delays, n_epochs, n_channels, n_codes = counts.shape
    size = n_channels // out.shape[1]  # the channels in one output
    for delay, epoch, group in np.ndindex(n_delays, n_epochs, out.shape[1]):
        target, n_filled, last = out[epoch, group, delay], 0, 0
        for channel in range(group * size, (group + 1) * size):
            row, total = counts[delay, epoch, channel], 0
            for code in range(n_codes):
                total += row[code]
            scale = 1 / total if normalise and size > 1 and total else 1.0
            for code in range(n_codes):
                target[code] += row[code] * scale
            n_filled, last = n_filled + (total > 0), total
        if normalise:
            for code in range(n_codes):
                target[code] /= n_filled if size > 1 else last


@jit
def _fill(
    out: Array, starts: Array, indptr: Array, codes: Array, values: Array
) -> None:
    """Do `out[cells.positions] = cells.values`, with no index array and no GIL."""
    for row in range(starts.size):
        histogram = out[starts[row] :]
        for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
            histogram[codes[entry]] = values[entry]


@dataclass(frozen=True)
class PatternTable:
    """A row for each epoch; columns run channel, delay, pattern."""

    embeddings: tuple[Embedding, ...]
    scaling: str = "count"
    pool_channels: bool = False

    def n_columns(self, n_channels: int) -> int:
        n_blocks = len(self.embeddings) * (1 if self.pool_channels else n_channels)
        return n_blocks * self.embeddings[0].n_codes

    def harm_of_flat(self, n_channels: int) -> str:
        if self.pool_channels and n_channels > 1 and not self.embeddings[0].split:
            return "distorts the pooled patterns"
        return self.embeddings[0].harm_of_flat

    def columns(self, channels: Sequence[str]) -> Iterator[Column]:
        n_names = self.n_columns(len(channels))
        check_size(100 * n_names, f"{n_names:,} column names", "Use a lower order")
        labels = pattern_labels(self.embeddings[0].order)
        return (
            Column(
                self.scaling,
                channel,
                delay=embedding.delay,
                pattern=label,
                order=embedding.order,
            )
            for channel in ([POOLED] if self.pool_channels else channels)
            for embedding in self.embeddings
            for label in labels
        )

    def dense(
        self, epochs: Epochs, n_jobs: int | None, remedy: str, dtype: type = np.float64
    ) -> Array:
        shape = len(epochs), self.n_columns(epochs.n_channels)
        check_output_size(*shape, remedy)
        out: Array = np.zeros(shape, dtype)
        for cells in self._cells(epochs, n_jobs, dense=True):
            cells.write_to(out)
            del cells  # lets the next block reuse this memory, without page faults
        return out

    def rows(self, block: Block) -> Array:
        """Return the dense table of one block, whose epochs are counted from 0."""
        n_epochs, n_channels, _ = block.samples.shape
        out = np.zeros((n_epochs, self.n_columns(n_channels)))
        for part in self._parts(block, dense=True):
            part.write_to(out)
        return out

    def sparse(self, epochs: Epochs, n_jobs: int | None) -> Any:
        n_columns = self.n_columns(epochs.n_channels)
        entries, size = [], 0
        for cells in self._cells(epochs, n_jobs, dense=False):
            size += cells.values.size
            check_size(16 * size, "The sparse output", "Pass fewer epochs at a time")
            entries.append((cells.positions, cells.values))
        positions, values = map(np.concatenate, zip(*entries, strict=True))
        # csr_matrix, unlike csr_array, picks the 32-bit indices that SVMs insist on.
        return sparse.csr_matrix(
            (values, np.divmod(positions, n_columns)), shape=(len(epochs), n_columns)
        )

    def _cells(self, epochs: Epochs, n_jobs: int | None, dense: bool) -> Iterator[Any]:
        """Yield, block by block, the `Cells` that are not 0, or maybe dense `Rows`."""
        widest = max(self.embeddings)
        epochs.check_length(*widest.min_length())
        table, n_delays = self, len(self.embeddings)
        if epochs.seams:
            epochs, embeddings = bridge_gaps(epochs, self.embeddings)
            table = replace(self, embeddings=embeddings)
        batches = epochs.batches(
            lambda n_times: max(n_times, n_delays * widest.most_seen(n_times))
        )
        nanoseconds = epochs.size * n_delays * widest.nanoseconds
        count = partial(table._count, dense)
        flat = []
        for parts, flat_series in run_tasks(
            count, batches, n_jobs=n_jobs, nanoseconds=nanoseconds
        ):
            flat += flat_series
            while parts:  # popped, so that no part outlives its use
                yield parts.pop()
        warn_of_flat(epochs.labels(flat), self.harm_of_flat(epochs.n_channels))

    def _count(self, dense: bool, batch: tuple[Origin, Array]) -> tuple[list, list]:
        """Return the parts of the table for a batch, and its flat series."""
        origin, samples = batch
        _, n_channels, n_times = samples.shape
        block = Block(samples, Windows(n_times, n_times), origin)
        parts = self._parts(block, dense)
        return parts, block.flat_series() if self.harm_of_flat(n_channels) else []

    def shared(self, block: Block) -> Shared:
        if self.pool_channels:
            block = block.of_signals(self.embeddings[0].omit_nan)
        return Shared(block, self.embeddings)

    def _parts(self, block: Block, dense: bool) -> list[Any]:
        shared = self.shared(block)
        if dense and shared.on_planes:
            return [self._rows(shared)]
        return self._nonzero(shared)

    def _rows(self, shared: Shared) -> Rows:
        counts = shared.tables[:, :, :, 0]
        n_delays, n_epochs, n_channels, n_codes = counts.shape
        values = np.zeros(
            (n_epochs, 1 if self.pool_channels else n_channels, n_delays, n_codes)
        )
        _add_rows(counts, self.scaling != "count", values)
        if self.scaling == "sqrt":
            np.sqrt(values, out=values)
        return Rows(shared.block.origin.epoch, values.reshape(n_epochs, -1))

    def _nonzero(self, shared: Shared) -> list[Cells]:
        origin, cells = shared.block.origin, []
        for index, patterns in enumerate(shared.patterns()):
            table = self.histograms(patterns)
            embedding = patterns.embedding
            rows = origin.epoch * table.shape[1] + indices(table.n_seen.size)
            starts = (rows * len(self.embeddings) + index) * embedding.n_codes
            cells.append(Cells(starts, table.indptr, table.symbols, table.values))
            if self.scaling != "count" and not table.n_seen.all():
                empty = starts[table.n_seen.ravel() == 0]
                cells.append(_undefined(empty, embedding.n_codes))
        return cells

    def histograms(self, patterns: Patterns) -> Histograms:
        """Return the scaled histograms, over codes."""
        embedding = patterns.embedding
        normalise = self.scaling != "count"
        if self.pool_channels:
            table = patterns.counts.pooled(normalise=normalise)
        else:
            table = patterns.frequencies if normalise else patterns.counts
        values = table.values.astype(np.float64, copy=False)
        if self.scaling == "sqrt":
            np.sqrt(values, out=values)
        codes = table.symbols
        if patterns.n_symbols < embedding.n_codes:
            codes = patterns.code_of_symbol[codes].astype(np.uint32)
        return Histograms(table.indptr, codes, values, table.shape, embedding.n_codes)


def _undefined(starts: Array, n_codes: int) -> Cells:
    """Return NaN for every frequency of the channels that hold no pattern."""
    what = "The NaN frequencies of channels without any pattern"
    check_size(16 * starts.size * n_codes, what, 'Use scaling="count"')
    codes = np.tile(np.arange(n_codes, dtype=np.uint32), starts.size)
    indptr = indices(starts.size + 1) * n_codes
    return Cells(starts, indptr, codes, np.full(codes.size, np.nan))


def pattern_counts(
    x: ArrayLike,
    order: int = 4,
    delay: Delay = 1,
    *,
    ties: str = "falling",
    nan_policy: str = "raise",
) -> Array:
    """Count each ordinal pattern.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        The series.
    order : int, default=4
        Points in a pattern, from 2 to 10.
    delay : int, str or a sequence of those, default=1
        Samples between the points. A sequence adds an axis before the last. A text is a
        duration, such as "16ms".
    %(ties)s
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN.

    Returns
    -------
    counts : ndarray of shape (..., order!), dtype int64
        The counts, indexed by code. With `ties="split"` they are floats.

    See Also
    --------
    decode : The pattern of each code.
    sklearn_ordinal.OrdinalPatternCounter : The same as an estimator.

    Examples
    --------
    >>> from sklearn_ordinal.ordinal import pattern_counts
    >>> pattern_counts([4, 7, 9, 10, 6, 11, 3], order=3)
    array([2, 0, 1, 2, 0, 0])
    """
    delay = to_samples(delay, "delay", rate_of(x))
    embeddings = check_embeddings(order, delay, ties, nan_policy, MAX_TABLE_ORDER)
    epochs = read_series(x, can_omit=True)
    remedy = "Use OrdinalPatternCounter(sparse_output=True) or a lower order"
    dtype = np.float64 if embeddings[0].split else np.int64
    counts = PatternTable(embeddings).dense(epochs, None, remedy, dtype)
    delays = (len(embeddings),) if is_sequence(delay) else ()
    return counts.reshape(*epochs.leading, *delays, -1)
