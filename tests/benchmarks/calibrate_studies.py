"""The level of the two tests and the coverage of their intervals, on simulations."""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from sklearn_ordinal.detection._event_intervals import with_intervals
from sklearn_ordinal.model_selection import compare_features, evaluate

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.model_selection.studies import (
    NearestMean,
    coverage,
    simulate,
    simulate_ages,
    simulate_alarms,
    simulate_confounded,
    simulate_rare,
)

N_RUNS, N_INTERVALS = 1000, 400
DESIGNS = ("between", "within")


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


def levels_with_a_covariate(n_subjects, rng):
    pvalues = []
    for _ in range(N_RUNS):
        *study, age = simulate_confounded(rng, n_subjects)
        test = partial(
            compare_features, None, *study, n_permutations=199, random_state=rng
        )
        pvalues.append([test(covariates=age).pvalues.min(), test().pvalues.min()])
    rates = np.mean(np.array(pvalues) <= 0.05, axis=0)
    print(
        f"{n_subjects} subjects: with and without their age, reject", rates, flush=True
    )


STUDIES = {
    "between, no effect": lambda rng, n: simulate(rng, "between", n),
    "between, some effect": lambda rng, n: simulate(rng, "between", n, effect=3),
    "between, nearly perfect": lambda rng, n: simulate(rng, "between", n, effect=10),
    "within, some effect": lambda rng, n: simulate(rng, "within", n, effect=3),
    "a number, no effect": simulate_ages,
    "a number, some effect": partial(simulate_ages, effect=3),
    "a quarter are patients": partial(simulate_rare, effect=3),
    "three classes": lambda rng, n: simulate(
        rng, "between", n, effect=3, n_conditions=3
    ),
}


def coverage_of_scores(name, n_subjects):
    with warnings.catch_warnings(action="ignore"):
        found = coverage(STUDIES[name], n_subjects, N_INTERVALS)
    cells = [
        f"{k} {holds:.3f} ({withheld:.2f} withheld, {width:.2f} wide)"
        for k, (holds, withheld, width) in found.items()
    ]
    print(f"{name}, {n_subjects}:", "; ".join(cells), flush=True)


def coverage_of_events(n_patients, spread):
    rng, holds = np.random.default_rng(0), []
    for _ in range(N_INTERVALS):
        scores = with_intervals(simulate_alarms(rng, n_patients, spread))
        truths = {"sensitivity": 0.8, "false_alarms_per_day": 12}
        holds.append([scores[k].low <= v <= scores[k].high for k, v in truths.items()])
    print(
        f"{n_patients} patients, spread {spread}: sensitivity, false alarms",
        np.mean(holds, axis=0),
        flush=True,
    )


def coverage_of_effects(n_subjects, rng):
    """Each column is a study of its own, with a true d of 0.8."""
    y, rates = np.arange(n_subjects) % 2, []
    between = rng.normal(size=(n_subjects, 5000)) + 0.8 * y[:, None], y, "independent"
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
    parts = sys.argv[1:] or ["scores", "events", "tests", "covariates"]
    if "scores" in parts:
        Parallel(-1)(
            delayed(coverage_of_scores)(name, n) for n in (8, 24) for name in STUDIES
        )
    if "events" in parts:
        Parallel(-1)(
            delayed(coverage_of_events)(n, spread)
            for n in (4, 12)
            for spread in (0.01, 1)
        )
    if "covariates" in parts:
        for n_subjects in (12, 24, 60):
            levels_with_a_covariate(n_subjects, rng)
    if "tests" in parts:
        for design in DESIGNS:
            levels(design, rng)
        for n_subjects in (10, 20, 60):
            coverage_of_effects(n_subjects, rng)
