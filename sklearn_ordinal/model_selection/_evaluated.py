"""What `evaluate` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._engine._groups import check_groups
from .._utils._intervals import Scores, bootstrap_counts, with_interval
from .._utils._reports import Table
from .._utils._typing import Array
from ._designs import Design, describe_design
from ._fitting import Predicted
from ._metrics import Scorer, chance_levels, group_means, scorer_of_groups


@dataclass(eq=False, repr=False)
class Evaluation:
    """An estimator's scores on held-out subjects.

    The intervals show how much the scores depend on which subjects were tested. They
    leave out how much they depend on which were trained on.

    Attributes
    ----------
    scores : Scores
        "accuracy", "balanced_accuracy" and "auc", or "r2", "mean_absolute_error" and
        "correlation", over all epochs; each with a 95% bootstrap interval over the
        subjects, and its chance level. A between design also has each with the prefix
        `subject_`, from the subjects' mean predictions.
    by_group : Table
        For each subject its "group", "n_epochs", "score" (the accuracy or the mean
        absolute error) and mean "prediction"; in a between design also its "label". Of
        classes, the prediction is the likeliest, and "mean_<class>" follows for each.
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
        As they were given; `groups` may be None.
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
    >>> result.scores["auc"]
    Score(value=0.5, low=0.5, high=0.5, chance=0.5)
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
        first, second = self._scorer(), other._scorer()

        def differences(weights: Array) -> dict[str, float]:
            subtracted = second(weights)
            return {name: v - subtracted[name] for name, v in first(weights).items()}

        n_groups = len(self.by_group["group"])
        return _with_intervals(differences, n_groups, {}, np.random.default_rng(0))

    def to_frame(self) -> Any:
        """Return `scores` as a pandas DataFrame.

        Returns
        -------
        frame : pandas.DataFrame
            A row for each score.
        """
        return self.scores.to_frame()

    def _scorer(self) -> Scorer:
        y, values = self.y, self.predictions
        if self.classes is not None:
            y, values = (np.searchsorted(self.classes, x) for x in (y, values))
        groups = check_groups(self.groups, len(y), "epochs")
        design = Design(groups, y, is_numeric=self.classes is None)
        return scorer_of_groups(design, Predicted(values, self._evidence))

    def __repr__(self) -> str:
        n_groups = len(self.by_group["group"])
        lines = [
            describe_design(self.design, n_groups, self.groups is not None),
            f"{len(self.y)} epochs in {self.folds.max() + 1} folds, with 95% intervals "
            "over the subjects:",
            repr(self.scores),
        ]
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
    held_out_in = np.empty(design.y.size, np.int64)
    for fold, (_, test) in enumerate(folds):
        held_out_in[test] = fold
    scorer = scorer_of_groups(design, predicted)
    result = Evaluation(
        scores=_with_intervals(scorer, groups.size, chance_levels(design), rng),
        by_group=_by_group(design, classes, predicted),
        pvalue=None,
        design=design.name,
        predictions=predicted.values if classes is None else classes[predicted.values],
        probabilities=predicted.evidence if predicted.has_probabilities else None,
        classes=classes,
        y=design.y.copy() if classes is None else classes[design.y],
        groups=np.array(groups.names)[groups.codes] if groups.were_given else None,
        folds=held_out_in,
    )
    result._evidence = predicted.evidence
    return result


def _with_intervals(
    scorer: Scorer, n_groups: int, chance: dict[str, float], rng: np.random.Generator
) -> Scores:
    draws = list(map(scorer, bootstrap_counts(n_groups, rng)))
    scores = Scores()
    for name, value in scorer(np.ones(n_groups)).items():
        replicates = np.array([draw[name] for draw in draws])
        scores[name] = with_interval(
            value, replicates, n_groups, chance.get(name, np.nan)
        )
    return scores


def _by_group(design: Design, classes: Array | None, predicted: Predicted) -> Table:
    groups = design.groups
    table = Table(group=np.array(groups.names), n_epochs=np.bincount(groups.codes))
    if design.is_between:
        table["label"] = (
            design.of_groups if classes is None else classes[design.of_groups]
        )
    if classes is None or predicted.evidence is None:
        table["score"] = group_means(abs(predicted.values - design.y), groups)
        table["prediction"] = group_means(predicted.values, groups)
        return table
    means = group_means(predicted.evidence, groups)
    table["score"] = group_means(predicted.values == design.y, groups)
    table["prediction"] = classes[means.argmax(axis=1)]
    for name, column in zip(classes, means.T, strict=True):
        table[f"mean_{name}"] = column
    return table
