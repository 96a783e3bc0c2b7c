"""
Seizure detection in continuous recordings
==========================================

Train on the other patients, follow the probability of a seizure through each held-out
recording, turn it into events, and score those with ``timescoring``: the share of
seizures found, and the false alarms per hour.

With no argument the patients are simulated. For your own EDF files, give each as
``--edf PATIENT PATH [START-STOP ...]``, with its seizures in seconds. All settings
are fixed beforehand; none is tuned on the held-out patients.

This needs ``pip install timescoring``.
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import uniform_filter1d
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from sklearn_ordinal import OrdinalPatternCounter, WindowedSignalFeatures
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import iter_epochs, read_edf

EPOCH_SECONDS, STEP_SECONDS, SMOOTHED_EPOCHS, THRESHOLD = 4, 2, 5, 0.5
DELAYS = (1, 2, 4, 8, 16, 32)
MAX_PANELS = 8


def simulate():
    rng = np.random.default_rng(0)
    for patient in range(6):
        starts = rng.uniform([60, 660], [480, 1080])
        seizures = np.c_[starts, starts + rng.uniform(20, 70, 2)].tolist()
        recording = make_seizure_recording(
            1200, seizures, n_channels=8, random_state=rng
        )
        yield f"simulated patient {patient + 1}", recording, seizures


def read(files, channels):
    for patient, path, *intervals in files:
        seizures = [tuple(map(float, text.split("-"))) for text in intervals]
        yield patient, read_edf(path, channels=channels), seizures


def extract(recordings, seizures):
    """Return features, labels, recording indices and times, in bounded memory.

    These features learn nothing, so computing them before the split leaks nothing.
    """
    features = make_union(
        OrdinalPatternCounter(4, DELAYS, scaling="sqrt", pool_channels=True),
        WindowedSignalFeatures("line_length", DELAYS, log=True),
    )
    window, step = (
        round(s * recordings[0].sfreq) for s in (EPOCH_SECONDS, STEP_SECONDS)
    )
    # iter_epochs yields what make_epochs returns, a batch at a time.
    batches = iter_epochs(recordings, window, step, events=seizures)
    parts = [(features.fit_transform(X), *rest) for X, *rest in batches]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def held_out_probabilities(Z, y, groups):
    model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    probabilities = np.empty(len(y))
    for train, test in LeaveOneGroupOut().split(Z, y, groups):
        probabilities[test] = model.fit(Z[train], y[train]).predict_proba(Z[test])[:, 1]
    return probabilities


def score_events(starts, probabilities, seizures):
    """Score on a grid of seconds, with timescoring's default tolerances."""
    alarm = np.zeros(int(starts[-1]) + EPOCH_SECONDS, dtype=bool)
    for start in starts[probabilities > THRESHOLD].astype(int):
        alarm[start : start + EPOCH_SECONDS] = True
    seconds, truth = np.arange(alarm.size), np.zeros_like(alarm)
    for start, stop in seizures:
        truth |= (seconds + 1 > start) & (seconds < stop)
    return EventScoring(Annotation(truth, 1), Annotation(alarm, 1))


def draw(ax, patient, times, probabilities, seizures, score):
    ax.plot(times, probabilities, color="black", linewidth=0.9)
    ax.axhline(THRESHOLD, color="grey", linestyle=":")
    for start, stop in seizures:
        ax.axvspan(start, stop, color="#56B4E9", alpha=0.5, linewidth=0)
    for event in score.hyp.events:
        ax.plot(event, [1.1, 1.1], color="#D55E00", linewidth=4)
    ax.set(ylim=(0, 1.2), ylabel="probability", xmargin=0)
    ax.set_title(patient, loc="left", size="medium", parse_math=False)


def detect(patients, recordings, seizures):
    Z, y, index, starts = extract(recordings, seizures)
    probabilities = held_out_probabilities(Z, y, np.array(patients)[index])
    n_panels = min(len(recordings), MAX_PANELS)
    figure, axes = plt.subplots(
        n_panels, figsize=(11, 1.5 * n_panels + 0.7), layout="constrained"
    )
    scores = []
    for k, patient in enumerate(patients):
        own = index == k
        smooth = uniform_filter1d(probabilities[own], SMOOTHED_EPOCHS)
        scores.append(score_events(starts[own], smooth, seizures[k]))
        if k < n_panels:
            middles = starts[own] + EPOCH_SECONDS / 2
            draw(axes[k], patient, middles, smooth, seizures[k], scores[-1])
    axes[-1].set_xlabel("time (s)")
    figure.suptitle("Held-out patients: seizures shaded, detected events as bars")

    found, total, false = np.sum([(s.tp, s.refTrue, s.fp) for s in scores], axis=0)
    hours = sum(r.shape[1] / r.sfreq for r in recordings) / 3600
    print(f"{', '.join(dict.fromkeys(patients))}: {hours:.2f} h")
    print(f"event sensitivity: {found / total:.2f} ({found} of {total})")
    print(f"false alarms per hour: {false / hours:.2f}")
    return figure


def main():
    parser = argparse.ArgumentParser(
        description="Detect seizures in held-out patients."
    )
    parser.add_argument(
        "--edf", nargs="+", action="append", help="PATIENT PATH [A-B ...]"
    )
    parser.add_argument("--channels", nargs="+", help="the channels to keep")
    options = parser.parse_args()
    if any(len(file) < 2 for file in options.edf or ()):
        parser.error("--edf needs a patient and a path")
    try:
        entries = list(
            read(options.edf, options.channels) if options.edf else simulate()
        )
        if len({patient for patient, _, seizures in entries if seizures}) < 2:
            raise ValueError(
                "A split by patient needs seizures of at least two patients."
            )
        figure = detect(*zip(*entries, strict=True))
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    figure.savefig("seizure_detection.png", dpi=100)


if __name__ == "__main__":
    main()
