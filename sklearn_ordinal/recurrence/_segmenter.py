"""The estimator of recurrence domains."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._data._epochs import Epochs
from .._engine._transformers import SeriesTransformer
from .._utils._limits import check_output_size
from .._utils._memo import remembered
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_option, check_options, check_real
from .._utils._typing import Array, Names
from .._utils._warnings import warn
from ._alignment import (
    UNMATCHED,
    Aligner,
    Exemplars,
    as_rows,
    check_aligner,
    mean_states,
    stack,
)
from ._domains import DomainRule, check_rule
from ._epsilon import CRITERIA, check_grid, sweep_epsilon
from ._measures import MEASURES, Runs
from ._states import StateSpace, spatial_pca
from ._tree import SpanningTree, build_tree


class RecurrenceDomainSegmenter(SeriesTransformer):
    """Find the states in which a signal lingers, and describe epochs by their visits.

    Each epoch is cut into recurrence domains and transients, and `fit` matches the
    domains across epochs (beim Graben & Hutt, 2015). Unseen epochs are labelled with
    what `fit` learnt and nothing else. Remove baselines first: domains are matched
    by their direction from the origin.

    Parameters
    ----------
    epsilon : {"entropy", "markov"} or float, default="entropy"
        Samples closer than ε are linked. Give it in the units of the signal, or name
        the criterion of `choose_epsilon`.
    quantile : float, default=0.5
        For "entropy": the share of the criterion's area that lies below ε.
    epsilon_grid : int or array-like, default=100
        The candidates, or how many to spread between the median shortest and the
        median longest edge of the epochs' spanning trees.
    min_dwell : int, default=2
        A domain holds at least this many consecutive samples.
    min_occupancy : float, default=0.05
        A domain holds at least this share of its epoch.
    theta : float, default=0.7
        Domains are the same if their distance, on the unit sphere, is below it.
    alignment : {"hausdorff", "centroid"}, default="hausdorff"
        Compare all their samples, or only their means, which bears more noise.
    max_domains : int, default=10
        Keep this many shared domains, those with the most samples.
    measures : str or sequence of str, \
