"""The tables of the ready detector's page: it, simpler recipes, and a control."""

import os
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from build_seizure_detector import fit, trainer
from seizure_data import HeldOut, chbmit_runs, michigan, seizure_free
from tasks import load

from sklearn_ordinal import (
    EventDetector,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
)
from sklearn_ordinal.detection import load_seizure_detector
from sklearn_ordinal.detection._judge import pool, probabilities_of
from sklearn_ordinal.io import Recording, read_edf

DELAYS = (1, 2, 4, 8, 16)
READY = load_seizure_detector()
LINE_LENGTH = WindowedSignalFeatures("line_length", DELAYS, log=True)
ENTROPIES = WindowedEntropyFeatures(4, DELAYS, measures=("entropy", "weighted_entropy"))


def on_seizures_alone(detector, seed):
    return lambda seizures, kinds: fit(detector, seizures)


def on_shuffled_labels(detector, seed):
    """Label a random half of each run's stretches of 4 s."""
    rng = np.random.default_rng(seed)

    def shuffled(run):
        starts = range(0, int(run.recording.end_seconds) - 4, 4)
        return run._replace(events=[(t, t + 4) for t in starts if rng.random() < 0.5])

    return lambda seizures, kinds: fit(detector, list(map(shuffled, seizures)))


ROWS = {
    "Ready": partial(trainer, EventDetector()),
    "Default": partial(on_seizures_alone, EventDetector()),
    "Line length alone": partial(on_seizures_alone, EventDetector(LINE_LENGTH)),
    "Entropies alone": partial(on_seizures_alone, EventDetector(ENTROPIES)),
    "Shuffled labels": partial(on_shuffled_labels, EventDetector()),
}


def held_out(row, seed, kinds):
    return HeldOut(ROWS[row](seed), chbmit_runs(), kinds, tested=chbmit_runs(seed))


def print_row(row, kinds):
    if ROWS[row].func is not trainer:  # which draws the background by the seed
        first = held_out(row, 0, kinds)
        each = [first.tested_on(chbmit_runs(seed)) for seed in range(5)]
    else:
        each = [held_out(row, seed, kinds) for seed in range(5)]
    print(row)
    for n_found in (24, 27, 29) if row == "Ready" else (27,):
        counts = [one.counts(one.threshold_that_finds(n_found)) for one in each]
        print(f"  false alarms at {n_found} found:", [c.n_false_alarms for c in counts])
    own = ROWS[row].args[0].threshold
    counts = [one.counts(own) for one in each[: 5 if ROWS[row].func is trainer else 1]]
    print(f"  at {own}, found:", [int(np.sum(one.peaks() > own)) for one in each])
    print("  false alarms:", [c.n_false_alarms for c in counts])
    latencies = [
        one.counts(own, with_seizure=True).latencies or [np.nan] for one in each
    ]
    print("  median latency:", np.median(np.concatenate(latencies)))
    hours = np.array([counts[0].seconds, counts[0].unjudged_seconds]) / 3600
    print("  hours judged and unjudged:", hours.round(1), flush=True)


def on_the_longest(row, seed, kinds):
    """Return its share in alarm without its patient, whole and with its start cut."""
    runs = chbmit_runs()
    place = np.argmax([run.recording.shape[1] for run in runs])

    def others(each):
        return [run for run in each if run.fold != runs[place].fold]

    detector, shares = ROWS[row](seed)(others(runs), map(others, kinds.values())), []
    for run in (runs[place], chbmit_runs(seed)[place]):
        course = detector.detect(run.recording).time_course
        shares.append(course["alarm"][course.times > run.events[0][0]].mean())
    return shares


def on_michigan(detector, recording):
    """Return when the seizure is found, and the share of time in alarm before 330 s."""
    course = detector.time_course(recording)
    alarm = course["alarm"][:, 0] > 0
    during = course.times[alarm & (course.times > 350)]
    return during[0] if during.size else np.nan, alarm[course.times <= 330].mean()


def on_siena(detector):
    """Return the shares of ictal and other clips whose one window passes, unsmoothed.

    The baseline is the median of the patient's clips without a seizure.
    """
    file, model = load("siena/clips.npz"), detector._model()
    described = {"sfreq": 250, "channel_names": file["channels"].tolist()}
    values = np.vstack(
        [
            next(model.batches(*model.prepare(Recording(clip, **described)))).values
            for clip in file["data"]
        ]
    )
    ictal = file["ictal"].astype(bool)
    for patient in np.unique(file["patient"]):
        clips = file["patient"] == patient
        values[clips] -= np.nanmedian(values[clips & ~ictal], axis=0)
    passes = pool(probabilities_of(model.classifier, values)) > detector.threshold
    return passes[ictal].mean(), passes[~ictal].mean()


def print_elsewhere(name, detector):
    folder = Path(os.environ["SKLEARN_ORDINAL_DATA"], "eegmmidb")
    eyes = detector.predict([read_edf(path) for path in folder.rglob("*.edf")])
    print(name)
    print(
        "  Michigan: at {:.0f} s, {:.1%} before".format(
            *on_michigan(detector, michigan())
        )
    )
    print("  Siena: {:.1%} and {:.1%}".format(*on_siena(detector)))
    print(f"  eyes: {sum(map(len, eyes))} alarms in {len(eyes)} recordings", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    chosen = sys.argv[1:] or ["Elsewhere", "Longest", *ROWS]
    if "Elsewhere" in chosen:
        print_elsewhere("Ready", READY)
        for name in ("Default", "Line length alone"):
            print_elsewhere(name, fit(ROWS[name].args[0], chbmit_runs()))
    kinds = seizure_free()
    for row in ("Ready", "Default") if "Longest" in chosen else ():
        shares = [on_the_longest(row, seed, kinds) for seed in range(5)]
        print(row, "on the longest seizure:", np.round(shares, 2).T, flush=True)
    for row in filter(ROWS.__contains__, chosen):
        print_row(row, kinds)
