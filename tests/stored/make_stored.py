"""Store every estimator and result object, with what each gives, from simulated data.

Run it with a release first on the path, under the lowest allowed dependencies, whose
pickles the newer ones open too. The folder's name gives the format version:
1 came from commit 30d8f1d, 2 from cf31ace, and 3 from 956ccc7.

    PYTHONPATH=path/to/release python tests/stored/make_stored.py tests/stored/v3
"""

import dataclasses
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
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import Pipeline, make_pipeline

import sklearn_ordinal as so
from sklearn_ordinal import (
    coupling,
    exceptions,
    io,
    ordinal,
    recurrence,
    signal,
)

NAMES = ["C3", "C4"]
RECORDING_FIELDS = "shape sfreq channel_names annotations stretches units"
HERE, NIGHT_WAS_WRITTEN = "<here>", 1_700_000_000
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
    profiles = abs(X) / abs(X).sum(axis=-1, keepdims=True)
    epochs = mne.EpochsArray(X, mne.create_info(NAMES, 100, "eeg"), verbose=False)
    entropy = so.WindowedEntropyFeatures(3, (1, 2), window=50, summary=("mean", "std"))
    spectral = so.WindowedSignalFeatures(("band_power", "spectrum"), log=True)
    return {
        "counter": so.OrdinalPatternCounter(3, (1, 2), scaling="sqrt").fit(X),
        "counter_mne": so.OrdinalPatternCounter(3).fit(epochs),
        "entropy": so.WindowedEntropyFeatures(3, channel_names=NAMES).fit(X),
        "entropy_unfitted": entropy,
        "clustering": so.PatternClustering(2, 3, delay=2).fit(X),
        "projector": so.CorrespondenceProjector(2, 2).fit(profiles.reshape(len(X), -1)),
        "signal": so.WindowedSignalFeatures().fit(X),
        "signal_mne": spectral.fit(epochs),
        "coupling": so.CouplingFeatures(("wsmi", "transfer_entropy")).fit(epochs),
        "segmenter": so.RecurrenceDomainSegmenter(dimension=2, n_components=2).fit(X),
        "surrogate": so.SurrogateTest(entropy, n_surrogates=4, random_state=0).fit(X),
        "surrogate_function": so.SurrogateTest(
            ordinal.permutation_entropy, "shuffle", n_surrogates=4, random_state=0
        ).fit(epochs),
    }


def as_night(X):
    """Return 80 s on which a detector can work, with a loud stretch."""
    x = np.tile(np.hstack(X), 10) * np.linspace(1, 2, 8000)
    x[:, 5000:6500] *= 8
    return io.Recording(x, sfreq=100, channel_names=NAMES, units="uV")


def as_biosemi(X):
    """Return 32 channels, of which A1 and A2 are named like known electrodes."""
    names = [f"A{number}" for number in range(1, 33)]
    return io.Recording(X.reshape(32, -1), sfreq=100, channel_names=names)


def estimators_of_version_2(X):
    described = io.EpochArray(X, sfreq=100, channel_names=NAMES, units="uV")
    y = np.arange(len(X)) % 2
    model = make_pipeline(so.OrdinalPatternCounter(3), RidgeClassifier())
    grid = {"ordinalpatterncounter__delay": [1, 2], "ridgeclassifier__alpha": [1, 9]}
    clean = so.Preprocessor("eeg", "average", resample=50, band=(5, 15), unit="mV")
    templates = so.RecurrenceDomainSegmenter(alignment="template", measures="onset")
    night = [as_night(X)], [[(50, 65, "sz")]]
    joint = so.EventDetector(preprocessor=so.Preprocessor(band=(2, 30)))
    return {
        "preprocessor": clean.fit(described),
        "features": so.OrdinalFeatures(delay=(1, 3)).fit(described),
        "classifier": so.OrdinalPatternClassifier(sfreq=100).fit(X, y),
        "recurrence": so.RecurrenceFeatures(window=50).fit(described),
        "templates": templates.fit(X),
        "segmenter_per_epoch": so.RecurrenceDomainSegmenter(per_epoch=True).fit(X),
        "search": so.FeatureSearchCV(model, grid, cv=2).fit(X, y),
        "detector": so.EventDetector().fit(*night),
        "detector_joint": joint.set_params(per_channel=False).fit(*night),
        "numbered": so.WindowedEntropyFeatures(3).fit([as_night(X)]),
    }


