"""Signal measures on windows, for the estimator and the plain functions alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._data._epochs import Epochs
from .._engine._callables import check_measures
from .._engine._columns import Column, channels_or_none
from .._engine._extractor import Extractor, longest_need
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._params import check_nan_policy
from .._utils._typing import Array
from ._measures import MEASURES, SignalMeasure, measure_of
from ._series import Series
from ._settings import SignalSettings

_LOG_FLOOR = 1e-40  # below any real power, even that of MEG in tesla squared


class SignalExtractor(Extractor):
    def __init__(
        self, measures: Any, settings: SignalSettings, nan_policy: Any = "raise"
    ) -> None:
        names = check_measures(measures, MEASURES)
        self.names, self.settings = names, settings
        self.columns_follow_length = any(self.measure(n).follows_length for n in names)
        self.uses_rate = any(self.measure(name).needs_rate for name in names)
        self.reads_amplitude = any(self.measure(name).reads_amplitude for name in names)
        self.allow_nan = check_nan_policy(nan_policy)

    def measure(self, name: str) -> SignalMeasure:
        function = self.names[name]
        return MEASURES[name] if function is None else measure_of(function)

    def harm_of_flat(self, n_channels: int) -> str:
        logs = self.settings.log and any(self.measure(n).takes_log for n in self.names)
        return f"gives a logarithm of {np.log(_LOG_FLOOR):.1f}" if logs else ""

    def n_columns(self, n_channels: int, length: int) -> int:
        if self.uses_rate:
            self.settings.frequencies(length)  # which asks for the rate
        return super().n_columns(n_channels, length)

    def compute(self, block: Block) -> Array:
        series = Series(*block.cut(self.allow_nan), self.settings)
        columns = []
        for name in self.names:
            if self.measure(name).per_channel or not block.origin.description.stimuli:
                values = self.measure(name).compute(series)
            else:
                signals = block.of_signals(self.allow_nan).cut(self.allow_nan)
                values = self.measure(name).compute(Series(*signals, self.settings))
            if self.settings.log and self.measure(name).takes_log:
                values = np.log(np.maximum(values, _LOG_FLOOR))
            if self.measure(name).per_channel and series.missing.any():
                values = values.astype(np.float64)
                values[series.missing] = np.nan
            windows_last = np.moveaxis(values, 2, -1)
            columns.append(windows_last.reshape(len(values), -1, values.shape[2]))
        return np.concatenate(columns, axis=1, dtype=np.float64)

    def fill_from_the_rest(self, block: Block, values: Array) -> None:
        """Do so for the measures of one channel that ignore the order of time."""
        n_channels, n_times = block.samples.shape[1:]
        columns = list(self.columns(list(map(str, range(n_channels))), n_times))
        for place, column in enumerate(columns):
            if column.channel is None or self.measure(column.measure).follows_time:
                continue
            alone = SignalExtractor(column.measure, self.settings)
            for epoch in np.flatnonzero(np.isnan(values[:, place, 0])):
                if rest := block.known_together(epoch, [int(column.channel)]):
                    values[epoch, place] = alone.compute(rest).item()

    def columns(self, channels: Sequence[str], length: int) -> Iterator[Column]:
        for name in self.names:
            measure = self.measure(name)
            variants = measure.variants(self.settings, length)
            for channel in channels_or_none(channels, measure.per_channel):
                yield from (Column(name, channel, **fields) for fields in variants)

    def across_gaps(self, epochs: Epochs) -> tuple[Extractor, Epochs]:
        if any(self.measure(name).follows_time for name in self.names):
            return super().across_gaps(epochs)
        return self, replace(epochs, seams={})

    def min_length(self) -> tuple[int, str]:
        return longest_need(
            {n: self.measure(n).min_length(self.settings) for n in self.names}
        )

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, WINDOW_COPIES * windows.length)

    def nanoseconds(self, windows: Windows) -> float:
        return windows.length * sum(
            self.measure(name).nanoseconds for name in self.names
        )
