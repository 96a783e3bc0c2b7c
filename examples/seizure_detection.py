"""
Seizure detection in continuous recordings
==========================================

Train an ``EventDetector`` on the other patients, find the seizures of each held-out
one, and score them: the share of seizures found, the false alarms per hour, and the
share of the background that is in alarm.

With no argument the patients are simulated. For your own data, give a folder that
``read_folder`` understands, or each file as ``--edf PATIENT PATH [START-STOP ...]``
with its seizures in seconds. Nothing is tuned on the held-out patients.
"""

import argparse

import joblib
import matplotlib.pyplot as plt
import numpy as np

from sklearn_ordinal import EventDetector, Preprocessor
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.detection import evaluate_events
from sklearn_ordinal.io import read_edf, read_folder
from sklearn_ordinal.plotting import plot_detection, plot_detection_tradeoff


def simulate():
    rng = np.random.default_rng(0)
    for patient in range(6):
        starts = rng.uniform([60, 660], [480, 1080])
        seizures = np.c_[starts, starts + rng.uniform(20, 70, 2)].tolist()
        recording = make_seizure_recording(
            1200, seizures, n_channels=8, random_state=rng
        )
        yield recording, seizures, f"simulated patient {patient + 1}"


def read(options):
    if options.folder:
        keep = Preprocessor(options.channels)
        for recording, *rest in zip(*read_folder(options.folder), strict=True):
            yield keep.apply(recording) if options.channels else recording, *rest
    for patient, path, *intervals in options.edf or ():
        seizures = [tuple(map(float, text.split("-"))) for text in intervals]
        yield read_edf(path, channels=options.channels), seizures, patient


def detect(recordings, seizures, patients):
    result = evaluate_events(EventDetector(), recordings, seizures, patients)
    scores = {name: score.value for name, score in result.scores.items()}
    hours = sum(r.shape[1] / r.sfreq for r in recordings) / 3600
    print(f"{', '.join(dict.fromkeys(patients))}: {hours:.2f} h")
    counts = (
        f"({sum(result.by_group['n_found'])} of {sum(result.by_group['n_events'])})"
    )
    print(f"event sensitivity: {scores['sensitivity']:.2f} {counts}")
    print(f"false alarms per hour: {scores['false_alarms_per_day'] / 24:.2f}")
    print(f"background in alarm: {scores['background_in_alarm']:.1%}")

    figure, (traces, curve) = plt.subplots(
        1, 2, figsize=(14, 6), width_ratios=[2, 1], layout="constrained"
    )
    first = next(k for k, events in enumerate(seizures) if events)
    others = [k for k, patient in enumerate(patients) if patient != patients[first]]
    known = [recordings[k] for k in others], [seizures[k] for k in others]
    detector = EventDetector().fit(*known)
    plot_detection(detector, recordings[first], seizures[first][0], ax=traces)
    traces.set_title(f"First seizure of {patients[first]}", parse_math=False)
    plot_detection_tradeoff(result, ax=curve)
    return figure


def main():
    parser = argparse.ArgumentParser(
        description="Detect seizures in held-out patients."
    )
    parser.add_argument("folder", nargs="?", help="recordings with their events")
    parser.add_argument(
        "--edf", nargs="+", action="append", help="PATIENT PATH [A-B ...]"
    )
    parser.add_argument("--channels", nargs="+", help="the channels to keep")
    parser.add_argument(
        "--save", metavar="MODEL", help="also train on all, and save that"
    )
    options = parser.parse_args()
    if any(len(file) < 2 for file in options.edf or ()):
        parser.error("--edf needs a patient and a path")
    try:
        entries = list(read(options) if options.edf or options.folder else simulate())
        if len({patient for _, seizures, patient in entries if seizures}) < 2:
            raise ValueError(
                "A split by patient needs seizures of at least two patients."
            )
        recordings, seizures, patients = zip(*entries, strict=True)
        figure = detect(recordings, seizures, patients)
        if options.save:
            joblib.dump(EventDetector().fit(recordings, seizures), options.save)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    figure.savefig("seizure_detection.png", dpi=100)


if __name__ == "__main__":
    main()