def results_of_version_2(X, fitted):
    from sklearn_ordinal.detection import event_scorer

    night, detector = as_night(X), fitted["detector"]
    clean = so.Preprocessor(resample=50, band=(1, 20), flat_seconds=1)
    labels, y = fitted["templates"].labels_, np.arange(len(X)) % 2
    return {
        "epoch_array": io.EpochArray(X, sfreq=100, channel_names=NAMES, units="uV"),
        "slice": night[:, :400],
        "preprocessed": clean.apply(read_simulated_edf()),
        "preprocessed_biosemi": so.Preprocessor("eeg").apply(as_biosemi(X)),
        "detector_course": detector.time_course(night),
        "event": detector.predict([night])[0][0],
        "explanation": detector.explain(night, (50, 65)),
        "comparison": recurrence.compare_domains(labels, y, 0 * y, random_state=0),
        "scorer": event_scorer(),
        "scorer_f1": event_scorer("f1"),
    }


def as_made_epochs(X):
    """Return epochs whose columns version 3 numbered, although they have names."""
    x = np.hstack(X)
    recording = io.Recording(x, sfreq=100, channel_names=NAMES, units="uV")
    return io.make_epochs(recording, 100).X


def as_classes(X):
    """Return epochs of two classes that a model can tell apart, and their labels."""
    y = np.arange(4 * len(X)) % 4 // 3
    noise = np.random.default_rng(1).normal(size=(y.size, *X.shape[1:]))
    samples = np.tile(X, (4, 1, 1)) + noise * (0.2 + 2 * y)[:, None, None]
    return io.EpochArray(samples, sfreq=100, channel_names=NAMES, units="uV"), y


def estimators_of_version_3(X):
    from sklearn_ordinal.detection import load_seizure_detector

    made, (epochs, y) = as_made_epochs(X), as_classes(X)
    own_view = ["spectrum", ("own", so.WindowedEntropyFeatures(3))]
    steps = make_pipeline(so.OrdinalPatternCounter(3), so.CorrespondenceProjector(2, 2))
    entropy = so.WindowedEntropyFeatures(3, "20ms", measures="entropy")
    test = so.SurrogateTest(entropy, n_surrogates=4, random_state=0)
    table = X[0].T + 9 * (np.arange(100) >= 60)[:, None]
    return {
        "multi_view": so.MultiViewClassifier().fit(epochs, y),
        "multi_view_own": so.MultiViewClassifier(own_view).fit(epochs, y),
        "multi_view_regressor": so.MultiViewRegressor().fit(epochs, y),
        "classifier_unbalanced": so.OrdinalPatternClassifier().fit(epochs, y),
        "change_points": so.ChangePointSegmenter(max_changes=2).fit(table),
        "ready_detector": load_seizure_detector(),
        "made_pipeline": steps.set_output(transform="pandas").fit(made),
        "made_spectrum": so.WindowedSignalFeatures("spectrum").fit(made),
        "made_pairs": so.CouplingFeatures(pairs=[("ch0", "ch1")]).fit(made),
        "made_named_pairs": so.CouplingFeatures(pairs=[("C4", "C3")]).fit(made),
        "made_real_names": so.OrdinalPatternCounter(3, channel_names=True).fit(made),
        "made_segmenter": so.RecurrenceDomainSegmenter(measures="amplitude").fit(made),
        "made_surrogate": test.fit(made),
    }


def write_night(X, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_dimension="uV")
        for name, row in zip(NAMES, np.asarray(as_night(X)), strict=True)
    ]
    edfio.Edf(signals).write(path)
    os.utime(path, (NIGHT_WAS_WRITTEN, NIGHT_WAS_WRITTEN))


def read_simulated_study(X):
    """Return a folder of one patient, whose table of channels calls C4 bad."""
    stem = "nights/sub-01/eeg/sub-01_task-sleep"
    write_night(X, Path(f"{stem}_eeg.edf"))
    Path(f"{stem}_events.tsv").write_text("onset\tduration\ttrial_type\n50\t15\tsz\n")
    Path(f"{stem}_channels.tsv").write_text("name\tstatus\nC3\tgood\nC4\tbad\n")
    study = io.read_folder("nights")
    (recording,) = study.recordings
    recording.path = recording._source.path = Path(f"{stem}_eeg.edf")
    return study


def scan_simulated_night(X):
    """Let `scan` write the folder "found", with `HERE` for the path of its parent."""
    from sklearn_ordinal.__main__ import main

    write_night(X, night := Path("scanned/night.edf"))
    main(["scan", str(night.parent), "--out", "found", "--report"])
    record = Path("found/night_events.json")
    record.write_text(record.read_text().replace(str(Path.cwd()), HERE))


