"""Cross-validating candidates: one at a time, or a ridge's penalties together."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from sklearn.base import clone
from sklearn.model_selection import cross_validate
from sklearn.pipeline import Pipeline

from ._ridge_path import RidgePath, is_plain_ridge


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
        # Whatever goes wrong is met again below, and reported as it always is.
        with suppress(Exception):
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
