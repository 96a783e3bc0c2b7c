"""How well an estimator does on subjects that it has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import is_classifier, is_regressor
from sklearn.utils import check_array, indexable
from sklearn.utils.multiclass import check_classification_targets

from .._data._epoch_array import with_subjects
from .._data._reading import as_rows, count_rows, subjects_of
from .._data._subjects import INDEPENDENT
from .._utils._messages import held_warnings, listing, warn
from .._utils._parallel import progress, run_tasks
from .._utils._params import check_int, check_n_jobs, check_rng, check_verbose
from .._utils._reports import Table
from .._utils._typing import Array, Seed
from ._designs import Design, describe_design, refuse_telling_lengths
from ._folds import (
    N_FOLDS,
    Groups,
    check_groups,
    check_labels,
    default_splitter,
    draw_folds,
    is_a_count,
    refuse_unlearnt_classes,
)
from ._intervals import CrossValidated, Score, Scores, bootstrap_counts
from ._predictions import (
    FoldPredictor,
    Predicted,
    with_shared_views,
    without_shared_steps,
)
from ._scores import (
    Scorer,
    by_subject,
    chance_levels,
    group_means,
    permutation_statistic,
    scorer_of_groups,
)

_N_DRAWS = 500  # only their deviation is used


@dataclass(eq=False, repr=False)
class Evaluation:
    """An estimator's scores on held-out subjects.

    The AUC and the correlation compare only predictions of the same fold, since each
    fold's model has an offset of its own. They are NaN if no fold holds any that can be
    compared, as when each subject of a between design is left out alone.

    Attributes
    ----------
    scores : Scores
        "accuracy", "balanced_accuracy" and "auc", or "r2", "mean_absolute_error" and
        "correlation", over all epochs. Each has a 95% interval over the subjects, and
        its chance level, which is what guessing gets in the same folds. A between
        design also has each with the prefix `subject_`, from the subjects' predictions.
    by_group : Table
        For each subject its "group", "n_epochs", "score" (the accuracy or the mean
        absolute error) and mean "prediction"; in a between design also its "label". Of
        classes, the prediction is the commonest, and "mean_<class>" follows for each.
    pvalue : float or None
        From `n_permutations`, for the balanced accuracy or R² with all subjects
        weighted equally. It is never 0.
    design : {"between", "within"}
        Whether each subject has one label, or some have several.
    predictions : ndarray of shape (n_epochs,)
        The class or number that each epoch got while it was held out.
    probabilities : ndarray of shape (n_epochs, n_classes) or None
        Likewise, if the estimator gives any.
    classes : ndarray of shape (n_classes,) or None
        Their order; None for a regressor.
    y, groups : ndarray of shape (n_epochs,)
        The labels and the subjects; `groups` is None if they were "independent".
    folds : ndarray of shape (n_epochs,)
        The fold in which each epoch was held out.

    See Also
    --------
    evaluate : Gives it.

    Examples
    --------
    >>> from sklearn.dummy import DummyClassifier
    >>> from sklearn_ordinal.model_selection import evaluate
    >>> result = evaluate(DummyClassifier(), [[0]] * 8, [0, 1] * 4, list("aabbccdd"))
    >>> result.scores["auc"].value
    0.5
    """

    scores: Scores
    by_group: Table
    pvalue: float | None
    design: str
    predictions: Array
    probabilities: Array | None
    classes: Array | None
    y: Array
    groups: Array | None
    folds: Array

    def __post_init__(self) -> None:
        self._evidence = self.probabilities  # or else decision values, or votes

    def compare(self, other: "Evaluation") -> Scores:
        """Subtract the scores of another estimator on the same folds.

        Parameters
        ----------
        other : Evaluation
            Of the same epochs, labels, groups and folds.

        Returns
        -------
        differences : Scores
            These scores minus the other's. Each bootstrap draw takes the same subjects
            from both, so the intervals are those of paired differences.
        """
        if not isinstance(other, Evaluation):
            raise TypeError(f"other must be a result of evaluate, got {other!r}.")
        for name in ("y", "groups", "classes", "folds"):
            if not np.array_equal(getattr(self, name), getattr(other, name)):
                raise ValueError(
                    f"The results differ in their {name}, so they cannot be paired."
                )
        design = self._design()
        first, second = self._scorer(design), other._scorer(design)

        def differences(weights: Array) -> dict[str, float]:
            subtracted = second(weights)
            return {name: v - subtracted[name] for name, v in first(weights).items()}

        study = CrossValidated(design.counts, design.n_pairs(self.folds))

        def interval(name: str, value: float, draws: Array) -> tuple[float, float]:
            pair = self.scores[name].value, other.scores[name].value
            return study.of_difference(name, value, draws, pair)

        rng = np.random.default_rng(0)
        return _with_intervals(differences, design, interval, {}, rng)

    def to_frame(self) -> Any:
        """Return `scores` as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each score.
        """
        return self.scores.to_frame()

    def _places(self, labels: Array) -> Array:
        return labels if self.classes is None else np.searchsorted(self.classes, labels)

    def _design(self) -> Design:
        given = INDEPENDENT if self.groups is None else self.groups
        groups = check_groups(given, len(self.y), "epochs")
        return Design(groups, self._places(self.y), is_numeric=self.classes is None)

    def _scorer(self, design: Design) -> Scorer:
        values = self._places(self.predictions)
        return scorer_of_groups(design, Predicted(self.folds, values, self._evidence))

    def __repr__(self) -> str:
        n_groups = len(self.by_group["group"])
        lines = [
            describe_design(self.design, n_groups, self.groups is not None),
            f"{len(self.y)} epochs in {self.folds.max() + 1} folds, with 95% intervals "
            "over the subjects:",
            repr(self.scores),
        ]
        if any(np.isnan(score.value) for score in self.scores.values()):
            lines.append(
                "A score is withheld, since within each fold the labels or the "
                "predictions are all alike. Fewer folds may help."
            )
        if any(np.isnan(s.low) and not np.isnan(s.value) for s in self.scores.values()):
            lines.append(
                "An interval is withheld, since the subjects are too few, or show no "
                "error by which to size it."
            )
        if self.pvalue is not None:
            lines.append(f"p = {self.pvalue:.2g}, from refitting on permuted labels.")
        return "\n".join(lines)


def summarise(
    design: Design,
    classes: Array | None,
    predicted: Predicted,
    folds: list[tuple[Array, Array]],
    rng: np.random.Generator,
) -> Evaluation:
    groups = design.groups
    interval = CrossValidated(design.counts, design.n_pairs(predicted.folds)).of_score
    chance = chance_levels(design, folds)
    scorer = scorer_of_groups(design, predicted)
    result = Evaluation(
        scores=_with_intervals(scorer, design, interval, chance, rng),
        by_group=_by_group(design, classes, predicted),
        pvalue=None,
        design=design.name,
        predictions=predicted.values if classes is None else classes[predicted.values],
        probabilities=predicted.evidence if predicted.has_probabilities else None,
        classes=classes,
        y=design.y.copy() if classes is None else classes[design.y],
        groups=groups.labels if groups.were_given else None,
        folds=predicted.folds,
    )
    result._evidence = predicted.evidence
    return result


def _with_intervals(
    scorer: Scorer,
    design: Design,
    interval: Callable[[str, float, Array], tuple[float, float]],
    chance: dict[str, float],
    rng: np.random.Generator,
) -> Scores:
    n_groups = design.groups.size
    draws = list(map(scorer, bootstrap_counts(n_groups, _N_DRAWS, rng)))
    scores = Scores()
    for name, value in scorer(np.ones(n_groups)).items():
        low, high = interval(name, value, np.array([draw[name] for draw in draws]))
        scores[name] = Score(value, low, high, chance.get(name, np.nan))
    return scores


def _by_group(design: Design, classes: Array | None, predicted: Predicted) -> Table:
    groups = design.groups
    table = Table(group=np.array(groups.names), n_epochs=np.bincount(groups.codes))
    if design.is_between:
        table["label"] = (
            design.of_groups if classes is None else classes[design.of_groups]
        )
    of_subjects = by_subject(groups, predicted)
    if classes is None or of_subjects.evidence is None:
        table["score"] = group_means(abs(predicted.values - design.y), groups)
        table["prediction"] = of_subjects.values
        return table
    table["score"] = group_means(predicted.values == design.y, groups)
    table["prediction"] = classes[of_subjects.values]
    for name, column in zip(classes, of_subjects.evidence.T, strict=True):
        table[f"mean_{name}"] = column
    return table


def evaluate(
    estimator: Any,
    X: Any,
    y: Any,
    groups: Any = None,
    *,
    cv: Any = None,
    n_permutations: int = 0,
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
    ('within', ['accuracy', 'balanced_accuracy', 'auc'])
    """
    n_permutations = check_int(n_permutations, "n_permutations", low=0)
    n_jobs, verbose = check_n_jobs(n_jobs), check_verbose(verbose)
    rng = check_rng(random_state)
    X = as_rows(X)
    subjects = check_groups(groups, count_rows(X), "epochs", subjects_of(X))
    if not subjects.were_given:  # and so for the inner folds too
        X = with_subjects(X, None)
    design, classes = _check_design(estimator, y, subjects)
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

    rest, features = without_shared_steps(estimator, X)
    (features,) = indexable(features)
    rest, features = with_shared_views(rest, features, n_jobs, n_permutations > 0)
    names = subjects.labels if subjects.were_given else None
    predictor = FoldPredictor(rest, features, names, classes)
    parts = run_tasks(
        partial(predictor.predict, design.y), enumerate(folds), n_jobs=n_jobs
    )
    parts = progress(parts, total=len(folds), unit="fold", verbose=verbose)
    predicted = Predicted.joined(list(parts), [test for _, test in folds])

    result = summarise(design, classes, predicted, folds, rng)
    if n_permutations:
        refit = partial(_under_permutation, predictor, splitter, design)
        null = run_tasks(refit, rng.spawn(n_permutations), n_jobs=n_jobs)
        null = progress(null, total=n_permutations, unit="permutation", verbose=verbose)
        result.pvalue = _pvalue(permutation_statistic(design, predicted), null)
    return result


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
        parts = [predictor.predict(permuted.y, task) for task in enumerate(folds)]
    predicted = Predicted.joined(parts, [test for _, test in folds])
    return permutation_statistic(permuted, predicted)


def _pvalue(observed: float, null: Iterator[float]) -> float:
    values = np.fromiter(null, np.float64)
    values = values[~np.isnan(values)]
    return float((1 + np.sum(values >= observed - 1e-12)) / (1 + values.size))