def results_of_version_3(X, fitted):
    from sklearn_ordinal import detection, exceptions, model_selection

    (epochs, y), night = as_classes(X), as_night(X)
    groups, entropy = np.arange(y.size) // 4, so.WindowedEntropyFeatures(3)
    model = make_pipeline(entropy, RidgeClassifier())
    evaluation = model_selection.evaluate(
        model, epochs, y, groups, n_permutations=3, random_state=0
    )
    marked = io.Recording(night, annotations=[(10, 12, "BAD_blink")])
    return {
        "evaluation": evaluation,
        "evaluation_of_a_number": model_selection.evaluate(
            so.MultiViewRegressor(["patterns"]), epochs, y, groups, random_state=0
        ),
        "scores": evaluation.scores,
        "score": evaluation.scores["auc"],
        "feature_comparison": model_selection.compare_features(
            entropy, epochs, y, groups, n_permutations=99, random_state=0
        ),
        "table": so.describe_features(fitted["made_spectrum"]),
        "detection": fitted["detector"].detect(night),
        "detected_event": fitted["detector"].detect(night).events[0],
        "event_lists": fitted["detector"].predict([night]),
        "event_evaluation": detection.evaluate_events(
            fitted["detector"], [night] * 2, [[(50, 65)]] * 2, ["a", "b"], cv="prefit"
        ),
        "study": read_simulated_study(X),
        "stretch": night.stretches[0],
        "slice_with_gap": read_simulated_edf()[:, 300:500],
        "recording_of_slice": io.Recording(night[:, :400]),
        "recording_marked": marked,
        "course_of_slice": entropy.set_params(window=100).time_course(night[:, :400]),
        "data_warning": [exceptions.DataWarning("a")],
    }


def read_simulated_edf():
    file = io.read_edf("simulated.edf")
    # So that it opens in any checkout.
    file.path = file._source.path = Path("simulated.edf")
    return file


def wrappers_of_version_1(X):
    """Later versions store the Raw or the frame itself, and no class of ours."""
    of_raw, of_frame = io.Recording(as_raw(X)), io.Recording(as_frame(X), sfreq=100)
    # MNE's and pandas' own pickles do not outlast their versions: see `outputs`.
    of_raw._source.raw = of_frame._source.rows = None
    return {"recording_raw": of_raw, "recording_frame": of_frame}


def results(X, fitted):
    x = np.hstack(X)
    write_edf(x)
    file = read_simulated_edf()
    marks = [(1, 3, "go")]
    recording = io.Recording(x, sfreq=100, channel_names=NAMES, annotations=marks)
    return {
        "recording": recording,
        "recording_edf": file,
        "course": fitted["entropy_unfitted"].time_course(file),
        "epochs": io.make_epochs(recording, 200),
        "tree": recurrence.spanning_tree(X[0]),
        "sweep": recurrence.choose_epsilon(X, epsilon_grid=10),
        "result": fitted["surrogate"].test(X[:2]),
        "ordinal_function": ordinal.weighted_entropy,
        "signal_function": signal.line_length,
        "coupling_function": coupling.order_recurrence,
        "warnings": [
            exceptions.UndersamplingWarning("a"),
            exceptions.CalibrationWarning(),
        ],
    }


NESTED = {
    *("DetectedEvent", "Detection", "Evaluation", "EventEvaluation", "EventLists"),
    *("FeatureComparison", "Scores", "Study", "Table"),
}


