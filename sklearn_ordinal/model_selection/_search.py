"""The grid search that computes each feature setting once."""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pickle import PicklingError
from typing import Any, NamedTuple, Self

import joblib
import numpy as np
from joblib import effective_n_jobs
from scipy.stats import rankdata
from sklearn import get_config
from sklearn.base import clone, is_classifier
from sklearn.exceptions import FitFailedWarning
from sklearn.metrics import check_scoring
from sklearn.model_selection import (
    GridSearchCV,
    ParameterGrid,
    cross_validate,
)
from sklearn.pipeline import Pipeline
from sklearn.utils import indexable
from sklearn.utils.metadata_routing import process_routing
from sklearn.utils.parallel import Parallel, delayed

from .._data._epoch_array import with_subjects
from .._data._missing import refuse_missing_targets
from .._data._reading import as_rows, count_rows, subjects_of
from .._data._subjects import are_independent
from .._engine._wrapping import does_nothing, learns_nothing
from .._utils._memo import remembering
from .._utils._messages import warn
from .._utils._typing import Array
from ._folds import (
    Folds,
    folds_like_sklearn,
    is_a_count,
    known_groups,
    routing_splitter,
)
from ._predictions import group_parameter
from ._ridge_path import RidgePath, is_plain_ridge


class FeatureSearchCV(GridSearchCV):
    """Search a grid as `GridSearchCV` does, computing each feature setting only once.

    The leading steps of a Pipeline that learn nothing run once for each distinct
    setting, on all epochs, and not once for each candidate and fold. Those are
    `Preprocessor`, `OrdinalPatternCounter`, the windowed estimators, and any union or
    Pipeline of them. Whatever learns is fitted inside the folds, as ever, and a
    segmenter's spanning trees are kept from one ε to the next. Candidates that differ
    only in the `alpha` of a final `Ridge` or `RidgeClassifier` are fitted together in
    each fold. Each job holds one table of features for each step that learns nothing.

    Parameters
    ----------
    estimator : estimator
        Usually a Pipeline. Any other is searched as by `GridSearchCV`.
    param_grid : dict or list of dicts
        The values to try for each parameter.
    scoring : str, callable, list, tuple or dict, default=None
        As for `GridSearchCV`. A function of `(estimator, X, y)` may look at the epochs,
        so with one nothing is shared; `make_scorer` has no such cost.
    n_jobs : int, default=None
        Number of jobs, as in joblib.
    refit : bool, str or callable, default=True
        Whether, and by which score, the best candidate is fitted on all data.
    cv : int, splitter or iterable, default=None
        The folds; by default five. Where the subjects are known, from `groups` or from
        `X`, they hold whole subjects, and no more folds are made than each class has
        subjects. Folds that part one of several subjects are refused.
    verbose : int, default=0
        How much to print.
    pre_dispatch : int or str, default="2*n_jobs"
        How many tasks wait for a job.
    error_score : "raise" or float, default=np.nan
        The score of a fit that fails.
    return_train_score : bool, default=False
        Score the training folds too.

    Attributes
    ----------
    cv_results_ : dict of ndarray
        As for `GridSearchCV`. The times leave out the steps that were shared, and
        ridges that were fitted together get equal parts of their time.
    best_estimator_ : estimator
        An ordinary Pipeline, fitted on all data.
    best_params_ : dict
        Its setting.
    best_score_ : float
        Its mean score. All other attributes are those of `GridSearchCV` too.

    See Also
    --------
    sklearn.model_selection.GridSearchCV : Gives the same scores, more slowly.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from sklearn.svm import SVC
    >>> from sklearn_ordinal import FeatureSearchCV, OrdinalPatternCounter
    >>> from sklearn_ordinal.datasets import make_seizure_eeg
    >>> X, y = make_seizure_eeg(2, 20, random_state=0, return_X_y=True)  # simulated
    >>> grid = {"ordinalpatterncounter__delay": [1, 4], "svc__C": [1, 10]}
    >>> search = FeatureSearchCV(make_pipeline(OrdinalPatternCounter(), SVC()), grid)
    >>> len(search.fit(X, y).cv_results_["params"])
    4
    """

    def fit(self, X: Any, y: Any = None, **params: Any) -> Self:
        """Cross-validate every candidate, and fit the best.

        Parameters
        ----------
        X : array-like, list of arrays or mne.Epochs
            The input of `estimator`.
        y : array-like of shape (n_epochs,), default=None
            The target.
        **params : dict
            As for `GridSearchCV`, such as `groups`. That is by default what `X`
            carries, and may be "independent".

        Returns
        -------
        self : object
            The fitted search.
        """
        self._validate_params()
        X = as_rows(X) if hasattr(X, "__len__") else X
        refuse_missing_targets(y, params.get("groups"))
        X, y = indexable(X, y)
        if are_independent(params.get("groups")):
            X = with_subjects(X, None)
        folds, params = self._draw_folds(X, y, params)
        with self._using(folds):
            # GridSearchCV would keep `groups` from a model that takes them.
            is_ours = isinstance(self.estimator, Pipeline) or "groups" in params
            scorers = self._scorers() if is_ours else None
            # Callbacks follow GridSearchCV's own fits, of each candidate in each fold.
            if scorers is None or getattr(self, "_skl_callbacks", None):
                return super().fit(X, y, **params)
        return self._fit_shared(X, y, params, folds, scorers)

    def get_metadata_routing(self) -> Any:
        """Get the routing of `GridSearchCV`, in which the default folds take `groups`.

        Returns
        -------
        routing : MetadataRouter
            Where the metadata go.
        """
        with self._using(routing_splitter(self.cv) if is_a_count(self.cv) else self.cv):
            return super().get_metadata_routing()

    @contextmanager
    def _using(self, cv: Any) -> Iterator[None]:
        """Let the inherited methods see other folds."""
        given: Any = self.cv  # type: ignore[has-type]
        self.cv = cv
        try:
            yield
        finally:
            self.cv = given

    def _draw_folds(self, X: Any, y: Any, params: dict) -> tuple[Folds, dict]:
        """Return the folds, and the parameters that are left for the fits in them."""
        params = dict(params)
        given = params.pop("groups", None)
        groups = known_groups(given, count_rows(X), subjects_of(X))
        labels = None if groups is None or given is None else groups.labels
        for_split = {}
        if get_config()["enable_metadata_routing"]:
            params |= {} if labels is None else {"groups": labels}
            for_split = dict(process_routing(self, "fit", **params).splitter.split)
            for_split.pop("groups", None)
        elif labels is not None:  # a model that tunes itself needs them too
            settings = ParameterGrid(self.param_grid)
            names = {group_parameter(self._configured(s)) for s in settings}
            if len(names) == 1 and (name := names.pop()):
                params.setdefault(name, labels)
        stratifies = is_classifier(self.estimator)
        return folds_like_sklearn(
            self.cv, X, y, groups, stratifies, **for_split
        ), params

    def _fit_shared(
        self, X: Any, y: Any, params: dict, folds: Folds, scorers: dict
    ) -> Self:
        for_fit = params
        if get_config()["enable_metadata_routing"]:
            for_fit = process_routing(self, "fit", **params).estimator.fit
        settings = list(ParameterGrid(self.param_grid))
        if not (settings and folds.splits):
            raise ValueError(
                "No fits were performed: the grid or the splitter is empty."
            )
        options = {
            "y": y,
            "cv": folds,
            "scoring": scorers,
            "params": params,
            "error_score": self.error_score,
            "return_train_score": self.return_train_score,
            "verbose": max(0, self.verbose - 1),
        }
        evaluation = SharedSearch(
            partial(cross_validate_candidates, options), list(params), self.pre_dispatch
        )
        candidates = [Candidate(k, self._configured(s)) for k, s in enumerate(settings)]
        if self.verbose:
            print(
                f"Fitting {len(folds.splits)} folds for each of {len(settings)} "
                "candidates"
            )
        results = dict(evaluation.run(candidates, X, effective_n_jobs(self.n_jobs)))
        table = self._tabulate(
            settings, [results[k] for k in range(len(settings))], scorers, folds
        )
        self._choose(table, scorers, X, y, for_fit)
        self.n_splits_ = len(folds.splits)
        return self

    def _scorers(self) -> dict[str, Any] | None:
        """Return the scorers by name, or None if `GridSearchCV` must take over.

        It does so for functions that may look at the epochs, and to word errors.
        """
        scoring = self.scoring
        several = isinstance(scoring, list | tuple | set | dict)
        if not several:
            scoring = {"score": scoring}
        elif not isinstance(scoring, dict):
            scoring = {name: name for name in scoring}
        named = isinstance(self.refit, str) and self.refit in scoring
        valid = scoring and (
            not several or self.refit is False or callable(self.refit) or named
        )
        if not valid or not all(map(_needs_only_predictions, scoring.values())):
            return None
        return {
            name: check_scoring(self.estimator, one) for name, one in scoring.items()
        }

    def _configured(self, setting: dict) -> Any:
        return clone(self.estimator).set_params(**clone(setting, safe=False))

    def _tabulate(
        self, settings: list[dict], results: list, scorers: dict, folds: Folds
    ) -> dict:
        errors = [result for result in results if isinstance(result, str)]
        if len(errors) == len(results):
            raise ValueError(
                f"All the {len(results) * len(folds.splits)} fits failed. {errors[0]}"
            )
        if errors:
            message = (
                f"The fits of {len(errors)} candidate(s) failed, and get error_score."
            )
            warn(f"{message} {errors[0]}", FitFailedWarning)
        kinds = ["test", "train"] if self.return_train_score else ["test"]
        keys = [f"{kind}_{name}" for name in scorers for kind in kinds]
        zeros = np.zeros(len(folds.splits))
        failed = {"fit_time": zeros, "score_time": zeros}
        if errors:
            failed |= dict.fromkeys(keys, zeros + self.error_score)
        return tabulate(
            settings, [failed if isinstance(r, str) else r for r in results], keys
        )

    def _choose(self, table: dict, scorers: dict, X: Any, y: Any, params: dict) -> None:
        """Store the results, and fit the best candidate."""
        several = isinstance(self.scoring, list | tuple | set | dict)
        chosen: dict[str, Any] = {}
        if callable(self.refit):
            index = self.refit(table)
            if not isinstance(index, int | np.integer):
                raise TypeError("best_index_ returned is not an integer")
            if not 0 <= index < len(table["params"]):
                raise IndexError("best_index_ index out of range")
        elif self.refit or not several:
            metric = self.refit if several else "score"
            index = table[f"rank_test_{metric}"].argmin()
            chosen["best_score_"] = table[f"mean_test_{metric}"][index]
        if self.refit or not several:
            chosen |= {"best_index_": index, "best_params_": table["params"][index]}
        if self.refit:
            start = time.perf_counter()
            best = self._configured(chosen["best_params_"]).fit(X, y, **params)
            chosen |= {
                "best_estimator_": best,
                "refit_time_": time.perf_counter() - start,
            }
            if hasattr(best, "feature_names_in_"):
                chosen["feature_names_in_"] = best.feature_names_in_
        fitted = [n for n in vars(self) if n.endswith("_") and not n.startswith("_")]
        for stale in fitted:
            delattr(self, stale)
        self.__dict__.update(chosen, cv_results_=table, multimetric_=several)
        self.scorer_ = scorers if several else scorers["score"]


