"""The level, the power and the cost of `ChangePointSegmenter`.

The real EEG is read from `SKLEARN_ORDINAL_DATA`.
"""

import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from timing import peak_megabytes

from sklearn_ordinal import ChangePointSegmenter

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.recurrence.changes import (
    COUNTER,
    NULL_TABLES,
    NULLS,
    michigan,
    outcome,
    planted,
)

DATA = Path(os.environ["SKLEARN_ORDINAL_DATA"])


def cuts_of(make, seed):
    rng = np.random.default_rng(seed)
    return ChangePointSegmenter(random_state=rng).fit(make(rng)).change_points_


def simulated(n_runs=400):
    for name, make in NULLS.items():
        runs = [outcome(make, seed) for seed in range(n_runs)]
        print(f"{name}: a change in {np.mean([cuts.size > 0 for cuts in runs]):.3f}")
    for name, make in NULL_TABLES.items():
        share = np.mean([cuts_of(make, seed).size > 0 for seed in range(n_runs)])
        print(f"{name}: a change in {share:.3f}")
    for size in (2, 3, 4):
        shift = np.repeat([0, size], 30)[:, None]
        runs = [
            cuts_of(lambda rng, by=shift: by + rng.normal(size=by.shape), k)
            for k in range(n_runs)
        ]
        print(f"a shift of {size}: found in {np.mean([c.size > 0 for c in runs]):.3f}")
    runs = [outcome(planted, seed) for seed in range(n_runs)]
    both = [all(abs(cuts - at).min(initial=9) <= 1 for at in (20, 40)) for cuts in runs]
    more = [cuts.size > 2 for cuts in runs]
    print(f"planted: both in {np.mean(both):.3f}, and more in {np.mean(more):.3f}")


def seizures():
    found = ChangePointSegmenter(min_size=5, random_state=0)
    found.fit(michigan(DATA / "michigan/seizure.npz"))
    ranked = found.change_times_[np.argsort(-found.strengths_)]
    print(f"Michigan: {ranked.size} changes, the strongest at {ranked[:3]} s")

    file = np.load(DATA / "chbmit/runs.npz")
    runs = np.split(file["data"], np.cumsum(file["lengths"])[:-1], axis=-1)
    courses = [COUNTER.time_course(run, window="2s", sfreq=250) for run in runs]
    for settings in ({}, {"alpha": 1, "max_changes": 2}):
        segmenter = ChangePointSegmenter(random_state=0, **settings)
        times = [segmenter.fit(course).change_times_ for course in courses]
        n_near = sum(any(abs(t - 70) <= 10) for t in times)
        n_early = sum(any(t < 60) for t in times)
        print(f"CHB-MIT, {settings}: a cut at {n_near} onsets, and before {n_early}")


def a_day():
    """Take a day of windows from real operations, laid end to end, and from noise."""
    samples = np.load(DATA / "anaesthesia/runs.npz")["data"][..., : 43_200 * 250]
    real = COUNTER.time_course(samples, window=250).values
    noise = np.random.default_rng(0).normal(size=real.shape)
    for name, table in {"real": real, "noise": noise}.items():
        segmenter, began = ChangePointSegmenter(random_state=0), time.perf_counter()
        n_changes = segmenter.fit(table).change_points_.size
        seconds = time.perf_counter() - began
        size = peak_megabytes(partial(segmenter.fit, table))
        print(f"{name}: {n_changes} changes, {seconds:.0f} s, {size:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for study in (simulated, seizures, a_day):
        if study.__name__ in (sys.argv[1:] or [study.__name__]):
            study()
