"""A surrogate test of a cross-validated score."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import is_classifier
from sklearn.model_selection import cross_val_score
from sklearn.utils.metadata_routing import get_routing_for_object

from .._data._epoch_array import with_subjects
from .._data._missing import refuse_missing_targets
from .._data._reading import read_epochs
from .._data._subjects import make_subjects
from .._engine._wrapping import Form
from .._utils._messages import warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_n_jobs, check_rng, check_verbose
from .._utils._typing import Array, Seed
from ..exceptions import CalibrationWarning
from ..model_selection._folds import folds_like_sklearn, known_groups, routing_splitter
from ._methods import Null, check_recipe
from ._observation import Trust
from ._sampling import epoch_rng
from ._significance import rank_pvalues

_TOLERATED_SHARE = 0.1


def surrogate_test_score(
    estimator: Any,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    cv: Any = None,
    scoring: Any = None,
    params: dict[str, Any] | None = None,
    method: str | Callable[..., Any] = "latent",
    n_surrogates: int = 99,
    joint: bool = True,
    max_iter: int = 100,
    match_ends: bool = True,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> tuple[float, Array, float]:
    """Test whether a model uses anything that surrogates lack.

    This is scikit-learn's `permutation_test_score` with the series replaced and the
    labels kept. With the default method, a small p says that the model uses more than
    the epochs' spectra and amplitude distributions. Each job holds one copy of `X`.

    Parameters
    ----------
    estimator : estimator
        A classifier or regressor of epochs, such as a Pipeline.
    X : array-like, list of arrays or mne.Epochs
        The epochs.
    y : array-like of shape (n_epochs,)
        The target.
    %(groups)s
    cv : int, splitter or iterable, default=None
        The folds, by default five, which hold whole subjects if those are known. All
        runs use the same.
    scoring : str or callable, default=None
        As for `sklearn.model_selection.cross_val_score`.
    params : dict, default=None
        Passed to `fit`. With metadata routing, it may hold `groups` too.
    method : str or callable, default="latent"
        The null hypothesis; see `make_surrogates`.
    n_surrogates : int, default=99
        How many sets of surrogates to score.
    %(joint)s
    %(max_iter)s
    %(match_ends)s
    %(random_state)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    score : float
        The mean score on the data.
    surrogate_scores : ndarray of shape (n_surrogates,)
        The same on each set of surrogates.
    pvalue : float
        (1 + the number of those that are at least as high) / (1 + n_surrogates).

    See Also
    --------
    sklearn_ordinal.SurrogateTest : Tests the features of each epoch.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_ordinal import OrdinalPatternCounter
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.surrogates import surrogate_test_score
    >>> X, y = make_seizure_eeg(1, 10, random_state=0, return_X_y=True)  # simulated
    >>> model = make_pipeline(OrdinalPatternCounter(3), SVC())
    >>> score, scores, p = surrogate_test_score(model, X, y, cv=2, n_surrogates=4)
    >>> scores.shape
    (4,)
    """
    recipe = check_recipe(method, joint, max_iter, match_ends)
    count = check_int(n_surrogates, "n_surrogates", high=10**7)
    n_jobs = check_n_jobs(n_jobs)
    verbose = check_verbose(verbose)
    epochs = read_epochs(X)
    recipe.check(epochs)
    refuse_missing_targets(y, groups)
    for_split = {}
    if params and get_config()["enable_metadata_routing"]:
        routing = get_routing_for_object(routing_splitter(cv))
        for_split = {name: params[name] for name in routing.consumes("split", params)}
    groups = for_split.pop("groups", groups)
    subjects = known_groups(groups, len(epochs), epochs.subjects)
    rows, stratifies = np.zeros(len(epochs)), is_classifier(estimator)
    folds = folds_like_sklearn(cv, rows, y, subjects, stratifies, **for_split)
    options = {
        "cv": folds,
        "scoring": scoring,
        "params": params or {},
        "error_score": "raise",
    }
    evaluate = partial(cross_val_score, estimator, y=y, **options)
    seed, *seeds = check_rng(random_state).integers(2**63, size=1 + count).tolist()
    nulls = [recipe.prepare(x, epoch_rng(seed, x)) for x in epochs.floats()]
    carried = (
        None
        if subjects is None
        else make_subjects(subjects.labels, np.argsort(subjects.order))
    )
    run = partial(_score, evaluate, nulls, Form.of(epochs), carried)
    score = run(None)
    results = run_tasks(run, seeds, n_jobs=n_jobs)
    scores = np.array(
        [*progress(results, total=count, unit="surrogate", verbose=verbose)]
    )
    if np.isnan(score) or np.isnan(scores).any():
        raise ValueError(
            "A score is NaN, so there is no p-value. Check scoring and cv."
        )
    trust = [of_channel for null in nulls for of_channel in null.trust]
    if trust.count(Trust.NONE) > _TOLERATED_SHARE * len(trust):
        warn(
            "The p-value is withheld as NaN, since many series are smooth, and clipped "
            "or very short. No surrogates are faithful to those.",
            CalibrationWarning,
        )
        return score, scores, np.nan
    return score, scores, float(rank_pvalues(np.array(score), scores, (1,)))


def _score(
    evaluate: Callable,
    nulls: Sequence[Null],
    form: Form,
    subjects: Array | None,
    seed: int | None,
) -> float:
    rng = np.random.default_rng(seed)
    epochs = [null.observed if seed is None else null.draw(1, rng)[0] for null in nulls]
    return float(evaluate(with_subjects(form.present(epochs), subjects)).mean())
