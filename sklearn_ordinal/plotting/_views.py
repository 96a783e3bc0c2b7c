"""What each view of a model explains."""

from typing import TYPE_CHECKING, Any

import numpy as np
from sklearn.pipeline import Pipeline

from ._style import COLOURS, GREY, get_axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
