"""Coupling on windows: the estimator, and what it shares with the functions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

import numpy as np

from .._data._description import Description, find_channel
from .._data._epochs import Epochs
from .._engine._base import as_fitted
from .._engine._columns import Column
from .._engine._embedding import Embedding, check_embeddings, refuse_split
from .._engine._extractor import Extractor, check_measures, longest_need
from .._engine._windowed import WindowedTransformer
from .._engine._windows import WINDOW_COPIES, Block, Windows
from .._utils._limits import check_size
from .._utils._messages import warn
from .._utils._numbers import pair_keys
from .._utils._params import (
    check_int,
    check_nan_policy,
    check_several,
    is_sequence,
)
from .._utils._typing import Array, Delay, Length, Measures, Names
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
            order = embeddings[0].order if measure.ordinal else None
            for a, b in pairs.tolist():
                for delay in delays:
                    yield Column(
                        name,
                        channels[a],
                        channels[b],
                        delay,
                        link=measure.link,
                        order=order,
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


class CouplingFeatures(WindowedTransformer):
    """Describe each epoch by how its channels depend on each other.

    Columns run measure, pair, delay (for ordinal measures), summary, and are named
    like `correlation__Fz--Cz__mean` or `transfer_entropy__Fz->Cz__mean`. Time and
    columns grow with the square of the number of channels.

    Parameters
    ----------
    measures : str, callable or a sequence of those, default=("mutual_information",)
        Each is defined by the function of that name in `sklearn_ordinal.coupling`.
        Any of
        %(coupling_measures)s
        A function gets the source's and the target's windows, as two arrays of shape
        `(n_windows, n_times)`, and returns a number for each window.
    pairs : sequence of (source, target), default=None
        Channels, by name or index; by default all pairs. Functions and the two transfer
        entropies get a column for each direction; the net one just changes sign.
    bins : int, default=None
        Equally likely bins for each channel, from 2 to 256; by default as many as
        leave five samples to a cell.
    order : int, default=3
        Points in a pattern, from 2 to 5. The default is lower than elsewhere, since
        pairs of patterns are counted.
    %(delay)s
    %(tie_rule)s
    %(window)s
    %(step)s
    %(summary)s
    nan_policy : {"raise", "omit"}, default="raise"
        With "omit", a window in which a channel holds a NaN gives NaN for its pairs,
        which summaries skip.
    %(channel_names)s
    %(n_jobs)s
    %(verbose)s

    Attributes
    ----------
    %(input_attributes)s

    See Also
    --------
    sklearn_ordinal.coupling.mutual_information : A measure as a plain matrix.
    sklearn_ordinal.plotting.plot_coupling_matrix : Draws such a matrix.

    References
    ----------
    %(albano2008)s
    %(king2013)s

    Examples
    --------
    >>> from sklearn_ordinal import CouplingFeatures
    >>> CouplingFeatures("correlation").fit_transform([[[1, 2, 3], [6, 4, 2]]])
    array([[-1.]])
    """

    def __init__(
        self,
        measures: Measures = ("mutual_information",),
        pairs: Sequence[tuple] | None = None,
        *,
        bins: int | None = None,
        order: int = 3,
        delay: Delay = 1,
        ties: str = "falling",
        window: Length | None = None,
        step: Length | None = None,
        summary: Names | None = "mean",
        nan_policy: str = "raise",
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.measures = measures
        self.pairs = pairs
        self.bins = bins
        self.order = order
        self.delay = delay
        self.ties = ties
        self.window = window
        self.step = step
        self.summary = summary
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> CouplingExtractor:
        if self.pairs is None:
            pairs = signal_pairs(description)
        else:
            carried = description.channel_names or ()
            in_fit = getattr(self, "channel_names_", ())
            pairs = check_channel_pairs(self.pairs, channels, carried, in_fit)
        return CouplingExtractor(
            self.measures,
            pairs,
            self.bins,
            self.order,
            delay,
            self.ties,
            self.nan_policy,
        )

    def _as_fitted(self) -> Self:
        """Keep the names of `fit` if new ones would move `pairs` to other channels."""
        fitted = self.channel_names_
        current = self._column_channels()
        if self.pairs is None or list(current) == fitted:
            return self
        carried = self._carried_names or fitted
        try:
            pairs = check_channel_pairs(self.pairs, fitted, carried)
        except ValueError:  # they have been renamed along with the channels
            return self
        with suppress(ValueError):
            if np.array_equal(pairs, check_channel_pairs(self.pairs, current, carried)):
                return self
        return as_fitted(self, {"channel_names": fitted})
