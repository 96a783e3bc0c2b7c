"""Signal measures on windows, for the estimator and the plain functions alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._engine._extractor import Extractor, column_stems, longest_need
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._params import check_options
from .._utils._typing import Array
from ._measures import MEASURES
from ._series import Series
from ._settings import Settings

_LOG_FLOOR = 1e-40  # below any real power, even that of MEG in tesla squared


class SignalExtractor(Extractor):
    def __init__(self, measures: Any, settings: Settings) -> None:
        names = check_options(measures, "measures", MEASURES)
        self.names, self.settings = names, settings
        self.columns_follow_length = any(MEASURES[n].follows_length for n in names)

    def compute(self, block: Block) -> Array:
        series, columns = Series(block.cut(), self.settings), []
        for name in self.names:
            values = MEASURES[name].compute(series)
            if self.settings.log and MEASURES[name].amplitude:
                values = np.log(np.maximum(values, _LOG_FLOOR))
            windows_last = np.moveaxis(values, 2, -1)
            columns.append(windows_last.reshape(len(values), -1, values.shape[2]))
        return np.concatenate(columns, axis=1, dtype=np.float64)

    def column_names(self, channels: Sequence[str], length: int) -> list[str]:
        return [
            stem + variant
            for name in self.names
            for variants in [MEASURES[name].variants(self.settings, length)]
            for stem in column_stems(name, channels, MEASURES[name].per_channel)
            for variant in variants
        ]

    def min_length(self) -> tuple[int, str]:
        return longest_need(
            {n: MEASURES[n].min_length(self.settings) for n in self.names}
        )

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, WINDOW_COPIES * windows.length)

    def nanoseconds(self, windows: Windows) -> float:
        return windows.length * sum(MEASURES[name].nanoseconds for name in self.names)
