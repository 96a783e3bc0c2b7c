"""The estimator of coupling measures."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

import numpy as np

from .._data._description import Description
from .._engine._changes import as_fitted
from .._engine._windowed import WindowedTransformer
from .._utils._typing import Delay, Length, Measures, Names
from ._extractor import CouplingExtractor, check_channel_pairs, signal_pairs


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
        Points in a pattern, from 2 to 5.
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