def _needs_only_predictions(scoring: Any) -> bool:
    made_by_sklearn = hasattr(scoring, "set_score_request")
    return scoring is None or isinstance(scoring, str) or made_by_sklearn


class Candidate(NamedTuple):
    place: int
    estimator: Any


def _first_step(estimator: Any) -> tuple[str, Any]:
    """Return the name of the first transformer still to run and it, or "" and None."""
    steps = estimator.steps[:-1] if isinstance(estimator, Pipeline) else ()
    return next(((n, step) for n, step in steps if not does_nothing(step)), ("", None))


def _setting(step: Any) -> Hashable:
    # What cannot be pickled, like a lambda, is not shared.
    with suppress(PicklingError, AttributeError, TypeError):
        return joblib.hash(step)
    return object()


def _families(candidates: list[Candidate]) -> list[list[Candidate]]:
    """Gather the candidates that differ in nothing but the penalty of a ridge."""
    families: dict[Hashable, list[Candidate]] = {}
    for candidate in candidates:
        shared = without_penalty(candidate.estimator)
        key = object() if shared is None else _setting(shared)
        families.setdefault(key, []).append(candidate)
    return list(families.values())


class SharedSearch(NamedTuple):
    """`evaluate(estimators, X, n_jobs)` cross-validates one family of candidates."""

    evaluate: Callable[..., Any]
    given: Sequence[str]  # the names of the parameters of `fit`
    pre_dispatch: Any

    def run(
        self, candidates: list[Candidate], X: Any, n_jobs: int
    ) -> list[tuple[int, Any]]:
        """Return each candidate's place and result.

        A job holds one output for each leading step, and drops it before the next.
        """
        groups: dict[Hashable, list[Candidate]] = {}
        others = []
        for candidate in candidates:
            name, step = _first_step(candidate.estimator)
            gets_parameters = any(key.startswith(f"{name}__") for key in self.given)
            if name and learns_nothing(step) and not gets_parameters:
                groups.setdefault(_setting(step), []).append(candidate)
            else:
                others.append(candidate)
        families = _families(others)
        shares = [families[k::n_jobs] for k in range(min(n_jobs, len(families)))]
        return [
            *self._spread(self._after_step, list(groups.values()), X, n_jobs),
            *self._spread(self._as_they_are, shares, X, n_jobs),
        ]

    def _spread(self, function: Callable, tasks: list, X: Any, n_jobs: int) -> Any:
        """Give each job a task if there are enough, or else each task all jobs."""
        if n_jobs == 1 or len(tasks) < n_jobs:
            return chain.from_iterable(function(task, X, n_jobs) for task in tasks)
        parallel = Parallel(n_jobs, pre_dispatch=self.pre_dispatch)
        return chain.from_iterable(
            parallel(delayed(function)(task, X, 1) for task in tasks)
        )

    def _as_they_are(
        self, families: list[list[Candidate]], X: Any, n_jobs: int
    ) -> list:
        results: list[tuple[int, Any]] = []
        with remembering():
            for family in families:
                places, estimators = zip(*family, strict=True)
                scores = self.evaluate(estimators, X, n_jobs)
                results += zip(places, scores, strict=True)
        return results

    def _after_step(self, candidates: list[Candidate], X: Any, n_jobs: int) -> list:
        step = clone(_first_step(candidates[0].estimator)[1])
        try:
            features = step.fit_transform(X)
        except Exception:  # the folds will meet it too, and report it as they always do
            return self._as_they_are(_families(candidates), X, n_jobs)
        if not learns_nothing(step):
            return self._as_they_are(_families(candidates), X, n_jobs)
        rests = []
        for place, estimator in candidates:
            name, _ = _first_step(estimator)
            rests.append(
                Candidate(place, clone(estimator).set_params(**{name: "passthrough"}))
            )
        return self.run(rests, features, n_jobs)


