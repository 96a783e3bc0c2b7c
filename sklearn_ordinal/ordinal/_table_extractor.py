"""The counter's table, for each window of a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._engine._columns import Column
from .._engine._embedding import omitting_nan
from .._engine._extractor import Extractor
from .._engine._windows import Block, Windows
from .._utils._typing import Array
from ._counts import PatternTable


class TableExtractor(Extractor):
    pools_trials = True

    def __init__(self, table: PatternTable) -> None:
        self.table = table
        self.widest = max(table.embeddings)
        self.allow_nan = self.widest.omit_nan

    def compute(self, block: Block) -> Array:
        parts = []
        for patterns in self.table.shared(block).patterns():
            found = self.table.histograms(patterns)
            dense = found.dense()
            if self.table.scaling != "count":
                dense[found.n_seen.ravel() == 0] = np.nan
            parts.append(dense.reshape(*found.shape, -1).swapaxes(2, 3))
        return np.stack(parts, axis=2).reshape(len(block.samples), -1, found.shape[2])

    def omitting(self) -> "TableExtractor":
        embeddings = omitting_nan(self.table.embeddings)
        return TableExtractor(replace(self.table, embeddings=embeddings))

    def over_trials(self, block: Block) -> Array:
        return self.compute(block.trials_in_a_row(self.widest.delay))[..., 0].T

    def columns(self, channels: Sequence[str], length: int) -> Iterator[Column]:
        return self.table.columns(channels)

    def n_columns(self, n_channels: int, length: int) -> int:
        return self.table.n_columns(n_channels)

    def harm_of_flat(self, n_channels: int) -> str:
        return self.table.harm_of_flat(n_channels)

    def min_length(self) -> tuple[int, str]:
        return self.widest.min_length()

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, 4 * len(self.table.embeddings) * self.widest.n_codes)

    def nanoseconds(self, windows: Windows) -> float:
        return (
            self.widest.nanoseconds
            * len(self.table.embeddings)
            * self.footprint(windows)
        )

    def warn_if_unreliable(self, length: int, n_channels: int) -> None:
        self.widest.warn_if_undersampled(length)
