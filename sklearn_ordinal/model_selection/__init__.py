"""From features to a result: searches, scores by subject, and tests of each feature."""

from .._engine._columns import describe_features
from .._utils._docs import publish as _publish
from .._utils._reports import Table
from ._compare import FeatureComparison, compare_features
from ._evaluate import evaluate
from ._evaluation import Evaluation
from ._intervals import Score, Scores
from ._search import FeatureSearchCV

__all__ = [
    "Evaluation",
    "FeatureComparison",
    "FeatureSearchCV",
    "Score",
    "Scores",
    "Table",
    "compare_features",
    "describe_features",
    "evaluate",
]

_publish(__name__)
