"""
One recording, analysed
=======================

The pictures of Keller & Lauffer (2003) and Keller & Sinn (2006) for one recording:
entropies, contingency and channel coordinates over time, a cluster map, the pattern
distributions of the clusters and a correspondence biplot.

Pass the path of any EDF or BDF file. Without one, the EEG is simulated.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from sklearn_ordinal import (
    CorrespondenceProjector,
    OrdinalPatternCounter,
    PatternClustering,
    WindowedEntropyFeatures,
    plotting,
)
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import iter_epochs, read_edf
from sklearn_ordinal.ordinal import channel_correspondence

MEASURES = ["entropy", "pooled_entropy", "contingency", "channel_divergence"]


def draw_courses(recording, window, delay, axes):
    step = max(window // 4, recording.shape[1] // 2000)
    windows = {"window": window, "step": step, "n_jobs": -1, "verbose": True}
    delays = sorted({1, 2, 4, 8, delay})
    features = WindowedEntropyFeatures(4, delays, measures=MEASURES, **windows)
    course = features.time_course(recording)
    places = channel_correspondence(recording, 4, delay, n_components=3, **windows)
    plotting.plot_entropy_by_delay(course, ax=axes["delays"])
    plotting.plot_entropy(course, delay=delay, ax=axes["entropy"])
    plotting.plot_contingency(course, places, delay=delay, ax=axes["contingency"])
    plotting.plot_channel_coordinates(places, ax=axes["coordinates"])


def draw_clusters(recording, window, delay, axes):
    # Clustering is quadratic, so it learns from a sample and labels the rest.
    n_channels, n_times = recording.shape
    stride = max(window, n_times * n_channels // 4000)
    sample = np.concatenate([b.X for b in iter_epochs(recording, window, stride)])
    clustering = PatternClustering(3, delay=delay, nan_policy="omit").fit(sample)
    batches = [
        (clustering.predict(b.X), b.times) for b in iter_epochs(recording, window)
    ]
    labels, times = map(np.concatenate, zip(*batches, strict=True))
    gapless = np.allclose(times, np.arange(times.size) * window / recording.sfreq)
    plotting.plot_cluster_map(
        labels,
        step_seconds=window / recording.sfreq if gapless else None,
        channel_names=recording.channel_names,
        events=recording.annotations if gapless else None,
        ax=axes["clusters"],
    )

    centres = {f"cluster {k}": c for k, c in enumerate(clustering.cluster_centers_)}
    plotting.plot_pattern_histogram(centres, ax=axes["patterns"])
    has_patterns = clustering.labels_ >= 0  # a dropout has none
    counter = OrdinalPatternCounter(4, delay, nan_policy="omit")
    table = counter.fit_transform(sample[has_patterns])
    names = np.array(list(centres))[clustering.labels_[has_patterns]]
    projector = CorrespondenceProjector().fit(table)
    plotting.plot_biplot(projector, table, names, ax=axes["biplot"])


def analyse(recording, title, seconds=4.0, delay=4):
    window = round(seconds * recording.sfreq)
    rows = ["delays", "entropy", "contingency", "coordinates", "clusters"]
    figure = plt.figure(figsize=(13, 18), layout="constrained")
    over_time, summary = figure.subfigures(2, height_ratios=[4, 1])
    axes = dict(zip(rows, over_time.subplots(len(rows)), strict=True))
    axes |= summary.subplot_mosaic([["patterns", "biplot"]], width_ratios=[3, 2])
    draw_courses(recording, window, delay, axes)
    draw_clusters(recording, window, delay, axes)
    figure.suptitle(title, fontweight="bold", parse_math=False)
    return figure


def main():
    parser = argparse.ArgumentParser(description="Analyse one recording.")
    parser.add_argument("edf", nargs="?", type=Path, help="simulated EEG if left out")
    parser.add_argument("--channels", nargs="+", help="the channels to keep")
    parser.add_argument("--sfreq", type=float, help="keep the channels at this rate")
    parser.add_argument("--seconds", type=float, default=4, help="length of a window")
    parser.add_argument("--delay", type=int, default=4, help="in samples")
    parser.add_argument("--output", type=Path, default="recording_analysis.png")
    options = parser.parse_args()
    try:
        if options.edf:
            title = options.edf.name
            recording = read_edf(
                options.edf, channels=options.channels, sfreq=options.sfreq
            )
        else:
            title, recording = "Simulated EEG", make_seizure_recording(random_state=0)
        figure = analyse(recording, title, options.seconds, options.delay)
        figure.savefig(options.output, dpi=100)
    except (OSError, ValueError) as error:
        parser.exit(1, f"{error}\n")
    print(f"Saved {options.output}")


if __name__ == "__main__":
    main()