def without_penalty(estimator: Any) -> Any:
    """Return what a candidate shares with its other penalties, or None if nothing."""
    if type(estimator) is not Pipeline or not estimator.steps:
        return None
    *steps, (_, last) = estimator.steps
    return (steps, clone(last).set_params(alpha=1)) if is_plain_ridge(last) else None


def cross_validate_candidates(
    options: dict, estimators: Sequence, X: Any, n_jobs: int
) -> list[dict | str]:
    """Return each candidate's scores, or else why all its fits failed.

    Several `estimators` must differ in nothing but the penalty of a ridge.
    """
    if len(estimators) > 1 and not options["params"]:
        # Input that a step refuses is met again below, and reported as it always is.
        with suppress(TypeError, ValueError):
            return _together(options, estimators, X, n_jobs)
    return [_alone(options, estimator, X, n_jobs) for estimator in estimators]


def _alone(options: dict, estimator: Any, X: Any, n_jobs: int) -> dict | str:
    try:
        return cross_validate(estimator, X, n_jobs=n_jobs, **options)
    except ValueError as error:
        if options["error_score"] == "raise":
            raise
        return str(error)


def _together(options: dict, estimators: Sequence, X: Any, n_jobs: int) -> list:
    name, ridge = estimators[0].steps[-1]
    path = RidgePath(ridge, [estimator[-1].alpha for estimator in estimators])
    table = cross_validate(
        clone(estimators[0]).set_params(**{name: path}),
        X,
        n_jobs=n_jobs,
        **options
        | {"scoring": partial(_score_path, options["scoring"]), "error_score": "raise"},
    )
    times = {
        key: table.pop(key) / len(estimators) for key in ("fit_time", "score_time")
    }
    results = [dict(times) for _ in estimators]
    for key, scores in table.items():
        score, _, place = key.rpartition(" ")
        results[int(place)][score] = scores
    return results


