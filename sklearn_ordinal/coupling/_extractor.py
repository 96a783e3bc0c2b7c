"""Coupling measures on windows, for the estimator and the plain functions alike."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._data._channels import find_channel
from .._data._description import Description
from .._data._epochs import Epochs
from .._engine._callables import check_measures
from .._engine._columns import Column
from .._engine._embedding import Embedding, check_embeddings, refuse_split
from .._engine._extractor import Extractor, longest_need
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._limits import check_size
from .._utils._numbers import pair_keys
from .._utils._params import (
    check_int,
    check_nan_policy,
    check_several,
    is_sequence,
)
from .._utils._typing import Array
from .._utils._warnings import warn
from ._measures import MEASURES, Channels, CouplingMeasure, measure_of

# Transfer entropy fills a table with the cube of the number of symbols.
_MAX_ORDER, _MAX_BINS = 5, 256


def all_pairs(n_channels: int) -> Array:
    """Return every ordered pair, row by row, the diagonal included."""
    check_size(
        200 * n_channels**2,
        f"All pairs of {n_channels:,} channels",
        "Is time last? Use pairs=",
    )
    return np.indices((n_channels, n_channels), np.int64).reshape(2, -1).T


def signal_pairs(description: Description) -> Array:
    """Return every ordered pair of different channels, none of them a stimulus."""
    signals = np.array(description.signals)
    every = signals[all_pairs(signals.size)]
    return every[every[:, 0] != every[:, 1]]


def check_channel_pairs(pairs: Any, *namings: Sequence[str]) -> Array:
    """Find each channel in the first of several lists of names that has it."""

    def find(channel: Any, name: str) -> int:
        for names in namings:
            with suppress(ValueError):
                return find_channel(channel, names, name)
        return find_channel(channel, namings[0], name)

    def check_pair(pair: Any, name: str) -> tuple[int, ...]:
        members = pair if is_sequence(pair) else ()
        found = tuple(find(channel, name) for channel in members)
        if len(found) != 2 or found[0] == found[1]:
            raise ValueError(
                f"{name} must hold pairs of different channels, got {pair!r}."
            )
        return found

    return np.array(check_several(pairs, "pairs", check_pair))


class CouplingExtractor(Extractor):
    """With `mirror`, symmetric measures keep both (a, b) and (b, a)."""

    def __init__(
        self,
        measures: Any,
        pairs: Array,
        bins: Any = None,
        order: Any = 3,
        delay: Any = 1,
        ties: Any = "falling",
        nan_policy: Any = "raise",
        mirror: bool = False,
    ) -> None:
        self.names = check_measures(measures, MEASURES)
        self.bins = None if bins is None else check_int(bins, "bins", 2, _MAX_BINS)
        self.embeddings = check_embeddings(order, delay, ties, "raise", _MAX_ORDER)
        refuse_split(self.embeddings[0], "coupling")
        self.allow_nan = check_nan_policy(nan_policy)
        self.reads_amplitude = any(f is not None for f in self.names.values())
        _, firsts = np.unique(pair_keys(np.sort(pairs)), return_index=True)
        self.ordered = pairs
        self.unordered = pairs[np.sort(firsts)]
        if mirror:
            self.unordered = pairs

    def measure(self, name: str) -> CouplingMeasure:
        function = self.names[name]
        return MEASURES[name] if function is None else measure_of(function)

    def _parts(self) -> Iterator[tuple[str, Array, Sequence[Embedding]]]:
        for name in self.names:
            measure = self.measure(name)
            pairs = self.ordered if measure.directed else self.unordered
            yield (
                name,
                pairs,
                self.embeddings if measure.ordinal else self.embeddings[:1],
            )

    def compute(self, block: Block) -> Array:
        windows, missing = (part.swapaxes(1, 2) for part in block.cut(self.allow_nan))
        used = np.unique(self.ordered)
        places = np.arange(windows.shape[2])
        absent = missing
        if 0 < 2 * used.size <= places.size:  # the other channels need no work
            windows = windows[:, :, used]
            places[used] = np.arange(used.size)
            absent = missing[:, :, used]
        n_epochs, n_windows = windows.shape[:2]
        samples = windows.reshape(-1, *windows.shape[2:])
        channels = Channels(samples, absent.reshape(samples.shape[:2]), self.bins)
        columns = []
        for name, pairs, embeddings in self._parts():
            compute = self.measure(name).compute
            by_delay = [compute(channels, places[pairs], e) for e in embeddings]
            shape = n_epochs, n_windows, len(pairs), len(embeddings)
            values = np.stack(by_delay, -1).reshape(shape)
            if missing.any():
                values[missing[:, :, pairs].any(axis=-1)] = np.nan
            columns.append(values.reshape(n_epochs, n_windows, -1))
        return np.concatenate(columns, axis=-1).swapaxes(1, 2)

    def fill_from_the_rest(self, block: Block, values: Array) -> None:
        """Do so for the measures that ignore the order of time."""
        n_channels, n_times = block.samples.shape[1:]
        columns = self.columns(list(map(str, range(n_channels))), n_times)
        for place, column in enumerate(columns):
            if self.measure(column.measure).follows_time:
                continue
            pair = [int(column.channel or 0), int(column.second_channel or 0)]
            alone = CouplingExtractor(column.measure, np.array([[0, 1]]), self.bins)
            for epoch in np.flatnonzero(np.isnan(values[:, place, 0])):
                if rest := block.known_together(epoch, pair):
                    values[epoch, place] = alone.compute(rest).item()

    def columns(self, channels: Sequence[str], length: int) -> Iterator[Column]:
        for name, pairs, embeddings in self._parts():
            measure = self.measure(name)
            delays = [e.delay if measure.ordinal else None for e in embeddings]
            for a, b in pairs.tolist():
                for delay in delays:
                    yield Column(
                        name, channels[a], channels[b], delay, link=measure.link
                    )

    def n_columns(self, n_channels: int, length: int) -> int:
        return sum(
            len(pairs) * len(embeddings) for _, pairs, embeddings in self._parts()
        )

    def across_gaps(self, epochs: Epochs) -> tuple[Extractor, Epochs]:
        if any(self.measure(name).follows_time for name in self.names):
            return super().across_gaps(epochs)
        return self, replace(epochs, seams={})

    def min_length(self) -> tuple[int, str]:
        widest = max(self.embeddings)
        return longest_need({n: self.measure(n).min_length(widest) for n in self.names})

    def _partners(self) -> int:
        """Return about how many columns there are for each channel."""
        return 1 + self.n_columns(0, 0) // (1 + int(self.ordered.max(initial=0)))

    def footprint(self, windows: Windows) -> int:
        return max(windows.step, WINDOW_COPIES * (windows.length + self._partners()))

    def nanoseconds(self, windows: Windows) -> float:
        slowest = max(self.measure(name).nanoseconds for name in self.names)
        return windows.length * (10 + slowest * self._partners())

    def warn_if_unreliable(self, length: int, n_channels: int) -> None:
        if not self.ordered.size:
            warn(
                "One channel has no pairs, so there are no coupling features. Pass "
                "(n_epochs, n_channels, n_times) with at least two channels.",
                UserWarning,
            )
        elif any(
            self.measure(n).ordinal and n != "sign_covariance" for n in self.names
        ):
            max(self.embeddings).warn_if_undersampled(length)
