"""
The states of a recording with a seizure
========================================

The distribution of ordinal patterns moves along a recording, and the places where it
lingers are the recording's states. No label is used to find them. The recording here
is simulated; pass an EDF file to cut up your own::

    python recording_states.py night.edf
"""

import argparse

import matplotlib.pyplot as plt

from sklearn_ordinal import OrdinalPatternCounter, RecurrenceDomainSegmenter
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import read_edf
from sklearn_ordinal.plotting import plot_recurrence, plot_traces
from sklearn_ordinal.recurrence import domain_events

parser = argparse.ArgumentParser(description="Cut a recording into states.")
parser.add_argument("edf", nargs="?", help="by default, a simulated recording")
path = parser.parse_args().edf
if path:
    recording = read_edf(path)
else:
    recording = make_seizure_recording(600, [(150, 230), (400, 470)], random_state=0)

second = round(recording.sfreq)
counter = OrdinalPatternCounter(4, (1, 2, 4, 8), scaling="sqrt", pool_channels=True)
step = max(second, recording.shape[1] // 5000)  # few enough windows to plot all pairs
course = counter.time_course(recording, window=8 * second, step=step)
segmenter = RecurrenceDomainSegmenter(n_components=3).fit(course)
states = domain_events(segmenter.labels_[0], course)
print(f"{segmenter.n_domains_} states in {len(states)} visits. The longest are:")
for start, stop, name in sorted(sorted(states, key=lambda s: s.start - s.stop)[:8]):
    print(f"  {name} from {start:.0f} to {stop:.0f} s")

figure, (left, right) = plt.subplots(
    1, 2, figsize=(14, 5), width_ratios=[2, 1], layout="constrained"
)
plot_traces(recording, states=states, ax=left)
coordinates = segmenter.components_ @ course.values.T
plot_recurrence(coordinates, times=course.times, recurrence_rate=0.1, ax=right)
right.set_title("Windows with similar patterns")
figure.savefig("recording_states.png", dpi=100)