def _score_path(scorers: dict, pipeline: Pipeline, X: Any, y: Any) -> dict:
    features = pipeline.transform(X)
    return {
        f"{name} {place}": scorer(ridge, features, y)
        for place, ridge in enumerate(pipeline[-1].ridges_)
        for name, scorer in scorers.items()
    }


def tabulate(
    settings: list[dict], results: Sequence[dict], scores: Sequence[str]
) -> dict[str, Any]:
    """Lay out results as `GridSearchCV` does; `scores` are like "test_score"."""
    table: dict[str, Any] = {}
    for key in ("fit_time", "score_time"):
        times = np.array([result[key] for result in results])
        table[f"mean_{key}"] = times.mean(1)
        table[f"std_{key}"] = times.std(1)
    for name in dict.fromkeys(name for setting in settings for name in setting):
        table[f"param_{name}"] = _column(name, settings)
    table["params"] = settings
    for key in scores:
        values = np.array([result[key] for result in results], float)
        table |= {f"split{k}_{key}": column for k, column in enumerate(values.T)}
        means = table[f"mean_{key}"] = values.mean(axis=1)
        table[f"std_{key}"] = values.std(axis=1)
        if not np.isfinite(means).all():
            kind = key.partition("_")[0]
            warn(
                f"One or more of the {kind} scores are non-finite: {means}", UserWarning
            )
        if key.startswith("test_"):
            ranks = rankdata(np.where(np.isnan(means), np.inf, -means), "min")
            table[f"rank_{key}"] = ranks.astype(np.int32)
    return table


def _column(name: str, settings: list[dict]) -> Array:
    values = {k: setting[name] for k, setting in enumerate(settings) if name in setting}
    numbers = all(
        isinstance(value, int | float | np.number) for value in values.values()
    )
    dtype = np.array(list(values.values())).dtype if numbers else object
    column = np.ma.masked_all(len(settings), dtype)
    for index, value in values.items():
        column[index] = value
    return column
