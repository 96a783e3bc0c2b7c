"""The estimator of recurrence domains."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from .._data._epochs import Epochs
from .._engine._base import SeriesTransformer
from .._engine._columns import Column, channels_or_none
from .._engine._course import as_epochs
from .._utils._limits import check_output_size
from .._utils._memo import remembered
from .._utils._messages import warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import (
    check_bool,
    check_int,
    check_nan_policy,
    check_option,
    check_options,
    check_real,
)
from .._utils._typing import Array, Length, Names
from . import _weak_results
from ._alignment import (
    Aligner,
    Exemplars,
    as_rows,
    check_aligner,
    mean_states,
    stack_shapes,
)
from ._domains import DomainRule, check_rule
from ._epsilon import CRITERIA, Chooser, check_grid
from ._measures import MEASURES, Runs
from ._states import (
    StateSpace,
    Templates,
    residual_whitener,
    spatial_pca,
    visit_means,
    without_stimuli,
)
from ._tree import SpanningTree, build_tree


class RecurrenceDomainSegmenter(SeriesTransformer):
    """Find the states in which a signal lingers, and describe epochs by their visits.

    Each epoch is cut into recurrence domains and transients, and `fit` matches the
    domains across epochs (beim Graben & Hutt, 2015). Unseen epochs are labelled with
    what `fit` learnt and nothing else. Remove baselines first: domains are matched
    by their direction from the origin.

    On raw EEG, states hardly ever recur. For trials that are locked to an event, set
    `alignment="template"`. For a long recording, pass its `TimeCourse` as the epoch.
    Domains of EEG do not carry from one person to another.

    Parameters
    ----------
    epsilon : {"entropy", "markov"} or float, default="entropy"
        Samples closer than ε are linked. Give it in the units of the signal, or name
        the criterion of `choose_epsilon`.
    %(quantile)s
    %(epsilon_grid)s
    %(min_dwell)s
    %(min_occupancy)s
    %(theta)s
    alignment : {"hausdorff", "centroid", "template"}, default="hausdorff"
        Compare all their samples, or only their means, which bears more noise.
        "template" segments only the average of the training epochs. Each visit to a
        domain there is a template, and every epoch passes through all of them in order.
    max_domains : int, default=10
        Keep this many shared domains, or this many of the longest templates.
    rank_by : {"samples", "epochs"}, default="samples"
        Keep the shared domains with the most samples, or those in the most epochs.
    per_epoch : bool, default=False
        Let the criterion choose an ε for each epoch, seen or unseen, on its own.
    measures : str or sequence of str, \
    default=("occupancy", "dwell", "visits", "transitions")
        The share of time with each label, the mean length of a visit, visits for
        each sample, and the share of each step from domain to domain. Two more suit
        templates: "amplitude" is each channel's mean in each domain, and "onset" the
        first sample of each. An absent domain gives 0 and the number of samples.
    n_components : int, default=None
        First reduce the channels by a PCA. Use it for many noisy channels.
    dimension : int, default=1
        Embed the series in this many delayed copies, as a single channel needs.
        Labels then belong to the first sample of each vector.
    delay : int or str, default=1
        Samples from one copy to the next, or a duration such as "16ms".
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" leaves out the samples at which any channel is NaN, as in the time course
        of a cleaned recording. They get the label -2, and count in no measure.
    channel_names : sequence of str, default=None
        Names for the columns of "amplitude".
    n_jobs : int, default=None
        Number of jobs over epochs, as in joblib.
    %(verbose)s

    Attributes
    ----------
    epsilon_ : float, or ndarray of shape (n_epochs,)
        The ε in use, or with `per_epoch` that of each training epoch.
    epsilon_grid_, criterion_ : ndarray or None
        The candidates and their scores, with `per_epoch` a row for each epoch; None
        for a fixed ε.
    n_domains_ : int
        Number of shared domains. It can differ between folds, and be 0.
    labels_ : ndarray of shape (n_epochs, n_times), or a list if lengths differ
        `segment` of the training epochs.
    domain_centers_ : ndarray of shape (n_domains, n_dimensions)
        The mean state of each shared domain, which is its template.
    exemplars_ : list of ndarray of shape (n_points, n_dimensions)
        The training domains, scaled to unit length. These are training samples.
        With templates the list is empty.
    exemplar_labels_ : ndarray
        The shared domain of each.
    whitener_ : ndarray of shape (n_dimensions, n_dimensions) or None
        With templates, distances are measured after this matrix, which whitens the
        training epochs' deviations from their average.
    mean_, components_ : ndarray or None
        The PCA, if there is one.
    %(input_attributes)s

    See Also
    --------
    RecurrenceFeatures : Recurrence quantification of single channels.
    sklearn_ordinal.recurrence.compare_domains : Tests labels between conditions.
    sklearn_ordinal.recurrence.domain_events : Turns labels into events.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal import RecurrenceDomainSegmenter
    >>> from sklearn_ordinal.datasets import make_heteroclinic
    >>> X = make_heteroclinic().data
    >>> segmenter = RecurrenceDomainSegmenter().fit(X)
    >>> segmenter.n_domains_, round(segmenter.epsilon_, 3)
    (3, 0.017)
    """

    labels_: Any
    domain_centers_: Array

    _learnt_with = (
        "min_dwell",
        "min_occupancy",
        "theta",
        "alignment",
        "dimension",
        "delay",
    )
    whitener_: Array | None
    _own_choice: tuple | None  # the criterion, quantile and grid of `per_epoch`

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
        rank_by: str = "samples",
        per_epoch: bool = False,
        measures: Names = ("occupancy", "dwell", "visits", "transitions"),
        n_components: int | None = None,
        dimension: int = 1,
        delay: Length = 1,
        nan_policy: str = "raise",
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
        self.rank_by = rank_by
        self.per_epoch = per_epoch
        self.measures = measures
        self.n_components = n_components
        self.dimension = dimension
        self.delay = delay
        self.nan_policy = nan_policy
        self.channel_names = channel_names
        self.n_jobs = n_jobs
        self.verbose = verbose

    def segment(self, X: Any, *, aligned: bool = True) -> Any:
        """Label each sample with its domain.

        Parameters
        ----------
        X : array-like, list of arrays or of time courses, or mne.Epochs
            Epochs with the channels seen in `fit`.
        aligned : bool, default=True
            If False, each epoch numbers its own domains by first appearance, and no
            template is used.

        Returns
        -------
        labels : ndarray of shape (n_epochs, n_times), or a list if lengths differ
            Shared domains from 1, 0 for transients, -1 for a domain that matches none
            of those learnt, and -2 for omitted samples.
        """
        return as_rows(list(self._segment(self._read_like_fit(X), aligned)))

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        return super()._read(as_epochs(X), units)

    def _read_for_fit(self, X: Any) -> Epochs:
        return without_stimuli(super()._read_for_fit(X))

    def _read_like_fit(self, X: Any) -> Epochs:
        return without_stimuli(super()._read_like_fit(X))

    def _fit(self, epochs: Epochs) -> None:
        rule, aligner = self._rule_and_aligner()
        self._measures()
        chooser = self._chooser(aligner)
        space = self._learn_space(epochs)
        if aligner.alignment == "template":
            choice = self._fit_templates(epochs, space, rule, chooser)
        else:
            bridging, bridged = space.across_gaps(epochs)
            choice = self._fit_domains(bridged, bridging, rule, chooser, aligner)
            self.labels_ = as_rows([*_without_bridges(space, self.labels_, epochs)])
        self.epsilon_, self.epsilon_grid_, self.criterion_ = choice
        self.mean_, self.components_ = space.mean, space.components
        self.n_domains_ = len(self.domain_centers_)
        self._own_choice = tuple(chooser) if self.per_epoch else None

    def _fit_domains(
        self,
        epochs: Epochs,
        space: StateSpace,
        rule: DomainRule,
        chooser: Chooser,
        aligner: Aligner,
    ) -> tuple:
        trees = list(self._map(partial(_tree, space), epochs))
        if self.per_epoch:
            each = [chooser.choose([tree], rule) for tree in trees]
            choice = tuple(map(np.array, zip(*each, strict=True)))
        else:
            choice = chooser.choose(trees, rule, self.n_jobs)
        epsilons = np.broadcast_to(choice[0], len(trees))
        found = [
            aligner.describe(space.states(epoch), rule.labels(tree, epsilon))
            for epoch, tree, epsilon in zip(epochs.data, trees, epsilons, strict=True)
        ]
        shared, labels = aligner.share(found)
        if not _is_too_wide(chooser, trees):
            _weak_results.warn_if_few(shared.max(initial=0), float(np.median(epsilons)))
            _weak_results.warn_if_unshared(labels)
            _weak_results.warn_if_nothing_recurs(trees, epsilons)
        if chooser.epsilon == "markov":
            _weak_results.warn_if_markov_drops_most(rule, trees, epsilons)

        domains = [domain for epoch in found for domain in epoch.domains]
        self.labels_ = as_rows(list(map(space.in_place, labels, epochs.data)))
        self.whitener_ = None
        self.exemplars_ = [domains[index].shape for index in np.flatnonzero(shared > 0)]
        self.exemplar_labels_ = shared[shared > 0]
        width = len(space.states(epochs.data[0]))
        self.domain_centers_ = mean_states(domains, shared, width)
        return choice

    def _fit_templates(
        self, epochs: Epochs, space: StateSpace, rule: DomainRule, chooser: Chooser
    ) -> tuple:
        if np.ptp(epochs.lengths):
            raise ValueError(
                'alignment="template" averages the epochs, so they must be equally '
                f"long; got {epochs.lengths.min()} to {epochs.lengths.max()} samples."
            )
        average = reduce(np.add, map(space.states, epochs.data)) / len(epochs)
        tree = remembered(build_tree, average)
        choice = chooser.choose([tree], rule)
        labels = rule.labels(tree, choice[0])
        templates = Templates(
            visit_means(average, labels, rule.min_dwell, self.max_domains),
            residual_whitener(map(space.states, epochs.data), average),
        )
        if not _is_too_wide(chooser, [tree]):
            _weak_results.warn_if_few(len(templates.means), choice[0])
        if chooser.epsilon == "markov":
            _weak_results.warn_if_markov_drops_most(rule, [tree], np.array(choice[:1]))
        self.labels_ = as_rows([*self._follow(epochs, space, templates)])
        self.exemplars_ = []
        self.exemplar_labels_ = np.empty(0, int)
        self.domain_centers_, self.whitener_ = templates
        return choice

    def _fit_transform(self, epochs: Epochs) -> Array:
        self._fit(epochs)
        return self._features(self.labels_, epochs)

    def _transform(self, epochs: Epochs) -> Array:
        return self._features(self._segment(epochs), epochs)

    def _rule_and_aligner(self) -> tuple[DomainRule, Aligner]:
        return (
            check_rule(self.min_dwell, self.min_occupancy),
            check_aligner(
                self.alignment, self.theta, self.max_domains, self.rank_by, "template"
            ),
        )

    def _chooser(self, aligner: Aligner) -> Chooser:
        automatic = isinstance(self.epsilon, str)
        can_choose_each = automatic and aligner.alignment != "template"
        if check_bool(self.per_epoch, "per_epoch") and not can_choose_each:
            raise ValueError(
                "per_epoch=True needs a criterion as epsilon, and an alignment other "
                'than "template", which segments only the average.'
            )
        return Chooser(
            check_option(self.epsilon, "epsilon", CRITERIA)
            if automatic
            else check_real(self.epsilon, "epsilon"),
            check_real(self.quantile, "quantile", 0, 1),
            check_grid(self.epsilon_grid),
        )

    def _measures(self) -> tuple[str, ...]:
        return check_options(self.measures, "measures", MEASURES)

    def _space(
        self, epochs: Epochs, mean: Array | None = None, components: Array | None = None
    ) -> StateSpace:
        omit_nan = check_nan_policy(self.nan_policy)
        if omit_nan and self.alignment == "template":
            raise ValueError(
                'alignment="template" averages whole epochs, so it cannot take '
                'nan_policy="omit". Drop the epochs that hold NaN.'
            )
        if self.alignment == "template":
            epochs.refuse_gaps("a template")
        dimension = check_int(self.dimension, "dimension")
        delay = check_int(self._delay_at(epochs.description.sfreq), "delay")
        return StateSpace(dimension, delay, mean, components, omit_nan)

    def _learn_space(self, epochs: Epochs) -> StateSpace:
        space, width = self._space(epochs), epochs.n_channels
        if self.n_components is not None:
            width = check_int(self.n_components, "n_components", high=width)
        space.check(epochs)
        if width * space.dimension == 1 and self.alignment != "template":
            warn(
                "With one channel and dimension=1, alignment sees only the sign of the "
                "signal. Set dimension to 2 or more.",
                UserWarning,
            )
        if self.n_components is None:
            return space
        return self._space(epochs, *spatial_pca(epochs, width))

    def _map(
        self, function: Callable[[Array], Any], epochs: Epochs, nanoseconds: int = 0
    ) -> Iterator[Any]:
        """Run on each epoch, at so much a sample, or else at the cost of its tree."""
        work = epochs.size * (nanoseconds or min(float(epochs.lengths.max()), 5000) / 4)
        results = run_tasks(function, epochs.data, n_jobs=self.n_jobs, nanoseconds=work)
        return progress(results, total=len(epochs), unit="epoch", verbose=self.verbose)

    def _segment(self, epochs: Epochs, aligned: bool = True) -> Iterator[Array]:
        fitted = self._as_fitted()
        space = fitted._space(epochs, self.mean_, self.components_)
        space.check(epochs)
        if len(space.states(epochs.data[0])) != self.domain_centers_.shape[1]:
            raise ValueError(
                "dimension changed before this was stored. Call fit again."
            )
        if aligned and self.whitener_ is not None:
            return self._follow(
                epochs, space, Templates(self.domain_centers_, self.whitener_)
            )
        exemplars = Exemplars(*stack_shapes(self.exemplars_), self.exemplar_labels_)
        # Each epoch chooses its ε as in training, or else takes the fitted one.
        chooser = Chooser(*self._own_choice or (self.epsilon_,))
        rule, aligner = fitted._rule_and_aligner()
        known = exemplars if aligned else None
        bridging, bridged = space.across_gaps(epochs)
        label = partial(_label, bridging, rule, aligner, chooser, known)
        return _without_bridges(space, self._map(label, bridged), epochs)

    def _follow(
        self, epochs: Epochs, space: StateSpace, templates: Templates
    ) -> Iterator[Array]:
        count = len(templates.means)
        reach = (space.dimension - 1) * space.delay
        epochs.check_length(count + reach, f"A path through {count} templates")
        return self._map(partial(_path, space, templates), epochs, 5 * count)

    def _features(self, labels: Any, epochs: Epochs) -> Array:
        measures = [MEASURES[name].compute for name in self._measures()]
        n_columns = len(self._columns([""] * epochs.n_channels))
        check_output_size(len(epochs), n_columns, "Lower max_domains")
        out = np.zeros((len(epochs), n_columns))
        for index, (row, sequence) in enumerate(zip(out, labels, strict=True)):
            seams = epochs.seams.get(index, np.empty(0, np.int64))
            runs = Runs.of(sequence, self.n_domains_, epochs.data[index], seams)
            values = np.concatenate([measure(runs) for measure in measures])
            row[: values.size] = values
        return out

    def _columns(self, channels: Sequence[str]) -> list[Column]:
        domains = [f"domain{index + 1}" for index in range(self.n_domains_)]
        columns = [
            Column(name, channel, variant=variant)
            for name in self._measures()
            for channel in channels_or_none(channels, MEASURES[name].per_channel)
            for variant in MEASURES[name].variants(domains)
        ]
        return columns or [Column("no_domain")]  # a classifier needs at least one


def _is_too_wide(chooser: Chooser, trees: list[SpanningTree]) -> bool:
    if isinstance(chooser.epsilon, str):
        return False
    return _weak_results.warn_if_all_is_joined(trees, chooser.epsilon)


def _without_bridges(
    space: StateSpace, labels: Iterable[Array], epochs: Epochs
) -> Iterator[Array]:
    for index, row in enumerate(labels):
        seams = epochs.seams.get(index)
        yield row if seams is None else space.without_bridges(row, seams)


def _tree(space: StateSpace, epoch: Array) -> SpanningTree:
    return remembered(build_tree, space.states(epoch))


def _path(space: StateSpace, templates: Templates, epoch: Array) -> Array:
    return templates.label(space.states(epoch))


def _label(
    space: StateSpace,
    rule: DomainRule,
    aligner: Aligner,
    chooser: Chooser,
    exemplars: Exemplars | None,
    epoch: Array,
) -> Array:
    x = space.states(epoch)
    tree = remembered(build_tree, x)
    labels = rule.labels(tree, chooser.choose([tree], rule)[0])
    if exemplars is not None:
        labels = aligner.match(aligner.describe(x, labels), exemplars)
    return space.in_place(labels, epoch)
