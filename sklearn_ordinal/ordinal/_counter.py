"""The estimator that counts patterns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scipy import sparse
from sklearn import get_config

from .._data._epochs import Epochs
from .._engine._embedding import MAX_TABLE_ORDER, check_embeddings
from .._engine._transformers import StatelessTransformer
from .._utils._limits import check_size
from .._utils._params import check_bool, check_option
from .._utils._typing import Delay
from ._codes import pattern_labels
from ._counts import SCALINGS, PatternTable


class OrdinalPatternCounter(StatelessTransformer):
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

    Examples
    --------
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> OrdinalPatternCounter(order=3).fit_transform([[4, 7, 9, 10, 6, 11, 3, 5, 8, 2]])
    array([[0.375, 0.   , 0.125, 0.375, 0.125, 0.   ]])
    """

    _strict = False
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

    def _table(self) -> PatternTable:
        check_bool(self.sparse_output, "sparse_output")
        return PatternTable(
            check_embeddings(
                self.order, self.delay, self.ties, self.nan_policy, MAX_TABLE_ORDER
            ),
            check_option(self.scaling, "scaling", SCALINGS),
            check_bool(self.pool_channels, "pool_channels"),
        )

    def _check_fit(self, epochs: Epochs) -> None:
        widest = max(self._table().embeddings)
        epochs.check_length(*widest.min_length())
        widest.warn_if_undersampled(int(epochs.lengths.min()))

    def _transform(self, epochs: Epochs) -> Any:
        labels = self._name_channels(epochs.description, numbered=False)  # for messages
        epochs = replace(
            epochs, description=epochs.description._replace(channel_names=labels)
        )
        table = self._table()
        if not self.sparse_output:
            remedy = "Use sparse_output=True, pool_channels=True or a lower order"
            return table.dense(epochs, self.n_jobs, remedy)
        matrix = table.sparse(epochs, self.n_jobs)
        wants_array = get_config().get("sparse_interface") == "sparray"
        return sparse.csr_array(matrix) if wants_array else matrix

    def _column_names(self) -> list[str]:
        table = self._table()
        n_names = table.n_columns(self.n_channels_in_)
        check_size(100 * n_names, f"{n_names:,} column names", "Use a lower order")
        channels = self._name_channels(self._description, self._numbered)
        labels = pattern_labels(table.embeddings[0].order)
        return [
            f"{table.scaling}__{channel}__delay{embedding.delay}__{label}"
            for channel in (["pooled"] if table.pool_channels else channels)
            for embedding in table.embeddings
            for label in labels
        ]
