"""From a spanning tree to domain labels, and the scores and events of such labels."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numba import uint32

from .._data._missing import refuse_missing_labels
from .._engine._course import TimeCourse
from .._events._annotations import Annotation
from .._kernels._entropy import entropy_of_weights
from .._utils import _limits
from .._utils._jit import frozen, jit
from .._utils._numbers import run_bounds
from .._utils._params import check_int, check_real
from .._utils._typing import Array
from ._tree import SpanningTree, spanning_tree

MISSING = -2  # the label of a sample with NaN


@jit
def _merge(edges: Array, parent: Array) -> None:
    """Join along `edges`, then point every sample at the earliest of its component."""
    for edge in range(len(edges)):
        a = uint32(edges[edge, 0])
        b = uint32(edges[edge, 1])
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[max(a, b)] = min(a, b)
    for t in range(parent.size):  # parents come earlier, so one pass is enough
        parent[t] = parent[parent[t]]


@jit
def _label(parent: Array, min_dwell: int, min_size: int, labels: Array) -> int:
    """Fill `labels` from merged components, and return the number of domains."""
    sizes = np.zeros(parent.size, np.uint32)
    dwells = np.zeros(parent.size, np.bool_)
    run, previous = 0, parent[0]
    for root in parent:
        run = run * (root == previous) + 1
        sizes[root] += 1
        dwells[root] |= run >= min_dwell
        previous = root
    n_domains = 0
    for t in range(parent.size):
        if dwells[t] & (sizes[t] >= min_size):  # only roots have a size
            n_domains += 1
            labels[t] = n_domains
        else:
            labels[t] = labels[parent[t]] * (parent[t] != t)
    return n_domains


@jit
def _score(labels: Array, n_domains: int) -> tuple[float, float]:
    """Return the entropy of the labels, and their Markov utility."""
    counts = np.zeros(n_domains + 1)
    stays = np.zeros(n_domains + 1)
    entries = np.zeros(n_domains + 1)
    exits = np.zeros(n_domains + 1)
    start = 0
    for t in range(1, labels.size + 1):
        if t == labels.size or labels[t] != labels[start]:
            label = labels[start]
            counts[label] += t - start
            stays[label] += t - start - 1
            entries[label] += start > 0 and labels[start - 1] == 0
            exits[label] += t < labels.size and labels[t] == 0
            start = t
    utility = 0.0 if counts[0] else 1.0
    for label in range(n_domains + 1):
        if counts[label]:
            utility += stays[label] / counts[label]
            exits[label] /= counts[label]
    if n_domains > 1:
        utility += (entropy_of_weights(entries) + entropy_of_weights(exits)) / np.log(
            n_domains
        )
    return entropy_of_weights(counts), utility / (n_domains + 3)


@jit
def _sweep(
    edges: Array,
    stops: Array,
    min_dwell: int,
    min_size: int,
    scores: Array,
    labels: Array,
) -> None:
    """Score the labels after each number of edges in `stops`, and leave the last."""
    parent = np.arange(len(edges) + 1).astype(np.uint32)
    done, score = -1, (0.0, 0.0)
    for index, stop in enumerate(stops):
        if stop > done:
            _merge(edges[max(done, 0) : stop], parent)
            done = stop
            score = _score(labels, _label(parent, min_dwell, min_size, labels))
        scores[index, 0], scores[index, 1] = score


class DomainRule(NamedTuple):
    """What a connected component needs to count as a domain."""

    min_dwell: int
    min_occupancy: float

    def sweep(self, tree: SpanningTree, epsilons: Any) -> tuple[Array, Array]:
        """Return entropies and Markov utilities as two rows, and the last labels."""
        stops = np.searchsorted(tree.lengths, epsilons, side="left")  # strictly below ε
        min_size = math.ceil(self.min_occupancy * (len(tree.edges) + 1) - 1e-9)
        edges = frozen(tree.edges, np.int64)
        labels = np.zeros(len(tree.edges) + 1, np.uint32)
        scores = np.empty((stops.size, 2))
        size = max(1, _limits.STEPS_AT_ONCE // (4 * labels.size))
        for first in range(0, stops.size, size):
            part = slice(first, first + size)
            _sweep(edges, stops[part], self.min_dwell, min_size, scores[part], labels)
        return scores.T, labels

    def labels(self, tree: SpanningTree, epsilon: float) -> Array:
        return self.sweep(tree, [epsilon])[1].astype(np.int64)


def check_rule(min_dwell: Any, min_occupancy: Any) -> DomainRule:
    return DomainRule(
        check_int(min_dwell, "min_dwell", high=2**62),
        check_real(min_occupancy, "min_occupancy", 0, 1, closed=True),
    )


def as_tree(x: Any) -> SpanningTree:
    if not isinstance(x, SpanningTree):
        return spanning_tree(x)
    edges, lengths = map(np.asarray, x)
    known = (
        edges.shape == (lengths.size, 2)
        and ((edges >= 0) & (edges <= len(edges))).all()
    )
    if not known or (np.diff(lengths) < 0).any():
        raise ValueError("This SpanningTree is not as spanning_tree() returns it.")
    return x


def recurrence_domains(
    x: Any, epsilon: float, *, min_dwell: int = 2, min_occupancy: float = 0.05
) -> Array:
    """Label each sample of one signal with its recurrence domain.

    Samples closer than `epsilon` are linked, and the connected components that are
    large and lasting enough are the domains. After beim Graben & Hutt (2015).

    Parameters
    ----------
    x : array-like of shape (n_channels, n_times) or (n_times,), or SpanningTree
        The signal, or its tree, which serves any number of calls.
    epsilon : float
        Samples are linked if their Euclidean distance is strictly below it.
    %(min_dwell)s
    %(min_occupancy)s

    Returns
    -------
    labels : ndarray of shape (n_times,)
        1, 2, ... in order of first appearance, and 0 for transients.

    See Also
    --------
    choose_epsilon : Picks `epsilon`.
    align_domains : Matches the domains of several epochs.

    References
    ----------
    %(beim_graben2015)s

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import recurrence_domains
    >>> recurrence_domains([0, 0, 3, 6, 6, 9, 0], epsilon=1)
    array([1, 1, 0, 2, 2, 0, 1])
    """
    rule = check_rule(min_dwell, min_occupancy)
    epsilon = check_real(epsilon, "epsilon")
    return rule.labels(as_tree(x), epsilon)


def check_labels(labels: Any, *, unmatched: bool = False) -> Array:
    refuse_missing_labels(labels, "labels", "samples")
    array = np.asarray(labels)
    integers = array.ndim == 1 and array.size and array.dtype.kind in "iu"
    if integers and array.min() == MISSING:
        raise ValueError(
            f"labels hold {MISSING}, for samples that were omitted as NaN, which this "
            "function cannot skip. Leave out those samples, or their epochs."
        )
    if not integers or array.min() < (-1 if unmatched else 0):
        also = " and -1 for unmatched samples" if unmatched else ""
        raise ValueError(
            f"labels must be a 1-D array of integers, 0 for transients{also}."
        )
    return array


def compact_labels(labels: Array) -> Array:
    """Number the domains from 1 without a gap; 0 stays 0, even if it is absent."""
    _, places = np.unique(np.r_[0, labels], return_inverse=True)
    return places[1:]


def markov_utility(labels: Any) -> float:
    """Score how much a segmentation looks like states joined by transients.

    With P the transition matrix of K domains and the transient 0, and h the entropy
    over ln K of a vector scaled to sum 1, this is
    (trace P + h(P[0, 1:]) + h(P[1:, 0])) / (K + 3).

    Parameters
    ----------
    labels : array-like of shape (n_times,)
        From `recurrence_domains`, or a row of a segmenter's `labels_`. Unmatched
        samples, labelled -1, count as transients.

    Returns
    -------
    utility : float
        From 0 to 1.

    See Also
    --------
    choose_epsilon : Can pick ε by it.

    Examples
    --------
    >>> from sklearn_ordinal.recurrence import markov_utility
    >>> round(markov_utility([0, 1, 1, 0, 2, 2, 0, 1, 1, 0]), 3)
    0.584
    """
    known = np.maximum(check_labels(labels, unmatched=True), 0)
    compact = compact_labels(known)
    _, utility = _score(compact.astype(np.uint32), int(compact.max()))
    return utility


def domain_events(labels: Any, course: TimeCourse) -> list[Annotation]:
    """Turn the domains of a time course into events, in seconds.

    Each visit to a domain is one event. It passes into the next halfway between the
    centres of their windows, and never spans a gap in the recording.

    Parameters
    ----------
    labels : array-like of shape (n_windows,)
        The domain of each window, such as a row of a segmenter's `labels_`.
    course : TimeCourse
        The windows that were labelled. It must know its sampling rate.

    Returns
    -------
    events : list of Annotation
        `(start, stop, "domain 1")` and so on. Transient and unmatched windows give
        none.

    See Also
    --------
    sklearn_ordinal.io.write_events : Saves them as a table.
    sklearn_ordinal.plotting.plot_traces : Draws them under the recording.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> from sklearn_ordinal.recurrence import domain_events
    >>> x = np.random.default_rng(0).normal(size=400)
    >>> course = OrdinalPatternCounter().time_course(x, window=100, sfreq=100)
    >>> [tuple(event) for event in domain_events([1, 1, 0, 2], course)]
    [(0.0, 2.0, 'domain 1'), (3.0, 4.0, 'domain 2')]
    """
    given = np.ma.filled(labels, MISSING)
    labels = check_labels(np.where(given == MISSING, 0, given), unmatched=True)
    if course.sfreq is None:
        raise ValueError("Events are in seconds, so pass sfreq= to time_course.")
    if labels.size != len(course):
        raise ValueError(
            f"labels must hold one label for each of the {len(course)} windows, got "
            f"{labels.size}. With dimension above 1, pad them with zeros at the end."
        )
    events = []
    duration = course.window / course.sfreq
    for part in course._runs():
        of_run, ends = labels[part], course.times[part]
        edges = np.r_[
            ends[0] - duration, (ends[1:] + ends[:-1] - duration) / 2, ends[-1]
        ].tolist()
        events += [
            Annotation(edges[first], edges[stop], f"domain {of_run[first]}")
            for first, stop in pairwise(run_bounds(of_run))
            if of_run[first] > 0
        ]
    return events
