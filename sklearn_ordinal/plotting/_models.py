"""Pictures of a model: its evaluation, and what each view explains."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.metrics import confusion_matrix, roc_curve
from sklearn.pipeline import Pipeline

from .._utils._params import check_option
from ..model_selection import Evaluation
from ._style import COLOURS, GREY, get_axes, plain, split_off

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAMES, _MAX_COUNTS = 30, 12


def plot_evaluation(
    result: Evaluation, *, kind: str = "auto", ax: "Axes | None" = None
) -> "Axes":
    """Draw each subject's score, beside a picture of all predictions.

    Parameters
    ----------
    result : Evaluation
        From `sklearn_ordinal.model_selection.evaluate`.
    kind : {"auto", "roc", "confusion"}, default="auto"
        The second picture. "auto" gives the ROC curve for two classes, the confusion
        matrix for more, and predicted against true for numbers.
    %(ax)s

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes of the subjects' scores; the other picture takes half of their place.

    See Also
    --------
    plot_effects : The tests of single features.

    Examples
    --------
    >>> from sklearn_ordinal import MultiViewClassifier
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.model_selection import evaluate
    >>> from sklearn_ordinal.plotting import plot_evaluation
    >>> eeg = make_seizure_eeg(4, 10, random_state=0)  # simulated
    >>> model = MultiViewClassifier(["spectrum"])
    >>> ax = plot_evaluation(evaluate(model, eeg.data, eeg.target, eeg.groups))
    """
    if not isinstance(result, Evaluation):
        raise TypeError(f"result must come from evaluate, got {type(result).__name__}.")
    n_classes = 0 if result.classes is None else result.classes.size
    pictures = {"auto": _draw_numbers}
    if n_classes:
        pictures = {"auto": _draw_confusion, "confusion": _draw_confusion}
    if n_classes == 2:
        pictures |= {"auto": _draw_roc, "roc": _draw_roc}
    draw = pictures[check_option(kind, "For this result, kind", pictures)]
    ax = get_axes(ax, (11, 4.5))
    _draw_subjects(ax, result)
    draw(split_off(ax, 0.45), result)
    return ax


def _title(result: Evaluation, name: str, label: str) -> str:
    value, low, high, _ = result.scores[name]
    return f"{label} {value:.3g} (95%: {low:.3g} to {high:.3g})"


def _draw_subjects(ax: "Axes", result: Evaluation) -> None:
    name = "mean_absolute_error" if result.classes is None else "accuracy"
    label, score = name.replace("_", " "), result.scores[name]
    order = np.argsort(result.by_group["score"], kind="stable")
    ax.axhspan(score.low, score.high, color=COLOURS[0], alpha=0.15, linewidth=0)
    ax.axhline(score.value, color=COLOURS[0], label="all epochs, with 95% interval")
    ax.axhline(score.chance, color=GREY, linestyle="--", label="chance")
    ax.plot(result.by_group["score"][order], "o", color="#333333", markersize=4)
    names = result.by_group["group"][order] if order.size <= _MAX_NAMES else []
    ax.set_xticks(
        range(len(names)), [plain(n, 16) for n in names], rotation=90, size="small"
    )
    unit = "epochs" if result.groups is None else "subjects"
    ax.set(xlabel=f"{order.size} {unit}, by their score", ylabel=label)
    ax.set(ylim=(0, None) if result.classes is None else (-0.03, 1.03))
    ax.set_title(_title(result, name, label), size="medium")
    ax.legend(fontsize="small", loc="lower right")


def _draw_roc(ax: "Axes", result: Evaluation) -> None:
    assert result.classes is not None and result._evidence is not None
    positive = result.classes[1]
    false, true, _ = roc_curve(result.y == positive, result._evidence[:, 1])
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--")
    ax.plot(false, true, color=COLOURS[0])
    ax.set(xlabel="false positive rate", ylabel=f"sensitivity for {plain(positive)}")
    ax.set_title(_title(result, "auc", "AUC over epochs"), size="medium")
    ax.set_aspect("equal")


def _draw_confusion(ax: "Axes", result: Evaluation) -> None:
    counts = confusion_matrix(result.y, result.predictions, labels=result.classes)
    shares = counts / counts.sum(axis=1, keepdims=True)
    ax.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        if len(counts) <= _MAX_COUNTS:
            colour = "white" if shares[row, column] > 0.6 else "black"
            ax.text(column, row, str(count), ha="center", va="center", color=colour)
    names = [plain(name, 16) for name in np.unique(result.y)]
    ax.set_xticks(range(len(names)), names, rotation=45, ha="right")
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="predicted", ylabel="true")
    ax.set_title(
        _title(result, "balanced_accuracy", "balanced accuracy"), size="medium"
    )


def _draw_numbers(ax: "Axes", result: Evaluation) -> None:
    alpha = float(np.clip(300 / len(result.y), 0.1, 0.8))
    ax.scatter(result.y, result.predictions, 10, COLOURS[0], alpha=alpha, linewidths=0)
    ends = result.y.min(), result.y.max()
    ax.plot(ends, ends, color=GREY, linestyle="--")
    ax.set(xlabel="true", ylabel="predicted")
    ax.set_title(_title(result, "r2", "R²"), size="medium")


def plot_views(model: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the share of the held-out variance that each view explains by itself.

    Each view's weight in the model stands beside its name. A view may explain much and
    still have no weight, if others explain the same.

    Parameters
    ----------
    model : MultiViewClassifier or MultiViewRegressor, or a list of them
        Fitted; also as the last step of a Pipeline, or as the best of a search. Of a
        list, such as the folds of `cross_validate`, the bars give the means, and dots
        the single models.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    sklearn_ordinal.MultiViewClassifier : Holds the numbers in `view_scores_`.

    Examples
    --------
    >>> from sklearn_ordinal import MultiViewClassifier
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> from sklearn_ordinal.plotting import plot_views
    >>> X, y = make_seizure_eeg(2, 20, random_state=0, return_X_y=True)  # simulated
    >>> ax = plot_views(MultiViewClassifier(sfreq=256).fit(X, y))
    """
    models = [
        _unwrapped(one) for one in (model if isinstance(model, list) else [model])
    ]
    names = list(dict.fromkeys(name for one in models for name in one.view_scores_))
    left_out = {k: why for one in models for k, why in one.views_left_out_.items()}
    left_out = {name: why for name, why in left_out.items() if name not in names}
    ax = get_axes(ax, (7.5, 1.3 + 0.42 * (len(names) + len(left_out))))

    labels = []
    for row, name in enumerate(names):
        scores = [m.view_scores_[name] for m in models if name in m.view_scores_]
        weight = np.mean([m.view_weights_.get(name, 0) for m in models])
        ax.barh(row, np.mean(scores), 0.7, color=COLOURS[0] if weight > 0 else GREY)
        if len(models) > 1:
            ax.plot(scores, [row] * len(scores), "k.", markersize=4)
        labels.append(f"{plain(name)} (weight {weight:.2f})")
    for row, (name, why) in enumerate(left_out.items(), start=len(names)):
        ax.text(
            0, row, f"  left out: {why}", va="center", size="small", color="#555555"
        )
        labels.append(plain(name))
    ax.set_yticks(range(len(labels)), labels)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.set_xlim(min(ax.get_xlim()[0], 0), max(ax.get_xlim()[1], 0.1))
    ax.set_xlabel("share of the held-out variance that the view explains alone")
    return ax


def _unwrapped(model: Any) -> Any:
    inner = getattr(model, "best_estimator_", model)
    inner = inner[-1] if isinstance(inner, Pipeline) else inner
    if not hasattr(inner, "view_scores_"):
        raise ValueError(
            "model must be a fitted MultiViewClassifier or MultiViewRegressor, got "
            f"{model!r}."
        )
    return inner
