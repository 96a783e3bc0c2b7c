"""What `evaluate` gives: held-out predictions, summed up as scores with intervals."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.metrics import confusion_matrix

from .._data._subjects import INDEPENDENT
from .._utils._reports import Table
from .._utils._typing import Array
from ._designs import Design, describe_design
from ._folds import check_groups
from ._intervals import CrossValidated, Score, Scores, resampled
from ._predictions import Predicted
from ._scores import (
    Scorer,
    by_subject,
    chance_levels,
    group_means,
    recalled,
    scorer_of_groups,
)


@dataclass(eq=False, repr=False)
class Evaluation:
    """An estimator's scores on held-out subjects.

    The AUC and the correlation compare only predictions of the same fold, since each
    fold's model has an offset of its own. They are NaN if no fold holds any that can be
    compared, as when each subject of a between design is left out alone.

    Attributes
    ----------
    scores : Scores
        "accuracy", "balanced_accuracy" and "auc", with "sensitivity" and "specificity"
        for two classes; or "r2", "mean_absolute_error" and "correlation". Each is over
        all epochs, and has a 95% interval over the subjects, and its chance level,
        which is what guessing gets in the same folds. A between design also has each
        with the prefix `subject_`, from the subjects' predictions.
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
    pos_label : class or None
        Of two classes, the one whose share of right answers is the sensitivity.
    confusion : ndarray of shape (n_classes, n_classes) or None
        The epochs, counted by true class in rows and by predicted class in columns.
    best_params : list of dict or None
        What a search chose in each fold.
    importances : dict of Table
        For each kind that `importance` asked for, such as "channel", a row for each
        channel: how far shuffling its columns lowers the balanced accuracy or R²
        ("importance"), with a 95% interval ("low", "high"). The highest comes first.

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
    pos_label: Any = None
    best_params: list[dict[str, Any]] | None = None
    importances: dict[str, Table] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._evidence = self.probabilities  # or else decision values, or votes

    @property
    def confusion(self) -> Array | None:
        """The epochs by true and by predicted class."""
        if self.classes is None:
            return None
        return confusion_matrix(self._places(self.y), self._places(self.predictions))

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

        both = [scorer(np.ones(design.groups.size)) for scorer in (first, second)]

        def interval(name: str, value: float, draws: Array) -> tuple[float, float]:
            study = _study_for(name, design, self.folds)
            return study.of_difference(
                name, value, draws, (both[0][name], both[1][name])
            )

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
        design = Design(groups, self._places(self.y), is_numeric=self.classes is None)
        if self.pos_label is None:
            return design
        return design._replace(positive=int(self._places(self.pos_label)))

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
        if self.pos_label is not None:
            lines.append(f"The positive class is {self.pos_label!r}.")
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


def _study_for(name: str, design: Design, folds: Array) -> CrossValidated:
    """A score of one class rests only on the subjects who have that class."""
    label = recalled(design.positive).get(name.removeprefix("subject_"))
    counts = design.counts if label is None else np.array([design.n_owners(label)])
    return CrossValidated(counts, design.n_pairs(folds))


def summarise(
    design: Design,
    classes: Array | None,
    predicted: Predicted,
    folds: list[tuple[Array, Array]],
    rng: np.random.Generator,
) -> Evaluation:
    groups = design.groups

    def interval(name: str, value: float, draws: Array) -> tuple[float, float]:
        return _study_for(name, design, predicted.folds).of_score(name, value, draws)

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
    if classes is not None and classes.size == 2:
        result.pos_label = classes.tolist()[design.positive]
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
    draws = list(map(scorer, resampled(n_groups, rng)))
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
