"""Warnings about segmentations that mean less than they seem to."""

from collections.abc import Sequence

import numpy as np

from .._utils._messages import warn
from .._utils._typing import Array
from ._alignment import UNMATCHED
from ._domains import DomainRule
from ._tree import SpanningTree

_RARE = 0.01  # of the links
_NEARLY_ALL = 0.9  # of a domain's time, if all epochs were equally long


def warn_if_few(n_domains: int, epsilon: float) -> None:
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


def warn_if_all_is_joined(trees: Sequence[SpanningTree], epsilon: float) -> bool:
    """Say, and return, whether a given ε leaves nothing to tell apart."""
    longest = max(tree.lengths[-1] for tree in trees)
    if epsilon > longest:
        warn(
            f"epsilon={epsilon:g} exceeds every distance between neighbouring states, "
            f"of which the largest is {longest:.3g}, so each epoch is one domain. It "
            'has the unit of the signal: lower it, or let epsilon="entropy" choose it.',
            UserWarning,
        )
    return epsilon > longest


def warn_if_unshared(labels: Sequence[Array]) -> None:
    unmatched = np.mean(np.concatenate(labels) == UNMATCHED)
    if unmatched > 0.5:
        warn(
            f"{unmatched:.0%} of the training samples are unmatched. For many noisy "
            'channels set n_components or alignment="centroid"; or else raise theta '
            "or max_domains.",
            UserWarning,
        )
    size = max(row.max(initial=0) for row in labels) + 1
    counts = np.array([np.bincount(row[row > 0], minlength=size)[1:] for row in labels])
    shares = counts / np.array(list(map(len, labels)))[:, None]
    lone = np.sum(shares.max(axis=0) >= _NEARLY_ALL * shares.sum(axis=0))
    if len(labels) > 1 and 2 * lone > size - 1:
        warn(
            f"{lone} of the {size - 1} kept domains occur in one epoch only, or nearly "
            "so, and say little about others. If the epochs are several people's "
            "recordings, the domains tell the person: for states across people, use "
            'k-means or PatternClustering. Otherwise set rank_by="epochs", or for '
            'trials that are locked to an event, alignment="template".',
            UserWarning,
        )


def warn_if_nothing_recurs(trees: Sequence[SpanningTree], epsilons: Array) -> None:
    links = [
        tree.edges[: tree.lengths.searchsorted(e)]
        for tree, e in zip(trees, epsilons, strict=True)
    ]
    lags = abs(np.diff(np.concatenate(links).astype(np.int64)))
    n_returns = np.sum(lags > 1)
    if lags.size >= 1 / _RARE and n_returns < _RARE * lags.size:
        warn(
            f"Only {n_returns} of the {lags.size:,} links below epsilon are "
            "recurrences; the others join neighbours in time. The domains therefore "
            "only mark where the signal moves slowly. For trials that are locked to an "
            'event, set alignment="template". For a long recording, pass a time '
            "course.",
            UserWarning,
        )


def warn_if_markov_drops_most(
    rule: DomainRule, trees: Sequence[SpanningTree], epsilons: Array
) -> None:
    def transient(rule: DomainRule) -> float:
        labels = list(map(rule.labels, trees, epsilons))
        return float(np.mean(np.concatenate(labels) == 0))

    if (share := transient(rule)) > 0.5 and rule.min_occupancy:
        without = transient(rule._replace(min_occupancy=0))
        warn(
            f'With epsilon="markov", {share:.0%} of the samples are transient, and '
            f"with min_occupancy=0 at that epsilon {without:.0%}. The criterion "
            "favours many short domains, so lower min_occupancy or use "
            'epsilon="entropy".',
            UserWarning,
        )
