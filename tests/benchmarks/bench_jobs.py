"""Whole jobs beside their peers, and with `--released` beside an earlier checkout.

Further arguments choose the jobs whose names hold them. Both sides take turns in one
process, and must give the same numbers wherever they compute the same.
"""

import argparse
import tempfile
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

import edfio
import numpy as np
from bench_release import load
from scipy.signal import welch
from timing import ar2, best_times, peak_megabytes, standard_batch

import sklearn_ordinal as so
import sklearn_ordinal.io
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection import load_seizure_detector

FOLDER = Path()  # a temporary one, once the script runs
KNOWN = make_seizure_recording(random_state=0)
NAMES = [*KNOWN.channel_names, "FT9", "FT10", "A1", "A2"]
CLEANING = {"resample": 128, "band": (0.5, 45), "flat_seconds": 1}


def edf(minutes, name="night"):
    """Write simulated EEG of 23 channels at 256 Hz."""
    path = FOLDER / f"{name}{minutes}.edf"
    if not path.exists():
        piece = (100 * ar2(23, min(minutes, 60) * 60 * 256)).astype(np.int16)
        signals = [
            edfio.EdfSignal.from_digital(
                np.resize(x, minutes * 60 * 256),
                256,
                label=label,
                physical_dimension="uV",
            )
            for x, label in zip(piece, NAMES, strict=True)
        ]
        edfio.Edf(signals).write(path)
    return path


def io_of(package):
    return import_module(f"{package.__name__}.io")


def report(job, ours, theirs, same=True, budget=12.0):
    if same:
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-9, atol=1e-12)
    mine, other = best_times(ours, theirs, budget=budget)
    print(
        f"{job:58}{mine * 1e3:10.2f} vs {other * 1e3:10.2f} ms{other / mine:8.2f}x",
        flush=True,
    )


# Each of these takes a package, and returns a job.


def entropies(package, minutes=60, n_jobs=None):
    path, cleaner = edf(minutes), package.Preprocessor(**CLEANING)
    features = package.WindowedEntropyFeatures(
        measures="entropy", window=512, nan_policy="omit", n_jobs=n_jobs
    )
    return lambda: (
        features.time_course(cleaner.apply(io_of(package).read_edf(path))).values
    )


def fitted_detector(package):
    described = {"sfreq": 256, "channel_names": KNOWN.channel_names, "units": "uV"}
    known = io_of(package).Recording(np.asarray(KNOWN), **described)
    return package.EventDetector().fit([known], [[(180, 230)]])


def detection(package, minutes=60, detector=None):
    path, detector = edf(minutes), detector or fitted_detector(package)
    return lambda: detector.time_course(io_of(package).read_edf(path)).values


def streaming(package):
    """Fifteen minutes, so that the baseline is full for a third of the 450 chunks."""
    night, detector = io_of(package).read_edf(edf(15)), fitted_detector(package)
    chunks = [night[:, first : first + 512] for first in range(0, night.shape[1], 512)]
    return lambda: np.vstack([piece.values for piece in detector.stream(chunks)])


def band_power(package):
    X, features = (
        standard_batch(),
        package.WindowedSignalFeatures("band_power", sfreq=256),
    )
    return partial(features.fit(X).transform, X)


def signal_features(package):
    X = standard_batch()
    return partial(package.WindowedSignalFeatures().fit(X).transform, X)


def ordinal_features(package, shape):
    X = ar2(*shape)
    return partial(package.OrdinalFeatures().fit(X).transform, X)


def one_epoch(package):
    X = standard_batch()
    model = package.OrdinalPatternClassifier().fit(X, np.arange(500) % 2)
    return partial(model.decision_function, X[:1])


def folder_of(package, n_files):
    folder = FOLDER / f"many{n_files}"
    if not folder.exists():
        folder.mkdir()
        for number in range(n_files):
            signal = edfio.EdfSignal(np.arange(256.0), 256, label="Cz")
            edfio.Edf([signal]).write(folder / f"sub-{number}_eeg.edf")
            so.io.write_events(folder / f"sub-{number}_events.tsv", [(0, 1)])
    return lambda: len(io_of(package).read_folder(folder)[0])


SHARED = {
    "an hour from EDF to entropies": entropies,
    "an hour from EDF to alarms": detection,
    "450 streamed chunks of 2 s": streaming,
    "band power": band_power,
    "default signal features": signal_features,
    "OrdinalFeatures, 19 channels": partial(ordinal_features, shape=(500, 19, 512)),
    "OrdinalFeatures, 64 channels": partial(ordinal_features, shape=(100, 64, 640)),
    "predict of one epoch": one_epoch,
    "read_folder of 1,000 files": partial(folder_of, n_files=1000),
}


