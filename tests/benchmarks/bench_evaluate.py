"""`evaluate`, the views, ties and the start against an earlier release's checkout.

Further arguments choose among the jobs. Each is run once on both sides, after a warm-up
on a few epochs, and both must give the same numbers.
"""

import subprocess
import sys
import time
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from bench_release import load, report
from sklearn.model_selection import StratifiedGroupKFold
from tasks import tasks
from timing import peak_megabytes, standard_batch

import sklearn_ordinal as so

SIX = ["patterns", "coupling", "spectrum", "covariance", "shape", "waveform"]


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def study(name, n_permutations=0):
    task = next(task for task in tasks() if task.name == name)
    cv = list(StratifiedGroupKFold(5).split(task.X, task.y, task.groups))
    outcomes = []
    for package in (so, RELEASED):
        model = package.MultiViewClassifier(SIX, sfreq=task.sfreq)
        model.fit(task.X[:40], np.arange(40) % 2)
        job = partial(
            package.model_selection.evaluate, model, task.X, task.y, task.groups
        )
        outcomes.append(
            timed(partial(job, cv=cv, n_permutations=n_permutations, random_state=0))
        )
    (ours, own), (theirs, other) = outcomes
    np.testing.assert_allclose(ours.probabilities, theirs.probabilities, atol=1e-8)
    print(
        f"evaluate on {name}, {n_permutations} permutations: "
        f"{own:.1f} vs {other:.1f} s, {other / own:.1f}x; "
        f"p {ours.pvalue} and {theirs.pvalue}",
        flush=True,
    )


def default_views(package, X, sfreq):
    views, viewer = (
        import_module(f"{package.__name__}.classification.{name}")
        for name in ("_views", "_viewer")
    )
    epochs = package.MultiViewClassifier(sfreq=sfreq)._read_for_fit(X)
    plan = views.make_view_plan(epochs)
    names = [name for name in viewer.check_views(None, []) if not plan.obstacle(name)]
    run = viewer.Viewer(plan, dict.fromkeys(names), viewer.Form.of(epochs))
    return partial(run.rows, epochs, None)


def views():
    for task in tasks():
        jobs = [default_views(p, task.X, task.sfreq) for p in (so, RELEASED)]
        own, other = np.min([[timed(job)[1] for job in jobs] for _ in range(3)], axis=0)
        print(
            f"default views of {task.name}: {own / other:.2f} of the time", flush=True
        )


def ties():
    rounded = standard_batch()[:100].round()
    for job, options, X in [
        ("scales of tied volts", {"scale": (2, 4)}, 1e-6 * rounded),
        ("split ties", {"ties": "split"}, rounded),
    ]:
        make = (
            p.WindowedEntropyFeatures(measures="entropy", **options)
            for p in (so, RELEASED)
        )
        report(job, *(partial(one.fit(X).transform, X) for one in make))


def start():
    def seconds(folder):
        begin = time.perf_counter()
        command = [sys.executable, "-m", "sklearn_ordinal", "--help"]
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - begin

    folders = Path(so.__file__).parents[1], sys.argv[1]
    own, other = np.min([list(map(seconds, folders)) for _ in range(3)], axis=0)
    print(f"--help: {own:.2f} vs {other:.2f} s, {other / own:.0f}x")


def memory():
    X = np.random.default_rng(0).normal(size=(100_000, 1, 256))
    y, groups = np.arange(len(X)) % 2, np.arange(len(X)) // 5000
    job = partial(
        so.model_selection.evaluate, so.MultiViewClassifier(), X, y, groups, cv=2
    )
    print(f"100,000 epochs of {X.nbytes / 1e6:.0f} MB: {peak_megabytes(job):.0f} MB")


JOBS = {
    "ADHD": partial(study, "ADHD"),
    "Arithmetic": partial(study, "Arithmetic"),
    "permutations": partial(study, "Arithmetic", 19),
    "views": views,
    "ties": ties,
    "start": start,
    "memory": memory,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    RELEASED = load(sys.argv[1])
    for name in sys.argv[2:] or JOBS:
        JOBS[name]()
