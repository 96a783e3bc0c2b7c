"""The level of the two tests and the coverage of their intervals, on simulations."""

import sys
import warnings
from pathlib import Path

import numpy as np
from scipy import stats
from sklearn.base import BaseEstimator, ClassifierMixin

from sklearn_ordinal.model_selection import compare_features, evaluate

sys.path.append(str(Path(__file__).parents[2]))
from tests.model_selection.studies import simulate

N_RUNS = 1000
DESIGNS = ("between", "within")


class NearestMean(ClassifierMixin, BaseEstimator):
    """A linear classifier that is quick enough for a million fits."""

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        first, second = (X[y == label].mean(axis=0) for label in self.classes_)
        self.direction_, self.middle_ = second - first, (first + second) / 2
        return self

    def decision_function(self, X):
        return (X - self.middle_) @ self.direction_

    def predict(self, X):
        return self.classes_[(self.decision_function(X) > 0).astype(int)]


def levels(design, rng):
    pvalues = []
    for _ in range(N_RUNS):
        X, y, groups = simulate(rng, design)
        three = simulate(rng, design, 18, n_conditions=3)
        options = {"n_permutations": 19, "random_state": rng}
        pvalues.append(
            [
                evaluate(NearestMean(), X, y, groups, **options).pvalue,
                compare_features(None, X, y, groups, **options).pvalues.min(),
                compare_features(None, *three, **options).pvalues.min(),
                stats.ttest_ind(X[y == 0, 0], X[y == 1, 0]).pvalue,
            ]
        )
    rates = np.mean(np.array(pvalues) <= 0.05, axis=0)
    print(f"{design}: evaluate, t, F, t over epochs reject", rates, flush=True)


def coverage_of_scores(design, n_subjects, rng):
    """The truth is the mean score of the folds' models on 2,000 new subjects."""
    new_X, new_y, _ = simulate(rng, design, 2000, effect=3)
    covered = []
    for _ in range(N_RUNS // 2):
        X, y, groups = simulate(rng, design, n_subjects, effect=3)
        result = evaluate(NearestMean(), X, y, groups, random_state=rng)
        hits = np.mean(
            [
                NearestMean().fit(X[rest], y[rest]).predict(new_X) == new_y
                for rest in (result.folds != fold for fold in range(5))
            ],
            axis=0,
        )
        truth = np.mean([hits[new_y == label].mean() for label in (0, 1)])
        score = result.scores["balanced_accuracy"]
        covered.append(score.low <= truth <= score.high)
    print(
        f"{design}, {n_subjects}: balanced accuracy covered",
        np.mean(covered),
        flush=True,
    )


def coverage_of_effects(n_subjects, rng):
    """Each column is a study of its own, with a true d of 0.8."""
    y, rates = np.arange(n_subjects) % 2, []
    between = rng.normal(size=(n_subjects, 5000)) + 0.8 * y[:, None], y, None
    pairs = np.arange(2 * n_subjects)
    within = rng.normal(size=(pairs.size, 5000)) / 2**0.5 + 0.8 * (pairs % 2)[:, None]
    for study in (between, (within, pairs % 2, pairs // 2)):
        effects = compare_features(None, *study, n_permutations=1)
        rates.append(
            np.mean((effects.effect_low <= 0.8) & (effects.effect_high >= 0.8))
        )
    print(f"{n_subjects}: Cohen's d covered, between and within", rates, flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    rng = np.random.default_rng(0)
    for design in DESIGNS:
        levels(design, rng)
    for n_subjects in (10, 20, 60):
        coverage_of_effects(n_subjects, rng)
        for design in DESIGNS:
            coverage_of_scores(design, n_subjects, rng)
