"""
Where the dynamics change
=========================

`ChangePointSegmenter` cuts a time course where the pattern distribution changes, and
tests each cut. Real EEG changes all the time, so the changes are ranked by strength,
and none of them is a diagnosis. The recording here is simulated; pass an EDF file to
cut up your own::

    python change_points.py night.edf
"""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_ordinal import (
    ChangePointSegmenter,
    OrdinalPatternCounter,
    WindowedEntropyFeatures,
)
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import read_edf
from sklearn_ordinal.plotting import plot_entropy, plot_traces
from sklearn_ordinal.recurrence import domain_events

parser = argparse.ArgumentParser(description="Find the changes in a recording.")
parser.add_argument("edf", nargs="?", help="by default, a simulated recording")
path = parser.parse_args().edf
recording = read_edf(path) if path else make_seizure_recording(random_state=0)

counter = OrdinalPatternCounter(4, (1, 2, 4, 8), scaling="sqrt", pool_channels=True)
course = counter.time_course(recording, window="2s")
segmenter = ChangePointSegmenter(min_size=5, max_changes=4, random_state=0).fit(course)
for change in np.argsort(-segmenter.strengths_):
    time, strength = segmenter.change_times_[change], segmenter.strengths_[change]
    print(f"At {time:.0f} s: strength {strength:.2f}")

figure, (top, bottom) = plt.subplots(
    2, figsize=(11, 8), sharex=True, height_ratios=[2, 1], layout="constrained"
)
plot_traces(recording, states=domain_events(segmenter.labels_, course), ax=top)
entropies = WindowedEntropyFeatures(delay=4, window="2s").time_course(recording)
plot_entropy(entropies, ax=bottom)
for time in segmenter.change_times_:
    bottom.axvline(time, color="black", linestyle="--", linewidth=1)
figure.savefig("change_points.png", dpi=100)
