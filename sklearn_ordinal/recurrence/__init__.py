"""Recurrence domains: regions of state space in which a signal lingers."""

from .._utils._docs import publish as _publish
from ._alignment import align_domains, hausdorff_distance
from ._domains import markov_utility, recurrence_domains
from ._epsilon import EpsilonSweep, choose_epsilon
from ._matrix import recurrence_grammar, recurrence_matrix
from ._segmenter import RecurrenceDomainSegmenter
from ._tree import SpanningTree, spanning_tree

__all__ = [
    "EpsilonSweep",
    "RecurrenceDomainSegmenter",
    "SpanningTree",
    "align_domains",
    "choose_epsilon",
    "hausdorff_distance",
    "markov_utility",
    "recurrence_domains",
    "recurrence_grammar",
    "recurrence_matrix",
    "spanning_tree",
]

_publish(__name__)
