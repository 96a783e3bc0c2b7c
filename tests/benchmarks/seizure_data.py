"""The real recordings behind the detectors, and folds that keep each person apart."""

import copy
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from tasks import load, runs

from sklearn_ordinal._data._recording import source_of
from sklearn_ordinal.detection._fitted import FittedDetector
from sklearn_ordinal.detection._scoring import Counts, count
from sklearn_ordinal.io import Recording

N_FOLDS = 8
ONSET = 70  # in each CHB-MIT run, whose seizure then lasts to its end


class Run(NamedTuple):
    recording: Recording
    events: list
    fold: int


@cache
def chbmit_runs(seed=None):
    """With a seed, 0 to 30 s are cut off each start, so that onsets differ."""
    signals, file = runs("chbmit/runs.npz")
    cuts = np.zeros(len(signals), int)
    if seed is not None:
        cuts = np.random.default_rng(seed).integers(0, 30 * 250, len(signals))
    folds = np.unique(file["patient"], return_inverse=True)[1]
    described = {"sfreq": 250, "channel_names": ["C3-P3", "C4-P4"], "units": "uV"}
    out = []
    for x, cut, fold in zip(signals, cuts, folds, strict=True):
        recording = Recording(x[:, cut:], **described)
        out.append(Run(recording, [(ONSET - cut / 250, recording.end_seconds)], fold))
    return out


def seizure_free():
    """Map each kind of background to its runs, one for each person."""
    kinds = {}
    for kind in ("anaesthesia", "rest"):
        signals, file = runs(f"{kind}/runs.npz")
        names = file["channels"].tolist() if "channels" in file else None
        described = {"sfreq": float(file["sfreq"]), "channel_names": names}
        kinds[kind] = [
            Run(Recording(x, **described), [], person % N_FOLDS)
            for person, x in enumerate(signals)
        ]
    return kinds


def michigan():
    file = load("michigan/seizure.npz")
    names = [str(name) for name in file["channels"]]
    return Recording(file["data"], sfreq=100, channel_names=names, units="uV")


@cache
def _features(recording, features):
    """`features` is the `repr` of some that learn nothing, so all folds share them."""
    return []


class Remembering(FittedDetector):
    """Computes the features of each recording once."""

    def batches_of_each(self, prepared):
        for one in prepared:
            recording = source_of(one[0]).recording
            kept = _features(recording, repr(self.features))
            if not kept:
                kept += chain.from_iterable(super().batches_of_each([one]))
            yield kept


class HeldOut:
    """Each run, with a detector that has not seen its person."""

    def __init__(self, train, seizures, kinds, tested=None):
        self.with_seizure, self.without = [], []
        for fold in range(N_FOLDS):
            detector = train(
                [run for run in seizures if run.fold != fold],
                [[run for run in kind if run.fold != fold] for kind in kinds.values()],
            )
            for run in chain(tested or seizures, *kinds.values()):
                if run.fold == fold:
                    kept = self.with_seizure if run.events else self.without
                    kept.append((run, Remembering(*detector._model())))

    def tested_on(self, seizures):
        models = {run.fold: model for run, model in self.with_seizure}
        other = copy.copy(self)
        other.with_seizure = [(run, models[run.fold]) for run in seizures]
        return other

    def peaks(self):
        """Return each seizure's highest probability before any alarm, falling."""
        peaks = []
        for run, model in self.with_seizure:
            course = model.detect_at(run.recording, [1])[0].time_course
            peaks.append(course["probability"][course.times > run.events[0][0]].max())
        return np.sort(peaks)[::-1]

    def threshold_that_finds(self, n_seizures):
        return np.nextafter(self.peaks()[n_seizures - 1], 0)

    def counts(self, threshold, with_seizure=False):
        each = []
        for run, model in self.with_seizure if with_seizure else self.without:
            (found,) = model.detect_at(run.recording, [threshold])
            each.append(count(run.recording, run.events, found.events, found.unjudged))
        return Counts.total(each)
