"""The event detector on real EEG, beside simpler features and a control.

It is trained on the CHB-MIT runs, each of which has its seizure from 70 s to its end.
Their starts are cut off by 0 to 30 s, so that nothing can learn that position.
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
from sklearn.base import clone
from tasks import load, runs

from sklearn_ordinal import (
    EventDetector,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.detection import _defaults, score_events
from sklearn_ordinal.io import Recording, read_edf

DELAYS = (1, 2, 4, 8, 16)
BANDS = ((1, 4), (4, 8), (8, 13), (13, 25))
ROWS = {
    "Default": EventDetector(),
    "Clipped seconds kept": EventDetector(),
    "Line length alone": EventDetector(
        WindowedSignalFeatures("line_length", DELAYS, log=True)
    ),
    "Log band power": EventDetector(
        WindowedSignalFeatures("band_power", bands=BANDS, log=True)
    ),
    "Entropies alone": EventDetector(
        WindowedEntropyFeatures(4, DELAYS, measures=("entropy", "weighted_entropy"))
    ),
    "Shuffled labels": EventDetector(),
}


def chbmit_runs(seed):
    """Return the recordings, their events and their patients."""
    signals, file = runs("chbmit/runs.npz")
    cuts = np.random.default_rng(seed).integers(0, 30 * 250, len(signals))
    described = {"sfreq": 250, "channel_names": ["C3-P3", "C4-P4"], "units": "uV"}
    recordings = [
        Recording(x[:, cut:], **described) for x, cut in zip(signals, cuts, strict=True)
    ]
    events = [
        [(70 - cut / 250, r.shape[1] / 250)]
        for cut, r in zip(cuts, recordings, strict=True)
    ]
    return recordings, events, file["patient"]


def shuffled(events):
    """Label a random half of each run's stretches of 4 s."""
    rng = np.random.default_rng(0)
    return [
        [(t, t + 4) for t in range(0, int(own[0][1]) - 4, 4) if rng.random() < 0.5]
        for own in events
    ]


def left_out(detector, seed, relabel=list):
    """Count the seizures found, and the runs with an alarm over 10 s before theirs."""
    recordings, events, patients = chbmit_runs(seed)
    labels, predicted = relabel(events), [None] * len(events)
    for patient in np.unique(patients):
        train, test = (
            np.flatnonzero(patients != patient),
            np.flatnonzero(patients == patient),
        )
        fitted = clone(detector).fit(
            [recordings[k] for k in train], [labels[k] for k in train]
        )
        for k in test:
            (predicted[k],) = fitted.predict([recordings[k]])
    pairs = [(alarms, own[0][0]) for alarms, own in zip(predicted, events, strict=True)]
    found = sum(any(stop > onset for _, stop, _ in alarms) for alarms, onset in pairs)
    early = sum(start < onset - 10 for alarms, onset in pairs for start, _, _ in alarms)
    return int(found), int(early), score_events(events, predicted, recordings)


def michigan():
    file = load("michigan/seizure.npz")
    names = [str(name) for name in file["channels"]]
    return Recording(file["data"], sfreq=100, channel_names=names, units="uV")


def on_michigan(detector, recording):
    """Return when the seizure is found, and the share of time in alarm before 330 s."""
    course = detector.time_course(recording)
    alarm = course["alarm"][:, 0] > 0
    during = course.times[alarm & (course.times > 350)]
    return during[0] if during.size else np.nan, alarm[course.times <= 330].mean()


def without_seizures():
    folder = Path(os.environ["SKLEARN_ORDINAL_DATA"], "eegmmidb")
    yield "eegmmidb", [read_edf(path) for path in sorted(folder.rglob("*.edf"))]
    operations = [Recording(x, sfreq=125) for x in runs("anaesthesia/runs.npz")[0]]
    yield "anaesthesia, even", operations[::2]
    yield "anaesthesia, odd", operations[1::2]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for row in sys.argv[1:] or ROWS:
        _defaults.MAX_CLIPPED = None if row == "Clipped seconds kept" else 0.05
        relabel = shuffled if row == "Shuffled labels" else list
        results = [left_out(ROWS[row], seed, relabel) for seed in range(5)]
        print(
            f"{row}\n  CHB-MIT, found and early: {[result[:2] for result in results]}",
            end="; ",
        )
        latency, share = np.mean(
            [(r[2]["latency_seconds"], r[2]["background_in_alarm"]) for r in results],
            axis=0,
        )
        print(f"latency {latency:.0f} s, background in alarm {share:.2%}")
        recordings, events, _ = chbmit_runs(0)
        detector = clone(ROWS[row]).fit(recordings, relabel(events))
        print(
            "  Michigan: found at {:.0f} s, {:.1%} in alarm before".format(
                *on_michigan(detector, michigan())
            )
        )
        for name, quiet in without_seizures():
            scores = score_events([[]] * len(quiet), detector.predict(quiet), quiet)
            courses = (detector.time_course(r)["channel_probability"] for r in quiet)
            blind = np.concatenate(
                [np.isnan(own).all(axis=1) for own in courses]
            ).mean()
            print(f"  {name}: {scores['n_false_alarms']} false alarms,", end=" ")
            print(f"{scores['false_alarms_per_day'] / 24:.2f} an hour,", end=" ")
            print(f"{scores['background_in_alarm']:.2%} in alarm, {blind:.1%} unjudged")
