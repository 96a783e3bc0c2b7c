"""The choice of ε."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._data._epoch_array import carried_description
from .._data._opening import is_continuous
from .._data._reading import columns_of_series, read_epochs
from .._engine._course import as_epochs
from .._utils._messages import warn
from .._utils._parallel import run_tasks
from .._utils._params import check_int, check_option, check_real, is_sequence
from .._utils._typing import Array
from ._domains import DomainRule, as_tree, check_rule
from ._states import without_stimuli
from ._tree import SpanningTree, build_tree

CRITERIA = ("entropy", "markov")
_MAX_GRID = 100_000


class EpsilonSweep(NamedTuple):
    """A criterion along a grid of ε, and the ε that it picks.

    Attributes
    ----------
    epsilon : float
        The choice.
    grid : ndarray
        The candidates.
    criterion : ndarray
        The entropy or the Markov utility of each, averaged over epochs.

    See Also
    --------
    choose_epsilon : Returns it.

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.recurrence import choose_epsilon
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> choose_epsilon([x]).grid.shape
    (100,)
    """

    epsilon: float
    grid: Array
    criterion: Array


def check_grid(grid: Any) -> int | Array:
    if not is_sequence(grid):
        return check_int(grid, "epsilon_grid", high=_MAX_GRID)
    check_int(len(grid), "The size of epsilon_grid", high=_MAX_GRID)
    values = np.array([check_real(value, "epsilon_grid") for value in grid])
    if (np.diff(values) <= 0).any():
        raise ValueError("epsilon_grid must be strictly increasing.")
    return values


def _scores(rule: DomainRule, grid: Array, tree: SpanningTree) -> Array:
    return rule.sweep(tree, grid)[0]


def sweep_epsilon(
    trees: Sequence[SpanningTree],
    rule: DomainRule,
    criterion: str,
    quantile: float,
    grid: int | Array,
    n_jobs: int | None = None,
) -> EpsilonSweep:
    low, high = np.median([tree.lengths[[0, -1]] for tree in trees], axis=0)
    degenerate = isinstance(grid, int) and high <= low
    if isinstance(grid, int):
        grid = low + (high - low) * (np.arange(grid) + 0.5) / grid
    work = 5.0 * grid.size * sum(len(tree.edges) for tree in trees)
    scores = run_tasks(
        partial(_scores, rule, grid), trees, n_jobs=n_jobs, nanoseconds=work
    )
    entropy, utility = sum(scores, np.zeros((2, grid.size))) / len(trees)
    cumulative = np.cumsum(entropy)
    if degenerate or cumulative[-1] == 0:
        epsilon = np.nextafter(high, np.inf)
        warn(
            f"No epsilon on the grid parts the samples, so {epsilon:g} is used, which "
            "joins them all. Lower min_occupancy or min_dwell, or set epsilon.",
            UserWarning,
        )
    elif criterion == "entropy":
        epsilon = grid[np.searchsorted(cumulative, quantile * cumulative[-1])]
    else:
        epsilon = grid[np.argmax(utility)]
    return EpsilonSweep(
        float(epsilon), grid, entropy if criterion == "entropy" else utility
    )


class Chooser(NamedTuple):
    """A fixed ε, or the criterion that picks one."""

    epsilon: str | float
    quantile: float = 0.5
    grid: int | Array = 100

    def choose(
        self, trees: Sequence[SpanningTree], rule: DomainRule, n_jobs: int | None = None
    ) -> tuple:
        """Return ε, the grid and the criterion, which a fixed ε lacks."""
        if isinstance(self.epsilon, str):
            return sweep_epsilon(
                trees, rule, self.epsilon, self.quantile, self.grid, n_jobs
            )
        return self.epsilon, None, None


def choose_epsilon(
    X: Any,
    criterion: str = "entropy",
    *,
    quantile: float = 0.5,
    epsilon_grid: Any = 100,
    min_dwell: int = 2,
    min_occupancy: float = 0.05,
) -> EpsilonSweep:
    """Score a grid of ε from one spanning tree for each epoch, and pick one.

    Parameters
    ----------
    X : epochs, or a list of SpanningTree
        In any form that the estimators take, or one recording. The rows of a 2-D
        array without channel names are epochs of one channel, so pass `[x]` if they
        are the channels of one signal. A data frame of samples must be an
        `io.Recording` or an array first.
    criterion : {"entropy", "markov"}, default="entropy"
        "entropy" takes the entropy of the labels as a weight along the grid, and
        picks its `quantile`. "markov" picks the largest `markov_utility`.
    %(quantile)s
    %(epsilon_grid)s
    %(min_dwell)s
    %(min_occupancy)s

    Returns
    -------
    epsilon, grid, criterion : EpsilonSweep
        A named tuple.

    See Also
    --------
    sklearn_ordinal.plotting.plot_epsilon_sweep : Draws the domains at each ε.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> from sklearn_ordinal.recurrence import choose_epsilon
    >>> x = make_heteroclinic().data[0]  # simulated
    >>> round(choose_epsilon([x]).epsilon, 3)
    0.017
    """
    options = (
        check_rule(min_dwell, min_occupancy),
        check_option(criterion, "criterion", CRITERIA),
        check_real(quantile, "quantile", 0, 1),
        check_grid(epsilon_grid),
    )
    if isinstance(X, list) and X and isinstance(X[0], SpanningTree):
        return sweep_epsilon([as_tree(tree) for tree in X], *options)
    if hasattr(X, "columns") and not columns_of_series(X):
        raise ValueError(
            "X is a data frame, in which time could run either way. Pass "
            "io.Recording(X) if its columns are the channels of one signal, or "
            "X.to_numpy() if its rows are epochs."
        )
    description = carried_description(X) if getattr(X, "ndim", 0) == 2 else None
    has_channels = description and len(description.channel_names or ()) > 1
    if is_continuous(X) or has_channels:
        X = [X]
    epochs = without_stimuli(read_epochs(as_epochs(X)))
    epochs.check_length(2, "A spanning tree")
    epochs.check_samples(allow_nan=False)
    return sweep_epsilon([build_tree(x) for x in epochs.floats()], *options)
