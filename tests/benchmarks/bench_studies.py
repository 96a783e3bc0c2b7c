"""The way from a folder to a result: many files, a long table and importances.

Arguments choose among the jobs. "importances" needs the real EEG.
"""

import contextlib
import io
import os
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from tasks import tasks
from timing import best_times, peak_megabytes

import sklearn_ordinal as so
from sklearn_ordinal.__main__ import main
from sklearn_ordinal.model_selection import evaluate

sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.io.studies import write_study


def seconds_of(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def files():
    def quietly(*arguments):
        with contextlib.redirect_stdout(io.StringIO()):
            main(list(map(os.fspath, arguments)))

    for n_files in (30, 300):
        with tempfile.TemporaryDirectory() as folder:
            write_study(folder, n_files, 300)
            out = Path(folder, "out.csv")
            command = partial(
                quietly, "features", folder, "--out", out, "--labels", "group"
            )
            reading = partial(so.io.read_folder, folder, labels="group")
            for name, job in {"features": command, "read_folder": reading}.items():
                seconds = min(seconds_of(job) for _ in range(3))
                peak = peak_megabytes(job)
                print(f"{name}, {n_files} files: {seconds:.2f} s, {peak:.0f} MB")


def long_table():
    rng = np.random.default_rng(0)
    ids, times = np.divmod(rng.permutation(10**7), 10**4)
    frame = pd.DataFrame({"id": ids, "t": times, "x": rng.normal(size=ids.size)})
    for kind, table in {"numbers": frame, "texts": frame.astype({"id": str})}.items():
        ours = partial(so.io.from_long, table, "id", time="t")
        own, other = best_times(ours, partial(table.sort_values, ["id", "t"]), budget=0)
        print(f"from_long, ids as {kind}: {own:.1f} s, sorting {other:.1f} s")


def importances():
    entropy = so.WindowedEntropyFeatures(4, (1, 2, 4, 8), measures="entropy")
    for task in tasks():
        if task.name not in ("Eyes", "ADHD"):
            continue
        models = {
            "MultiViewClassifier": so.MultiViewClassifier(sfreq=task.sfreq),
            "OrdinalPatternClassifier": so.OrdinalPatternClassifier(sfreq=task.sfreq),
        }
        for name, steps in {
            "entropies, logistic": (entropy, LogisticRegression()),
            "counts, logistic": (so.OrdinalPatternCounter(), LogisticRegression()),
            "entropies, forest": (entropy, RandomForestClassifier(random_state=0)),
            "entropies, SVC": (entropy, SVC()),
        }.items():
            models[name] = make_pipeline(steps[0], StandardScaler(), steps[1])
        for name, model in models.items():
            model.fit(task.X[:20], np.arange(20) % 2)
            job = partial(evaluate, model, task.X, task.y, task.groups)
            plain, both = map(seconds_of, (job, partial(job, importance="channel")))
            more = f"{both / plain - 1:+.0%} for the channels"
            print(f"{task.name}, {name}: {plain:.2f} s, {more}", flush=True)


JOBS = {"files": files, "long": long_table, "importances": importances}

if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