def leaves(value, path):
    """Yield all that a nested result holds, under the way to it."""
    if isinstance(value, io.Recording | io.TimeCourse):
        is_course = isinstance(value, io.TimeCourse)
        names = COURSE_FIELDS if is_course else RECORDING_FIELDS
        parts = {name: getattr(value, name) for name in names.split()}
        parts |= {} if is_course else {"samples": np.asarray(value)}
    elif dataclasses.is_dataclass(value):
        parts = {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
    elif isinstance(value, tuple) and hasattr(value, "confidence"):
        parts = value._asdict() | vars(value)
    elif isinstance(value, dict | list | tuple):
        parts = value if isinstance(value, dict) else dict(enumerate(value))
    else:
        yield path, value
        return
    for key, part in parts.items():
        yield from leaves(part, f"{path}/{key}")


def outputs(stored, X):
    """Yield the name and the value of all that a user can get from an object."""
    if type(stored).__name__ == "EventDetector":
        yield from detector_outputs(stored, X)
    elif type(stored).__name__ == "ChangePointSegmenter":
        yield from ((k, v) for k, v in vars(stored).items() if not k.startswith("_"))
    elif type(stored).__name__ in NESTED:
        yield from leaves(stored, "fields")
        yield "text", repr(stored)
    elif isinstance(stored, Pipeline):
        yield "transform", np.asarray(stored.transform(as_made_epochs(X)))
        yield "columns", stored.transform(as_made_epochs(X)).columns
    elif type(stored).__name__ == "FeatureSearchCV":
        yield "scores", stored.cv_results_["mean_test_score"]
        yield "best", list(stored.best_params_.values())
        yield "decisions", stored.decision_function(X)
    elif isinstance(stored, BaseEstimator):
        yield from estimator_outputs(stored, X)
    elif isinstance(stored, np.ndarray):
        yield "samples", np.asarray(stored)
        yield "description", [stored.sfreq, *stored.channel_names, *stored.units]
        epochs = stored[None] if stored.ndim == 2 else stored
        yield "columns", so.WindowedEntropyFeatures(3).fit(epochs).channel_names_
    elif isinstance(stored, dict):
        for name, values in stored.items():
            yield name, list(values.values())
            yield f"{name}_names", list(values)
    elif type(stored).__module__.startswith("sklearn_ordinal.detection"):  # a scorer
        night = [as_night(X)], [[(50, 65)]]
        scores = stored(pickle.loads(Path("detector.pkl").read_bytes()), *night)
        yield "scores", list(scores.values()) if isinstance(scores, dict) else scores
    elif isinstance(stored, io.Recording):
        for name, value in {"raw": as_raw(X), "rows": as_frame(X).iloc}.items():
            if hasattr(stored._source, name):
                setattr(stored._source, name, value)
        yield "samples", np.asarray(stored)
        window = 300 if stored.shape[1] > 600 else 50
        yield "epochs", io.make_epochs(stored, window, reject=()).X
        yield from ((name, getattr(stored, name)) for name in RECORDING_FIELDS.split())
    elif isinstance(stored, io.TimeCourse):
        yield from ((name, getattr(stored, name)) for name in COURSE_FIELDS.split())
    elif isinstance(stored, tuple):
        yield from stored._asdict().items()
    elif callable(stored):
        yield "values", stored(X)
    else:
        yield "classes", [type(item).__name__ for item in stored]


def detector_outputs(detector, X):
    night = as_night(X)
    yield "events", [event[:2] for event in detector.predict([night])[0]]
    yield "course", detector.time_course(night).values
    yield "columns", detector.time_course(night).names
    for name in ("sfreq_", "feature_names_", "background_std_", "text_"):
        yield name, getattr(detector, name)


def estimator_outputs(estimator, X):
    for name, value in estimator.get_params().items():
        if not (callable(value) or isinstance(value, BaseEstimator) or name == "views"):
            yield name, value
    if not hasattr(estimator, "n_features_in_"):
        estimator.fit(X)
    for name, value in vars(estimator).items():
        if name == "exemplars_":
            yield name, np.vstack(value) if value else []
        elif name == "transformers_":
            yield name, list(value)
        elif isinstance(value, dict) and name.endswith("_"):
            yield name, list(value.values())
        elif name.endswith("_") and name not in ("estimator_", "features_"):
            yield name, value
    if isinstance(estimator, so.CorrespondenceProjector):
        X = abs(X).reshape(len(X), -1)
    for method in ("transform", "predict", "predict_proba", "segment"):
        if hasattr(estimator, method):
            yield method, getattr(estimator, method)(X)
    if hasattr(estimator, "transform"):
        yield "columns", estimator.get_feature_names_out()
    if getattr(estimator, "units_", None) == ("uV", "uV") and hasattr(
        estimator, "transform"
    ):
        yield "of_made_epochs", estimator.transform(as_made_epochs(X))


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
    if Path.cwd().name == "v1":
        objects |= wrappers_of_version_1(X)
    else:
        objects |= estimators_of_version_2(X)
        objects |= results_of_version_2(X, objects)
    if Path.cwd().name == "v3":
        objects |= estimators_of_version_3(X)
        objects |= results_of_version_3(X, objects)
        scan_simulated_night(X)
    for name, stored in objects.items():
        Path(f"{name}.pkl").write_bytes(pickle.dumps(stored))
    joblib.dump(objects, "all.joblib")
    expected = {
        f"{name}.{key}": as_array(value)
        for name, stored in objects.items()
        for key, value in outputs(stored, X)
    }
    np.savez_compressed("outputs.npz", X=X, **expected)
