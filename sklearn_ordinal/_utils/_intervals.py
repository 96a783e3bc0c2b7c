"""Bootstrap intervals over groups, such as patients."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ._reports import Table
from ._typing import Array

_N_DRAWS = 2000


class Score(NamedTuple):
    """A score with its 95% interval, from drawing the groups with replacement.

    Attributes
    ----------
    value : float
        The score.
    low, high : float
        The ends of the interval; NaN if there is only one group.
    chance : float
        What guessing would give, or NaN where that has no meaning.

    See Also
    --------
    evaluate : Gives such scores.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import Score
    >>> float(Score(0.8, 0.7, 0.9, 0.5))
    0.8
    """

    value: float
    low: float
    high: float
    chance: float = float("nan")

    def __float__(self) -> float:
        return self.value


class Scores(dict):
    """`Score` objects by name, which print as a table.

    See Also
    --------
    Score : One of them.

    Examples
    --------
    >>> from sklearn_ordinal.model_selection import Score, Scores
    >>> Scores(auc=Score(0.8, 0.7, 0.9, 0.5))
    score  value  low  high  chance
    auc      0.8  0.7   0.9     0.5
    """

    def _table(self) -> Table:
        table = Table(score=list(self))
        for field in Score._fields:
            table[field] = [getattr(score, field) for score in self.values()]
        if np.isnan(table["chance"]).all():
            del table["chance"]
        return table

    def to_frame(self) -> Any:
        """Return them as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each score, under its name.
        """
        return self._table().to_frame().set_index("score")

    def __repr__(self) -> str:
        return repr(self._table())


def bootstrap_counts(n_groups: int, rng: np.random.Generator) -> Iterator[Array]:
    """Yield, for each draw, how often it holds each group."""
    for _ in range(_N_DRAWS):
        yield np.bincount(rng.integers(n_groups, size=n_groups), minlength=n_groups)


def with_interval(
    value: float, replicates: Array, n_groups: int, chance: float = np.nan
) -> Score:
    """Take the expanded percentile interval of the draws in which a score exists.

    The plain one is too narrow for few groups (Hesterberg, 2015).
    """
    known = replicates[~np.isnan(replicates)]
    if n_groups < 2 or not known.size:
        return Score(float(value), np.nan, np.nan, float(chance))
    width = stats.t.ppf(0.975, n_groups - 1) * np.sqrt(n_groups / (n_groups - 1))
    low, high = np.quantile(known, stats.norm.cdf([-width, width]))
    return Score(float(value), float(low), float(high), float(chance))