default=("occupancy", "dwell", "visits", "transitions")
        The share of time with each label, the mean length of a visit, visits for
        each sample, and the share of each step from domain to domain.
    n_components : int, default=None
        First reduce the channels by a PCA. Use it for many noisy channels.
    dimension, delay : int, default=1
        Embed the series in this many delayed copies, as a single channel needs.
        Labels then belong to the first sample of each vector.
    channel_names : sequence of str, default=None
        Stored as `channel_names_`.
    n_jobs : int, default=None
        Number of jobs over epochs, as in joblib.
    %(verbose)s

    Attributes
    ----------
    epsilon_ : float
        The ε in use.
    epsilon_grid_, criterion_ : ndarray or None
        The candidates and their scores; None for a fixed ε.
    n_domains_ : int
        Number of shared domains. It can differ between folds, and be 0.
    labels_ : ndarray of shape (n_epochs, n_times), or a list if lengths differ
        `segment` of the training epochs.
    domain_centers_ : ndarray of shape (n_domains, n_dimensions)
        The mean state of each shared domain.
    exemplars_ : list of ndarray of shape (n_points, n_dimensions)
        The training domains, scaled to unit length. These are training samples.
    exemplar_labels_ : ndarray
        The shared domain of each.
    mean_, components_ : ndarray or None
        The PCA, if there is one.
    %(input_attributes)s

    Examples
    --------
    >>> from sklearn_ordinal import RecurrenceDomainSegmenter
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> X = make_heteroclinic().data
    >>> segmenter = RecurrenceDomainSegmenter().fit(X)
    >>> segmenter.n_domains_, round(segmenter.epsilon_, 3)
    (3, 0.017)
    """

    _strict = False
    _learnt_with = (
        "min_dwell",
        "min_occupancy",
        "theta",
        "alignment",
        "dimension",
        "delay",
    )

    def __init__(
        self,
        epsilon: str | float = "entropy",
        quantile: float = 0.5,
        *,
        epsilon_grid: Any = 100,
        min_dwell: int = 2,
        min_occupancy: float = 0.05,
        theta: float = 0.7,
        alignment: str = "hausdorff",
        max_domains: int = 10,
        measures: Names = ("occupancy", "dwell", "visits", "transitions"),
        n_components: int | None = None,
        dimension: int = 1,
        delay: int = 1,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.epsilon = epsilon
        self.quantile = quantile
        self.epsilon_grid = epsilon_grid
        self.min_dwell = min_dwell
        self.min_occupancy = min_occupancy
        self.theta = theta
        self.alignment = alignment
        self.max_domains = max_domains
        self.measures = measures
        self.n_components = n_components
        self.dimension = dimension
        self.delay = delay
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def segment(self, X: Any, *, aligned: bool = True) -> Any:
        """Label each sample with its domain.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            Epochs with the channels seen in `fit`.
        aligned : bool, default=True
            If False, each epoch numbers its own domains by first appearance.

        Returns
        -------
        labels : ndarray of shape (n_epochs, n_times), or a list if lengths differ
            Shared domains from 1, 0 for transients, and -1 for a domain that matches
            none of those learnt.
        """
        return as_rows(list(self._segment(self._read_like_fit(X), aligned)))

    def _fit(self, epochs: Epochs) -> None:
        rule, aligner = self._rules()
        self._measures()
        options = (
            check_real(self.quantile, "quantile", 0, 1),
            check_grid(self.epsilon_grid),
        )
        automatic = isinstance(self.epsilon, str)
        if automatic:
            criterion = check_option(self.epsilon, "epsilon", CRITERIA)
        else:
            choice: Any = check_real(self.epsilon, "epsilon"), None, None
        space = self._learn_space(epochs)

        trees = list(self._map(partial(_tree, space), epochs))
        if automatic:
            choice = sweep_epsilon(trees, rule, criterion, *options, self.n_jobs)
        found = [
            aligner.describe(space.states(epoch), rule.labels(tree, choice[0]))
            for epoch, tree in zip(epochs.data, trees, strict=True)
        ]
        shared, labels = aligner.share(found)
        _warn_if_poor(shared, labels, choice[0])

        domains = [domain for epoch in found for domain in epoch.domains]
        self.epsilon_, self.epsilon_grid_, self.criterion_ = choice
        self.mean_, self.components_ = space.mean, space.components
        self.n_domains_ = int(shared.max(initial=0))
        self.labels_ = as_rows(labels)
        self.exemplars_ = [domains[index].shape for index in np.flatnonzero(shared > 0)]
        self.exemplar_labels_ = shared[shared > 0]
        width = len(space.states(epochs.data[0]))
        self.domain_centers_ = mean_states(domains, shared, width)

    def _fit_transform(self, epochs: Epochs) -> Array:
        self._fit(epochs)
        return self._features(self.labels_, len(epochs))

    def _transform(self, epochs: Epochs) -> Array:
        return self._features(self._segment(epochs), len(epochs))

    def _rules(self) -> tuple[DomainRule, Aligner]:
        return (
            check_rule(self.min_dwell, self.min_occupancy),
            check_aligner(self.alignment, self.theta, self.max_domains),
        )

    def _measures(self) -> tuple[str, ...]:
        return check_options(self.measures, "measures", MEASURES)

    def _space(self, *pca: Any) -> StateSpace:
        return StateSpace(
            check_int(self.dimension, "dimension"), check_int(self.delay, "delay"), *pca
        )

    def _learn_space(self, epochs: Epochs) -> StateSpace:
        space, width = self._space(), epochs.n_channels
        if self.n_components is not None:
            width = check_int(self.n_components, "n_components", high=width)
        space.check(epochs)
        if width * space.dimension == 1:
            warn(
                "With one channel and dimension=1, alignment sees only the sign of the "
                "signal. Set dimension to 2 or more.",
                UserWarning,
            )
        return (
            space
            if self.n_components is None
            else self._space(*spatial_pca(epochs, width))
        )

    def _map(self, function: Callable[[Array], Any], epochs: Epochs) -> Iterator[Any]:
        work = epochs.size * min(float(epochs.lengths.max()), 5000) / 4
        results = run_tasks(function, epochs.data, n_jobs=self.n_jobs, nanoseconds=work)
        return progress(results, total=len(epochs), unit="epoch", verbose=self.verbose)

    def _segment(self, epochs: Epochs, aligned: bool = True) -> Iterator[Array]:
        fitted = self._as_fitted()
        space = fitted._space(self.mean_, self.components_)
        space.check(epochs)
        if len(space.states(epochs.data[0])) != self.domain_centers_.shape[1]:
            raise ValueError(
                "dimension changed before this was stored. Call fit again."
            )
        exemplars = Exemplars(*stack(self.exemplars_), self.exemplar_labels_)
        settings = (
            space,
            *fitted._rules(),
            self.epsilon_,
            exemplars if aligned else None,
        )
        return self._map(partial(_label, *settings), epochs)

    def _features(self, labels: Any, n_epochs: int) -> Array:
        measures = [MEASURES[name].compute for name in self._measures()]
        n_columns = len(self._column_names())
        check_output_size(n_epochs, n_columns, "Lower max_domains")
        out = np.zeros((n_epochs, n_columns))
        for row, sequence in zip(out, labels, strict=True):
            runs = Runs.of(sequence, self.n_domains_)
            values = np.concatenate([measure(runs) for measure in measures])
            row[: values.size] = values
        return out

    def _column_names(self) -> list[str]:
        domains = [f"domain{index + 1}" for index in range(self.n_domains_)]
        names = [
            f"{m}__{c}" for m in self._measures() for c in MEASURES[m].columns(domains)
        ]
        return names or ["no_domain"]  # a classifier needs at least one column


def _tree(space: StateSpace, epoch: Array) -> SpanningTree:
    return remembered(build_tree, space.states(epoch))


def _label(
    space: StateSpace,
    rule: DomainRule,
    aligner: Aligner,
    epsilon: float,
    exemplars: Exemplars | None,
    epoch: Array,
) -> Array:
    x = space.states(epoch)
    labels = rule.labels(remembered(build_tree, x), epsilon)
    if exemplars is None:
        return labels
    return aligner.match(aligner.describe(x, labels), exemplars)


def _warn_if_poor(shared: Array, labels: list[Array], epsilon: float) -> None:
    n_domains = shared.max(initial=0)
    unmatched = np.mean(np.concatenate(labels) == UNMATCHED)
    if n_domains == 0:
        warn(
            f"No domain was found at epsilon={epsilon:g}, so the features are "
            "constant. Raise epsilon, or lower min_occupancy or min_dwell.",
            UserWarning,
        )
    elif n_domains == 1:
        warn(
            f"Only one shared domain was found at epsilon={epsilon:g}. Lower epsilon "
            "or theta, and remove any offset from the signal.",
            UserWarning,
        )
    if unmatched > 0.5:
        warn(
            f"{unmatched:.0%} of the training samples are unmatched. For many noisy "
            'channels set n_components or alignment="centroid"; or else raise theta '
            "or max_domains.",
            UserWarning,
        )
