"""The estimator that counts patterns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn import get_config

from .._data._description import Description
from .._data._epochs import Epochs
from .._engine._columns import Column
from .._engine._course import TimeCourse
from .._engine._embedding import MAX_TABLE_ORDER, check_embeddings, omitting_nan
from .._engine._extractor import Extractor
from .._engine._windowed import Follower
from .._engine._windows import Block, Windows
from .._utils._params import check_bool, check_option
from .._utils._typing import Array, Delay, Length
from ._counts import SCALINGS, PatternTable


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


class OrdinalPatternCounter(Follower):
    """Describe each epoch by how often each ordinal pattern occurs in it.

    Columns run channel, delay, pattern, and are named like
    `frequency__Fp1__delay4__0213`, where the digits are the ranks of the points.

    Parameters
    ----------
    order : int, default=4
        Points in a pattern, from 2 to 10. There are `order!` patterns.
    %(delay)s
    %(ties)s
    scaling : {"frequency", "count", "sqrt"}, default="frequency"
        "sqrt" is the root of the frequency. It turns Euclidean distance into
        Hellinger distance, which suits most classifiers.
    pool_channels : bool, default=False
        Average the channels' frequencies, or add their counts.
    sparse_output : bool, default=False
        Return a CSR matrix. Use it from order 8, where nearly all cells are 0.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out patterns that touch a NaN. A channel with none left has
        counts of 0 and frequencies of NaN, and drops out of the pool.
    %(channel_names)s
    %(n_jobs)s

    Attributes
    ----------
    %(input_attributes)s

    See Also
    --------
    WindowedEntropyFeatures : Condenses the frequencies into a few numbers.
    sklearn_ordinal.ordinal.pattern_counts : The counts as a plain function.

    References
    ----------
    %(bandt2002)s

    Examples
    --------
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> OrdinalPatternCounter(order=3).fit_transform([[4, 7, 9, 10, 6, 11, 3, 5, 8, 2]])
    array([[0.375, 0.   , 0.125, 0.375, 0.125, 0.   ]])
    """

    _reads_amplitude = False

    def __init__(
        self,
        order: int = 4,
        delay: Delay = 1,
        *,
        ties: str = "falling",
        scaling: str = "frequency",
        pool_channels: bool = False,
        sparse_output: bool = False,
        nan_policy: str = "raise",
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.order = order
        self.delay = delay
        self.ties = ties
        self.scaling = scaling
        self.pool_channels = pool_channels
        self.sparse_output = sparse_output
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    def time_course(
        self,
        recording: Any,
        *,
        window: Length,
        step: Length | None = None,
        sfreq: float | None = None,
    ) -> TimeCourse:
        """Count the patterns in each window of a recording. No `fit` is needed.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw or Recording
            `(n_channels, n_times)`, read span by span. No window spans a gap. Equally
            long epochs give the event-related course on their own time axis: ordinal
            patterns are pooled over the trials, and other measures averaged.
        window : int or str
            Samples in a window. A text is a duration, such as "2s".
        %(step)s
        %(sfreq)s

        Returns
        -------
        course : TimeCourse
            A dense row for each window, as `transform` would give it.
        """
        return self._time_course(recording, window, step, sfreq)

    def stream(
        self,
        chunks: Iterable[Any],
        *,
        window: Length,
        step: Length | None = None,
        sfreq: float | None = None,
    ) -> Iterator[TimeCourse]:
        """Yield the windows of `time_course` as soon as their samples have arrived.

        Parameters
        ----------
        chunks : iterable of array-like of shape (n_channels, n_new)
            Consecutive pieces of one recording, of any sizes.
        window : int or str
            Samples in a window. A text is a duration, such as "2s".
        %(step)s
        %(sfreq)s

        Yields
        ------
        course : TimeCourse
            One or more new windows, counted from the start of the stream.
        """
        return self._stream(chunks, window, step, sfreq)

    def _extractor(
        self, channels: Sequence[str], description: Description, delay: Any
    ) -> TableExtractor:
        return TableExtractor(self._table(delay))

    @property
    def _is_biased_by_length(self) -> bool:
        return self.scaling != "frequency"

    def _table(self, delay: Any) -> PatternTable:
        check_bool(self.sparse_output, "sparse_output")
        return PatternTable(
            check_embeddings(
                self.order, delay, self.ties, self.nan_policy, MAX_TABLE_ORDER
            ),
            check_option(self.scaling, "scaling", SCALINGS),
            check_bool(self.pool_channels, "pool_channels"),
        )

    def _check_fit(self, epochs: Epochs) -> None:
        table = self._table(self._delay_at(epochs.description.sfreq))
        widest = max(table.embeddings)
        epochs.check_length(*widest.min_length())
        widest.warn_if_undersampled(int(epochs.lengths.min()))

    def _transform(self, epochs: Epochs) -> Any:
        epochs = self._with_given_names(epochs)
        table = self._table(self._delay_at(epochs.description.sfreq))
        if not self.sparse_output:
            remedy = "Use sparse_output=True, pool_channels=True or a lower order"
            return table.dense(epochs, self.n_jobs, remedy)
        matrix = table.sparse(epochs, self.n_jobs)
        wants_array = get_config().get("sparse_interface") == "sparray"
        return sparse.csr_array(matrix) if wants_array else matrix

    def _columns(self, channels: Sequence[str]) -> Iterator[Column]:
        return self._table(self._delay_at(self.sfreq_)).columns(channels)
