"""Pictures of a model: its evaluation, and what each view explains."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.metrics import roc_curve
from sklearn.pipeline import Pipeline

from .._utils._params import check_option
from ..model_selection import Evaluation
from ._scalp import draw_map, placed
from ._style import COLOURS, GREY, get_axes, plain, split_off

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_NAMES, _MAX_COUNTS, _MAX_BARS = 30, 12, 20


def plot_evaluation(
    result: Evaluation,
    *,
    kind: str = "auto",
    info: Any = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each subject's score, beside all predictions and any importances.

    Parameters
    ----------
    result : Evaluation
        From `sklearn_ordinal.model_selection.evaluate`.
    kind : str, default="auto"
        What stands beside the subjects: "roc", "confusion", or one of the result's
        `importances`, such as "channel". "auto" gives the ROC curve for two classes,
        the confusion matrix for more, and predicted against true for numbers, and then
        all importances. Channels are drawn on the scalp, if MNE knows their places.
    info : mne.Info, default=None
        The channels' positions; by default those of the 10-05 system, by name.
    %(ax)s

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes of the subjects' scores; the other pictures take part of their place.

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
    pictures: dict[str, Callable] = {"auto": _draw_numbers}
    if n_classes:
        pictures = {"auto": _draw_confusion, "confusion": _draw_confusion}
    if n_classes == 2:
        pictures |= {"auto": _draw_roc, "roc": _draw_roc}
    importances = {
        name: partial(_draw_importances, name=name, info=info)
        for name in result.importances
    }
    pictures |= importances
    chosen = [pictures[check_option(kind, "For this result, kind", pictures)]]
    if kind == "auto":
        chosen += importances.values()
    ax = get_axes(ax, (7 + 4 * len(chosen), 4.5))
    _draw_subjects(ax, result)
    # Each takes its place from the right end of what is left.
    places = [split_off(ax, 1 / (n + 1.2)) for n in range(len(chosen), 0, -1)]
    for draw, place in zip(chosen, reversed(places), strict=True):
        draw(place, result)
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
    place = result._design().positive
    positive = result.classes[place]
    false, true, _ = roc_curve(result.y == positive, result._evidence[:, place])
    ax.plot([0, 1], [0, 1], color=GREY, linestyle="--")
    ax.plot(false, true, color=COLOURS[0])
    ax.set(xlabel="false positive rate", ylabel=f"sensitivity for {plain(positive)}")
    ax.set_title(_title(result, "auc", "AUC over epochs"), size="medium")
    ax.set_aspect("equal")


def _draw_confusion(ax: "Axes", result: Evaluation) -> None:
    counts = result.confusion
    assert counts is not None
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


def _draw_importances(ax: "Axes", result: Evaluation, name: str, info: Any) -> None:
    table = result.importances[name]
    values, keys = table["importance"], table[name].tolist()
    label = "fall of " + ("R²" if result.classes is None else "the balanced accuracy")
    positions = placed(keys, info) if name == "channel" else None
    # A map would hide a leading channel that has no place on it.
    if positions and keys[0] in positions["ch_names"]:
        places = {key: keys.index(key) for key in positions["ch_names"]}
        # Up to the ends of the intervals, so that mere noise stays pale.
        limit = np.nanmax(np.abs([values, table["low"], table["high"]])) or 1
        colours = "RdBu_r", (-limit, limit)
        image = draw_map(ax, positions, places, values, table["low"] > 0, colours)
        ax.figure.colorbar(image, ax=ax, label=label, shrink=0.7)
        ax.set_title("channel shuffled\ncircles: 95% interval above 0", size="medium")
        return
    shown = np.arange(min(len(keys), _MAX_BARS))
    if name == "delay":
        shown = shown[np.argsort(table[name][shown])]
    rows = np.arange(shown.size)
    ax.barh(rows, values[shown], 0.7, color=COLOURS[0])
    ax.hlines(rows, table["low"][shown], table["high"][shown], color="#333333")
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set_yticks(rows, [plain(keys[k], 20) for k in shown], size="small")
    ax.set(xlabel=label, ylim=(shown.size - 0.5, -0.5))
    ax.set_ylabel("delay in samples" if name == "delay" else name)
    part = f", the first {shown.size} of {len(keys)}" if shown.size < len(keys) else ""
    ax.set_title(f"{name} shuffled{part}\nlines: 95% intervals", size="medium")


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
