"""Draw the picture of the front page, and those of the tutorial from its own code."""

import contextlib
import re
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from sklearn_ordinal import PatternClustering, WindowedEntropyFeatures
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import make_epochs
from sklearn_ordinal.plotting import plot_cluster_map, plot_entropy

DOCS = Path(__file__).resolve().parent

eeg = make_seizure_recording(300, [(170, 230)], n_channels=8, random_state=0)
course = WindowedEntropyFeatures(delay=4, window=2560, step=128).time_course(eeg)
labels = PatternClustering(3, delay=4).fit_predict(make_epochs(eeg, 1280).X)

figure, (top, bottom) = plt.subplots(
    2, figsize=(10, 5), height_ratios=[3, 2], sharex=True, layout="constrained"
)
plot_entropy(course, ax=top).set(title="Simulated EEG", xlabel="")
options = {"channel_names": eeg.channel_names, "events": [(170, 230)]}
plot_cluster_map(labels, step_seconds=5, ax=bottom, **options)
figure.savefig(DOCS / "images" / "overview.png", dpi=100)
plt.close(figure)

blocks = re.findall(
    r"```python\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.S
)
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    exec("\n".join(blocks), {})
for number in plt.get_fignums():
    plt.figure(number).savefig(DOCS / "images" / f"tutorial_{number}.png", dpi=85)
