"""From features to a result: searches, scores by subject, and tests of each feature."""

from .._engine._describing import describe_features
from .._utils._intervals import Score, Scores
from .._utils._public import publish as _publish
from .._utils._reports import Table
from ._compared import FeatureComparison
from ._comparison import compare_features
from ._evaluated import Evaluation
from ._evaluation import evaluate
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
