"""Store every estimator and result object, with what each gives, from simulated data.

Run it with a release first on the path, under the lowest allowed dependencies, whose
pickles the newer ones open too. Format version 1 came from commit 30d8f1d:

    PYTHONPATH=path/to/release python tests/stored/make_stored.py tests/stored/v1
"""

import os
import pickle
import sys
import warnings
from pathlib import Path

import edfio
import joblib
import mne
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

import sklearn_ordinal as so
from sklearn_ordinal import coupling, io, ordinal, recurrence, signal, surrogates

NAMES = ["C3", "C4"]
RECORDING_FIELDS = "shape sfreq channel_names annotations stretches units"
COURSE_FIELDS = "values names start stop times window sfreq annotations stretches"


def write_edf(x):
    """Write eight seconds with an annotation, and a gap after the fourth."""
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_dimension="uV")
        for name, row in zip(NAMES, x, strict=True)
    ]
    content = edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, 2, "go")])
    content = content.to_bytes().replace(b"EDF+C", b"EDF+D")
    for second in (7, 6, 5, 4):
        content = content.replace(
            b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 2)
        )
    Path("simulated.edf").write_bytes(content)


def as_raw(X):
    info = mne.create_info(NAMES, 100, "eeg")
    return mne.io.RawArray(np.hstack(X), info, verbose=False)


def as_frame(X):
    return pd.DataFrame(np.hstack(X).T, columns=NAMES)


def estimators(X):
    epochs = mne.EpochsArray(X, mne.create_info(NAMES, 100, "eeg"), verbose=False)
    entropy = so.WindowedEntropyFeatures(3, (1, 2), window=50, summary=("mean", "std"))
    spectral = so.WindowedSignalFeatures(("band_power", "spectrum"), log=True)
    return {
        "counter": so.OrdinalPatternCounter(3, (1, 2), scaling="sqrt").fit(X),
        "counter_mne": so.OrdinalPatternCounter(3).fit(epochs),
        "entropy": so.WindowedEntropyFeatures(3, channel_names=NAMES).fit(X),
        "entropy_unfitted": entropy,
        "clustering": so.PatternClustering(2, 3, delay=2).fit(X),
        "projector": so.CorrespondenceProjector(2, 2).fit(abs(X).reshape(len(X), -1)),
        "signal": so.WindowedSignalFeatures().fit(X),
        "signal_mne": spectral.fit(epochs),
        "coupling": so.CouplingFeatures(("wsmi", "transfer_entropy")).fit(epochs),
        "segmenter": so.RecurrenceDomainSegmenter(dimension=2, n_components=2).fit(X),
        "surrogate": so.SurrogateTest(entropy, n_surrogates=4, random_state=0).fit(X),
        "surrogate_function": so.SurrogateTest(
            ordinal.permutation_entropy, "shuffle", n_surrogates=4, random_state=0
        ).fit(epochs),
    }


def results(X, fitted):
    x = np.hstack(X)
    write_edf(x)
    file = io.read_edf("simulated.edf")
    file._source.path = Path("simulated.edf")  # so that it opens in any checkout
    of_raw, of_frame = io.Recording(as_raw(X)), io.Recording(as_frame(X), sfreq=100)
    # MNE's and pandas' own pickles do not outlast their versions: see `outputs`.
    of_raw._source.raw = of_frame._source.rows = None
    marks = [(1, 3, "go")]
    recording = io.Recording(x, sfreq=100, channel_names=NAMES, annotations=marks)
    return {
        "recording": recording,
        "recording_edf": file,
        "recording_raw": of_raw,
        "recording_frame": of_frame,
        "course": fitted["entropy_unfitted"].time_course(file),
        "epochs": io.make_epochs(recording, 200),
        "tree": recurrence.spanning_tree(X[0]),
        "sweep": recurrence.choose_epsilon(X, epsilon_grid=10),
        "result": fitted["surrogate"].test(X[:2]),
        "ordinal_function": ordinal.weighted_entropy,
        "signal_function": signal.line_length,
        "coupling_function": coupling.order_recurrence,
        "warnings": [
            ordinal.UndersamplingWarning("a"),
            surrogates.CalibrationWarning(),
        ],
    }


def outputs(stored, X):
    """Yield the name and the value of all that a user can get from an object."""
    if isinstance(stored, BaseEstimator):
        yield from estimator_outputs(stored, X)
    elif isinstance(stored, io.Recording):
        for name, value in {"raw": as_raw(X), "rows": as_frame(X).iloc}.items():
            if hasattr(stored._source, name):
                setattr(stored._source, name, value)
        yield "samples", np.asarray(stored)
        yield "epochs", io.make_epochs(stored, 300).X
        yield from ((name, getattr(stored, name)) for name in RECORDING_FIELDS.split())
    elif isinstance(stored, io.TimeCourse):
        yield from ((name, getattr(stored, name)) for name in COURSE_FIELDS.split())
    elif isinstance(stored, tuple):
        yield from stored._asdict().items()
    elif callable(stored):
        yield "values", stored(X)
    else:
        yield "classes", [type(item).__name__ for item in stored]


def estimator_outputs(estimator, X):
    for name, value in estimator.get_params().items():
        if not (callable(value) or isinstance(value, BaseEstimator)):
            yield name, value
    if not hasattr(estimator, "n_features_in_"):
        estimator.fit(X)
    for name, value in vars(estimator).items():
        if name.endswith("_") and name != "estimator_":
            yield name, np.vstack(value) if name == "exemplars_" else value
    if isinstance(estimator, so.CorrespondenceProjector):
        X = abs(X).reshape(len(X), -1)
    for method in ("transform", "predict", "segment"):
        if hasattr(estimator, method):
            yield method, getattr(estimator, method)(X)
    if hasattr(estimator, "transform"):
        yield "columns", estimator.get_feature_names_out()


def as_array(value):
    array = np.asarray(value)
    return array.astype(str) if array.dtype == object else array


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    X = np.random.default_rng(0).normal(size=(8, 2, 100)).cumsum(axis=-1)
    objects = estimators(X)
    objects |= results(X, objects)
    for name, stored in objects.items():
        Path(f"{name}.pkl").write_bytes(pickle.dumps(stored))
    joblib.dump(objects, "all.joblib")
    expected = {
        f"{name}.{key}": as_array(value)
        for name, stored in objects.items()
        for key, value in outputs(stored, X)
    }
    np.savez_compressed("outputs.npz", X=X, **expected)
