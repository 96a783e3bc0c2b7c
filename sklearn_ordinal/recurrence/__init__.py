"""The states in which a signal lingers, how it returns, and where it changes."""

from .._utils._docs import publish as _publish
from ._alignment import align_domains, hausdorff_distance
from ._change_points import ChangePointSegmenter
from ._comparison import DomainComparison, compare_domains
from ._domains import domain_events, markov_utility, recurrence_domains
from ._epsilon import EpsilonSweep, choose_epsilon
from ._features import RecurrenceFeatures
from ._matrix import recurrence_grammar, recurrence_matrix
from ._segmenter import RecurrenceDomainSegmenter
from ._tree import SpanningTree, spanning_tree

__all__ = [
    "ChangePointSegmenter",
    "DomainComparison",
    "EpsilonSweep",
    "RecurrenceDomainSegmenter",
    "RecurrenceFeatures",
    "SpanningTree",
    "align_domains",
    "choose_epsilon",
    "compare_domains",
    "domain_events",
    "hausdorff_distance",
    "markov_utility",
    "recurrence_domains",
    "recurrence_grammar",
    "recurrence_matrix",
    "spanning_tree",
]

_publish(__name__)
