"""What kernel ridges predict when some columns are shuffled among the epochs.

A Gaussian kernel is a product over the columns. So shuffling a few of them only
reorders the rows of their factor, and the others need no second look.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.metrics.pairwise import euclidean_distances

from .._engine._columns import Column
from .._utils._typing import Array
from ._learner import KernelModel


class Term:
    """One ridge's share of the scores of some epochs."""

    def __init__(self, ridge: KernelModel, rows: Array, weight: float) -> None:
        self.ridge, self.rows, self.dual = ridge, rows, weight * ridge.dual
        self.exponents = self._exponents(slice(None))
        self.usual = (np.exp(self.exponents) + 1) @ self.dual

    def _exponents(self, places: Array | slice) -> Array:
        pair = self.rows[:, places], self.ridge.landmarks[:, places]
        return -self.ridge.gamma * euclidean_distances(*pair, squared=True)

    def shuffled(self, places: Array, orders: Array) -> Array:
        if not places.size:
            return self.usual
        exponents = self._exponents(places)
        moved, kept = np.exp(exponents), np.exp(self.exponents - exponents)
        return np.array([(kept * moved[order] + 1) @ self.dual for order in orders])


class KernelShuffler:
    """`decide` turns the summed terms into labels. A view without a term is unused."""

    def __init__(
        self,
        columns: Mapping[Any, Sequence[Column]],
        terms: Mapping[Any, Term],
        n_targets: int,
        decide: Callable[[Array], Array],
    ) -> None:
        self.columns = [column for each in columns.values() for column in each]
        self.views = [view for view, each in columns.items() for _ in each]
        self.n_targets, self.decide = n_targets, decide
        self.terms = {self.views.index(view): term for view, term in terms.items()}

    def predict(self, groups: Sequence[Array], orders: Array) -> Iterator[Array]:
        return (self._predict(places, orders) for places in groups)

    def _predict(self, places: Array, orders: Array) -> Array:
        total = np.zeros((*orders.shape, self.n_targets))
        for first, term in self.terms.items():
            own = places[(places >= first) & (places < first + term.rows.shape[1])]
            total += term.shuffled(own - first, orders)
        return self.decide(total.reshape(orders.size, -1)).reshape(orders.shape)
