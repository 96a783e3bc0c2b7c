"""
A grid search and a long recording on a Dask cluster
====================================================

joblib's Dask backend spreads both over a cluster, with no change to the estimators.
Each worker reads its own spans of the EDF file, so the file must lie at the same
path on every machine. The EEG here is simulated, and the cluster local.

This needs ``pip install distributed``.
"""

import tempfile
from pathlib import Path

import edfio
import matplotlib.pyplot as plt
import numpy as np
from distributed import Client, LocalCluster
from joblib import parallel_config
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    WindowedEntropyFeatures,
)
from sklearn_ordinal.datasets import make_seizure_eeg, make_seizure_recording
from sklearn_ordinal.io import read_edf
from sklearn_ordinal.plotting import plot_entropy_by_delay, plot_grid_search


def search_settings():
    eeg = make_seizure_eeg(random_state=0)
    model = make_pipeline(
        OrdinalPatternCounter(pool_channels=True),
        CorrespondenceProjector(10),
        StandardScaler(),
        LogisticRegression(),
    )
    grid = {
        "ordinalpatterncounter__order": [3, 4, 5],
        "ordinalpatterncounter__delay": [1, 4, (1, 4, 16)],
    }
    search = GridSearchCV(model, grid, cv=GroupKFold(5), n_jobs=-1)
    return search.fit(eeg.data, eeg.target, groups=eeg.groups)


def write_simulated_hour(path):
    eeg = make_seizure_recording(3600, [(2400, 2550)], n_channels=8, random_state=0)
    signals = [
        edfio.EdfSignal(samples, eeg.sfreq, label=name, physical_dimension="uV")
        for samples, name in zip(np.asarray(eeg), eeg.channel_names, strict=True)
    ]
    marks = [edfio.EdfAnnotation(a, b - a, text) for a, b, text in eeg.annotations]
    edfio.Edf(signals, annotations=marks).write(path)


def main():
    features = WindowedEntropyFeatures(
        4, (1, 2, 4, 8), window=5120, step=1280, n_jobs=-1
    )
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, **local) as cluster,
        Client(cluster),
        parallel_config(backend="dask"),
    ):
        search = search_settings()
        write_simulated_hour(path := Path(folder, "simulated.edf"))
        course = features.time_course(read_edf(path))

    figure, (left, right) = plt.subplots(
        1, 2, figsize=(13, 4), width_ratios=[1, 2], layout="constrained"
    )
    plot_grid_search(search, ax=left).set_title("Simulated epochs, split by patient")
    plot_entropy_by_delay(course, ax=right).set_title("A simulated hour")
    figure.savefig("dask_cluster.png", dpi=100)
    print(f"Best settings: {search.best_params_}\nSaved dask_cluster.png")


if __name__ == "__main__":
    main()
