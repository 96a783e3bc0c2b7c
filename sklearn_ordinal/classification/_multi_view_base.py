"""What the classifier and the regressor on several views have in common."""

from collections.abc import Collection, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from sklearn.base import clone

from .._data._epochs import Epochs
from .._engine._estimator import SeriesEstimator
from .._engine._forms import Form
from .._utils._typing import Array
from .._utils._warnings import warn
from ._labels import choose_landmarks, inner_folds
from ._screening import TrainingSet, screen
from ._stack import ViewModel, extend_stack, fit_stack, stacked_scores
from ._viewer import Viewer, check_views, is_pair
from ._views import BLIND_TO_GAIN, ViewPlan, make_view_plan


class HeldOut(NamedTuple):
    """The landmarks' scores from fits without their folds, for a calibration."""

    scores: Array
    targets: Array
    weights: Array


class MultiViewModel(SeriesEstimator):
    views: Sequence[Any] | None

    __metadata_request__fit: ClassVar = {"groups": True}
    _learnt_with = ("views",)
    _allows_nan = True

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the parameters, with those of your own views as `name__parameter`.

        Parameters
        ----------
        deep : bool, default=True
            Include the views.

        Returns
        -------
        params : dict
            The values, by name.
        """
        params = super().get_params(deep=False)
        for name, transformer in self._given_pairs().items() if deep else ():
            params[name] = transformer
            if hasattr(transformer, "get_params"):
                inner = transformer.get_params()
                params |= {f"{name}__{key}": value for key, value in inner.items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Set parameters; the name of one of your own views replaces that view.

        Parameters
        ----------
        **params : dict
            The values, by the names that `get_params` gives.

        Returns
        -------
        self : object
            The estimator.
        """
        self.views = params.pop("views", self.views)
        for name in self._given_pairs().keys() & params.keys():
            new = name, params.pop(name)
            self.views = [
                new if is_pair(view) and view[0] == name else view
                for view in self.views or ()
            ]
        return super().set_params(**params)

    def _given_pairs(self) -> dict[str, Any]:
        views = self.views if isinstance(self.views, list | tuple) else ()
        return dict(view for view in views if is_pair(view))

    def _read(self, X: Any, units: tuple[str, ...] | None = None) -> Epochs:
        """Read the input; after `fit`, convert it to the `units` of training."""
        epochs = super()._read(X, units)
        if units is None or len(units) != epochs.n_channels:
            return epochs
        return epochs.in_units(units)

    def _fit_views(
        self,
        X: Any,
        training: TrainingSet,
        targets: Array,
        weights: Array,
        strata: tuple[Array, Array],
    ) -> HeldOut:
        """Learn and store all but the calibration.

        `strata` holds each epoch's class, and the classes, by which landmarks and folds
        are chosen.
        """
        labels, classes = strata
        epochs, groups = training.epochs, training.groups
        plan = make_view_plan(epochs)
        views, left_out = self._views_that_apply(plan)

        chosen, stands_for = choose_landmarks(labels)
        has_more = chosen.size < len(epochs)
        sample = epochs.take(chosen) if has_more else epochs
        form = Form.of(self._with_given_names(epochs))
        views = {name: _fitted(view, form, sample) for name, view in views.items()}
        rows = Viewer(plan, views, form).rows(sample, self.n_jobs)
        tuning = targets[chosen], weights[chosen] * stands_for
        folds = inner_folds(
            labels[chosen], None if groups is None else groups[chosen], classes
        )
        stack = fit_stack(rows, *tuning, folds)
        models = {name: m for name, m in stack.models.items() if m.weight > 0}
        if has_more and models:
            viewer = Viewer(plan, {name: views[name] for name in models}, form)
            batches = viewer.batches(epochs, self.n_jobs)
            models = extend_stack(models, batches, targets, weights)
        if max(stack.scores.values(), default=0) <= 0:
            warn(
                "No view predicts held-out epochs better than their mean does, so the "
                "model has learnt little or nothing.",
                UserWarning,
            )

        self._remember(X, epochs)
        constant = [name for name in views if name not in stack.models]
        self.view_scores_ = stack.scores
        self.view_weights_ = {name: m.weight for name, m in stack.models.items()}
        self.views_left_out_ = left_out | dict.fromkeys(constant, "no column varies")
        self.transformers_ = {n: view for n, view in views.items() if view is not None}
        self._amplitudes = training.amplitudes
        self._plan = plan.stored()
        self._models = {name: model.stored() for name, model in models.items()}
        return HeldOut(stack.held_out, *tuning)

    def _views_that_apply(
        self, plan: ViewPlan
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """Return the views to use, and why each of the others is left out."""
        views = check_views(self.views, reserved=list(self.get_params(deep=False)))
        defaults = [name for name, view in views.items() if view is None]
        left_out = {name: why for name in defaults if (why := plan.obstacle(name))}
        reasons = "; ".join(f"{name!r}, since {why}" for name, why in left_out.items())
        if len(left_out) == len(views):
            raise ValueError(f"No view applies to these epochs: not {reasons}.")
        if left_out and self.views is not None:
            warn(f"Some views are left out: {reasons}.")
        return {n: view for n, view in views.items() if n not in left_out}, left_out

    @property
    def _reads_amplitude(self) -> bool:
        return any(
            getattr(self.transformers_.get(name), "_reads_amplitude", True)
            and (name in self.transformers_ or name not in BLIND_TO_GAIN)
            for name in self._models
        )

    def _deviations(self, X: Any, n_targets: int) -> Array:
        """Return how far the views move each epoch from the mean of the targets."""
        epochs = self._read_like_fit(X)
        self._as_fitted()  # which warns of changes
        epochs.check_length(2, "A pattern")
        screen(epochs, self._amplitudes if self._reads_amplitude else None)
        plan = ViewPlan.restored(self._plan)
        models = {name: ViewModel.restored(m) for name, m in self._models.items()}
        _warn_of_lengths(epochs, plan, models)
        if not models:
            return np.zeros((len(epochs), n_targets))
        views = {name: self.transformers_.get(name) for name in models}
        form = Form.of(self._with_given_names(epochs))
        viewer = Viewer(plan, views, form._replace(is_table=self._fitted_on_table))
        return stacked_scores(models, viewer.batches(epochs, self.n_jobs))


def _fitted(view: Any, form: Form, epochs: Epochs) -> Any:
    """Fit a user's transformer, which never sees the labels."""
    if view is None:
        return None
    epochs.refuse_gaps("a view of your own")
    return clone(view).fit(form.present(list(epochs.floats())))


def _warn_of_lengths(epochs: Epochs, plan: ViewPlan, used: Collection[str]) -> None:
    plan.blocks.warn_if_too_short(epochs)
    others = epochs.lengths[epochs.lengths != plan.n_times]
    if "waveform" in used and plan.n_times and (others.size or epochs.seams):
        warn(
            f"The view 'waveform' needs gapless epochs of {plan.n_times} samples, as "
            "in fit. It is left out for the others, whose predictions are the weaker "
            "for it."
        )