def beside_mne():
    import antropy
    import mne

    def theirs():
        raw = mne.io.read_raw_edf(edf(60), preload=True, verbose="error")
        x = (
            raw.filter(0.5, 45, verbose="error")
            .resample(128, method="polyphase")
            .get_data()
        )
        return [antropy.perm_entropy(w, 4) for row in x for w in row.reshape(-1, 512)]

    mne.set_log_level("error")
    report("entropies, beside MNE with antropy", entropies(so), theirs, same=False)


def beside_scipy():
    X = standard_batch()

    def theirs():
        hertz, density = welch(X, 256, nperseg=512, detrend="linear")
        edges = (0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45)
        sums = [density[..., (hertz >= a) & (hertz < b)].sum(axis=-1) for a, b in edges]
        return 0.5 * np.stack(sums, axis=-1).reshape(len(X), -1)

    report("band power, beside SciPy's welch", band_power(so), theirs)


def beside_minirocket():
    from aeon.transformations.collection.convolution_based import MiniRocket
    from tasks import tasks

    from sklearn_ordinal._engine._wrapping import Form
    from sklearn_ordinal.classification._viewer import Viewer
    from sklearn_ordinal.classification._views import DEFAULT, make_view_plan

    for task in tasks():
        epochs = so.MultiViewClassifier(sfreq=task.sfreq)._read_for_fit(task.X)
        plan = make_view_plan(epochs)
        views = dict.fromkeys(name for name in DEFAULT if not plan.obstacle(name))
        ours = partial(Viewer(plan, views, Form.of(epochs)).rows, epochs, None)
        theirs = partial(MiniRocket(random_state=0).fit(task.X).transform, task.X)
        report(
            f"views of {task.name}, beside MiniRocket", ours, theirs, False, budget=0
        )


def two_jobs():
    report(
        "two jobs: entropies of one long file",
        entropies(so, 240, 2),
        entropies(so, 240),
    )
    one, two = (load_seizure_detector().set_params(n_jobs=n) for n in (1, 2))
    report(
        "two jobs: alarms in one long file",
        detection(so, 120, two),
        detection(so, 120, one),
    )
    nights = [so.io.read_edf(edf(3, f"short{number}_")) for number in range(20)]
    jobs = (partial(detector.predict, nights) for detector in (two, one))
    report("two jobs: alarms in 20 short files", *jobs, same=False, budget=20)


def growth():
    ready = load_seizure_detector()

    def of_files(count):
        nights = [so.io.read_edf(edf(3, f"short{number}_")) for number in range(count)]
        return partial(ready.predict, nights)

    for job, small, large in [
        ("entropies", entropies(so, 144), entropies(so, 1440)),
        ("default detector", detection(so, 144), detection(so, 1440)),
        ("ready detector", detection(so, 144, ready), detection(so, 1440, ready)),
        ("files to detect in", of_files(5), of_files(50)),
        ("files to read", folder_of(so, 100), folder_of(so, 1000)),
    ]:
        report(
            f"ten times the size, up to a day: {job}", small, large, False, budget=20
        )
        print(f"  {peak_megabytes(small):.0f} and {peak_megabytes(large):.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time whole jobs.")
    parser.add_argument("words", nargs="*", default=[""], help="choose jobs by name")
    parser.add_argument("--released", help="the checkout of an earlier release")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)

    def is_chosen(name):
        return any(word in name for word in options.words)

    with tempfile.TemporaryDirectory() as scratch:
        FOLDER = Path(scratch)
        if options.released:
            released = load(options.released)
            for name in filter(is_chosen, SHARED):
                job = SHARED[name]
                is_same = job not in (detection, streaming, one_epoch)  # they learn
                report(name, job(so), job(released), is_same, budget=6)
            if is_chosen(name := "the ready detector on a day"):
                # It would look its numbers up under our name.
                folder = Path(released.detection.__file__).parent
                released.detection._ready.NUMBERS = folder / "seizure_detector.json"
                ready = (p.detection.load_seizure_detector() for p in (so, released))
                jobs = map(detection, (so, released), (1440, 1440), ready)
                report(name, *jobs, same=False, budget=0)
        else:
            for job in (beside_mne, beside_scipy, two_jobs, growth, beside_minirocket):
                if is_chosen(job.__name__):
                    job()
