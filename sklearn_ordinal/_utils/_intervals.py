"""Bootstrap intervals over groups, such as patients."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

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
    sklearn_ordinal.detection.evaluate_events : Gives such scores.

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


def bootstrap_counts(n_groups: int, rng: np.random.Generator) -> Array:
    """Return how often each draw, a row, holds each group."""
    return rng.multinomial(n_groups, np.full(n_groups, 1 / n_groups), _N_DRAWS)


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


def score_columns(scores: Mapping[str, Score]) -> dict[str, list[Any]]:
    return {
        "score": list(scores),
        "value": [score.value for score in scores.values()],
        "95% from": [score.low for score in scores.values()],
        "to": [score.high for score in scores.values()],
    }
