"""How well an estimator does on subjects that it has not seen."""

from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.utils import check_array, indexable
from sklearn.utils.multiclass import check_classification_targets

from .._data._epoch_array import with_subjects
from .._data._reading import as_rows, count_rows, subjects_of
from .._data._subjects import INDEPENDENT
from .._engine._columns import Described, describe_step
from .._utils._messages import held_warnings, listing, warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_n_jobs, check_rng, check_verbose
from .._utils._typing import Array, Names, Seed
from ._designs import Design
from ._evaluation import Evaluation, summarise
from ._folds import (
    N_FOLDS,
    Fold,
    Groups,
    check_groups,
    check_labels,
    default_splitter,
    draw_folds,
    is_a_count,
    refuse_unlearnt_classes,
)
from ._importances import Group, Shuffling, check_importance, importances
from ._lengths import refuse_telling_lengths
from ._predictions import (
    FoldPredictor,
    Predicted,
    best_params_of,
    with_shared_views,
    without_shared_steps,
)
from ._scores import (
    permutation_statistic,
)


def evaluate(
    estimator: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    *,
    cv: Any = None,
    n_permutations: int = 0,
    importance: Names | None = None,
    pos_label: Any = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> Evaluation:
    """Cross-validate by subject, with intervals, chance levels and a permutation test.

    The subject is the unit of the folds, the intervals and the permutations. The groups
    also reach an estimator that takes them, and a search without a splitter of its own
    then splits by them. Leading steps of a Pipeline that learn nothing run only once,
    and so do the views of a multi-view model.

    Parameters
    ----------
    estimator : classifier or regressor
        Also a Pipeline or a search. It is cloned.
    X : array-like, list of arrays or mne.Epochs
        Whatever the estimator takes, with one entry for each epoch.
    y : array-like of shape (n_epochs,)
        The classes or numbers.
    %(groups)s
    cv : int, splitter or iterable of splits, default=None
        By default five folds of whole subjects, stratified for a classifier. They do
        not depend on `random_state`, so any two results can be compared. Those of a
        single subject are runs of neighbouring epochs. Folds that part one of several
        subjects are refused.
    n_permutations : int, default=0
        How often to repeat all fits on permuted labels, for `pvalue`. Labels that are
        constant in each subject move between the subjects. Otherwise each subject's
        classes swap names, or its numbers are rotated in time.
    importance : str or sequence of str, default=None
        Any of "channel", "delay", "pattern", "measure" and "view", for `importances`.
        The columns of each channel, or the like, are shuffled together within each
        test fold. It takes the default models, and a Pipeline or a search that
        `describe_features` describes. Groups that carry the same information cover
        for each other.
    pos_label : class, default=None
        Of two classes, the one that the sensitivity is about; by default the later in
        sorted order.
    %(random_state)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    result : Evaluation
        It prints as a report.

    See Also
    --------
    compare_features : Which single features differ.
    sklearn_ordinal.plotting.plot_evaluation : Draws the result.

    Examples
    --------
    >>> from sklearn_ordinal import MultiViewClassifier
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.model_selection import evaluate
    >>> eeg = make_seizure_eeg(5, 10, random_state=0)  # simulated
    >>> result = evaluate(MultiViewClassifier(), eeg.data, eeg.target, eeg.groups)
    >>> result.design, list(result.scores)
    ('within', ['accuracy', 'balanced_accuracy', 'auc', 'sensitivity', 'specificity'])
    """
    n_permutations = check_int(n_permutations, "n_permutations", low=0)
    n_jobs, verbose = check_n_jobs(n_jobs), check_verbose(verbose)
    rng = check_rng(random_state)
    X = as_rows(X)
    subjects = check_groups(groups, count_rows(X), "epochs", subjects_of(X))
    if not subjects.were_given:  # and so for the inner folds too
        X = with_subjects(X, None)
    design, classes = _check_design(estimator, y, subjects)
    if pos_label is not None:
        design = design._replace(positive=_place_of_positive(pos_label, classes))
    refuse_telling_lengths(estimator, X, design)
    splitter = _splitter(cv, design)
    folds = _draw_folds(splitter, design)
    if classes is not None:
        refuse_unlearnt_classes(classes[design.y], subjects, folds)
    if n_permutations and subjects.size == 1:
        raise ValueError(
            "Labels are permuted by subject, and there is only one. If its epochs are "
            f'independent trials, pass groups="{INDEPENDENT}".'
        )
    if n_permutations:
        design.warn_if_too_small()
    kinds = check_importance(importance, design, folds)

    rest, features, shared = without_shared_steps(estimator, X)
    (features,) = indexable(features)
    rest, features = with_shared_views(rest, features, n_jobs, n_permutations > 0)
    names = subjects.labels if subjects.were_given else None
    predictor = FoldPredictor(rest, features, names, classes)
    shuffling = None
    if kinds:  # from a copy, so that asking for them changes no other result
        seed = int(deepcopy(rng).integers(2**63))
        shuffling = Shuffling(kinds, _described(X, shared), seed)
    run_fold = partial(_run_fold, predictor, shuffling, design.y)
    done = run_tasks(run_fold, enumerate(folds), n_jobs=n_jobs)
    parts = list(progress(done, total=len(folds), unit="fold", verbose=verbose))
    tests = [test for _, test in folds]
    predicted = Predicted.joined([part.predicted for part in parts], tests)

    result = summarise(design, classes, predicted, folds, rng)
    if parts[0].best_params is not None:
        result.best_params = [part.best_params or {} for part in parts]
    if kinds:
        harms = [part.harms for part in parts]
        result.importances = importances(kinds, harms, folds, design, deepcopy(rng))
    if n_permutations:
        refit = partial(_under_permutation, predictor, splitter, design)
        null = run_tasks(refit, rng.spawn(n_permutations), n_jobs=n_jobs)
        null = progress(null, total=n_permutations, unit="permutation", verbose=verbose)
        result.pvalue = _pvalue(permutation_statistic(design, predicted), null)
    return result


class _Outcome(NamedTuple):
    predicted: Predicted
    best_params: dict[str, Any] | None
    harms: dict[Group, Array]


def _run_fold(
    predictor: FoldPredictor,
    shuffling: Shuffling | None,
    y: Array,
    task: tuple[int, Fold],
) -> _Outcome:
    _, (train, _) = task
    fitted, harms = predictor.fit(y, train), {}
    if shuffling:
        harms = shuffling.harms(fitted, predictor.X, predictor.labels(y), task)
    return _Outcome(predictor.predict(fitted, task), best_params_of(fitted), harms)


def _described(X: Any, shared: list[Any]) -> Described | None:
    """Describe what the shared steps have made of the input."""
    described = Described.of_frame(X)
    for step in shared:
        described = describe_step(step, described)
    return described


def _place_of_positive(pos_label: Any, classes: Array | None) -> int:
    names = [] if classes is None else classes.tolist()
    if len(names) != 2 or pos_label not in names:
        raise ValueError(
            f"pos_label must be one of two classes, but is {pos_label!r}, and the "
            f"classes are {listing(names) or 'none'}."
        )
    return names.index(pos_label)


def _check_design(
    estimator: Any, y: Any, groups: Groups
) -> tuple[Design, Array | None]:
    labels = check_labels(y, groups.codes.size, "y", "epochs")
    if np.unique(labels).size < 2:
        raise ValueError(f"y holds only one value, {labels.tolist()[0]!r}.")
    classes = None
    if is_classifier(estimator):
        check_classification_targets(labels)
        classes, labels = np.unique(labels, return_inverse=True)
    elif is_regressor(estimator):
        labels = check_array(labels, dtype=np.float64, ensure_2d=False, input_name="y")
    else:
        raise TypeError(
            f"estimator must be a classifier or a regressor, got {estimator!r}. For "
            "events in recordings, use detection.evaluate_events."
        )
    design = Design(groups, labels, is_numeric=classes is None)
    if not design.is_between and not design.varies.all():
        constant = [groups.names[k] for k in np.flatnonzero(~design.varies)]
        warn(
            f"The design is mixed: the label varies within some subjects, but not in "
            f"{listing(constant)}. All are scored, but permutations only move labels "
            "within the others."
        )
    return design, classes


def _splitter(cv: Any, design: Design) -> Any:
    if is_a_count(cv):
        most = design.groups.size if design.groups.size > 1 else design.y.size
        if not design.is_numeric:  # stratifying needs a class with an epoch a fold
            most = max(2, min(most, np.bincount(design.y).max()))
        # More folds than a class has subjects would leave an AUC no pairs to compare.
        with_pairs = max(2, int(design.counts.max())) if design.is_between else most
        usual = min(N_FOLDS, most, with_pairs)
        n_folds = usual if cv is None else check_int(cv, "cv", 2, most)
        return default_splitter(n_folds, not design.is_numeric, design.groups)
    if isinstance(cv, str):
        raise TypeError(f"cv must be a number, a splitter or splits, got {cv!r}.")
    return cv if hasattr(cv, "split") else list(cv)


def _draw_folds(splitter: Any, design: Design) -> list[tuple[Array, Array]]:
    return draw_folds(splitter, design.y[:, None], design.y, design.groups)


def _under_permutation(
    predictor: FoldPredictor, splitter: Any, design: Design, rng: np.random.Generator
) -> float:
    permuted = design.permuted(rng)
    with held_warnings():  # such as that nothing was learnt
        folds = _draw_folds(splitter, permuted)  # stratified ones follow the labels
        if any(np.ptp(permuted.y[train]) == 0 for train, _ in folds):
            return np.nan  # most classifiers refuse one class
        tasks = enumerate(folds)
        parts = [_run_fold(predictor, None, permuted.y, t).predicted for t in tasks]
    predicted = Predicted.joined(parts, [test for _, test in folds])
    return permutation_statistic(permuted, predicted)


def _pvalue(observed: float, null: Iterator[float]) -> float:
    values = np.fromiter(null, np.float64)
    values = values[~np.isnan(values)]
    return float((1 + np.sum(values >= observed - 1e-12)) / (1 + values.size))
