"""Draw the counterpart of each figure in `docs/papers.md`, from real EEG.

It reads the Michigan and N400 data in `SKLEARN_ORDINAL_DATA`, and writes one picture
for each paper or part of one.
"""

import os
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np

from sklearn_ordinal import (
    OrdinalPatternCounter,
    PatternClustering,
    RecurrenceDomainSegmenter,
    SurrogateTest,
    WindowedEntropyFeatures,
    WindowedSignalFeatures,
    coupling,
    plotting,
    signal,
)
from sklearn_ordinal.io import Recording, make_epochs
from sklearn_ordinal.ordinal import channel_correspondence
from sklearn_ordinal.surrogates import make_surrogates

DATA = Path(os.environ["SKLEARN_ORDINAL_DATA"])


def michigan():
    file = np.load(DATA / "michigan" / "seizure.npz")
    sound = ~np.isin(np.char.upper(file["channels"]), ["SP1", "SP2", "CZ"])
    names, seizure = file["channels"][sound].tolist(), [(350, 500, "seizure")]
    return Recording(
        file["data"][sound], sfreq=100, channel_names=names, annotations=seizure
    )


def panels(*titles):
    n_rows = -(-len(titles) // 2)
    figure = plt.figure(figsize=(18, 3.7 * n_rows), layout="constrained")
    for part, title in zip(figure.subfigures(n_rows, 2).flat, titles, strict=False):
        part.suptitle(title, fontweight="bold")
        yield part.add_subplot()


def keller(eeg):
    axes = panels(
        "Fig. 2",
        "Figs. 3, 8 to 11",
        "The same as a map",
        "Fig. 4",
        "Figs. 5, 12",
        "Fig. 7",
        "Patterns",
        "Clusters",
        "Order recurrence plot",
    )
    windows = {"window": 200, "step": 50}
    measures = [
        "entropy",
        "pooled_entropy",
        "contingency",
        "chance_contingency",
        "channel_divergence",
    ]
    course = WindowedEntropyFeatures(
        4, (1, 2, 4), measures=measures, **windows
    ).time_course(eeg)
    axis = channel_correspondence(eeg, n_components=2, **windows)
    plotting.plot_entropy_by_delay(course, ax=next(axes))
    plotting.plot_entropy(course, highlight=["T3", "C3"], ax=next(axes))
    plotting.plot_entropy(course, kind="map", ax=next(axes))
    plotting.plot_contingency(course, axis, ax=next(axes))
    plotting.plot_channel_coordinates(axis, highlight=["T3", "C3"], ax=next(axes))
    plotting.plot_traces(eeg, 345, 360, ax=next(axes))
    X = make_epochs(eeg, 200).X
    counter = OrdinalPatternCounter(3, (1, 2, 4, 8), pool_channels=True)
    plotting.plot_pattern_histogram(
        counter.fit_transform(X)[190], order=counter, ax=next(axes)
    )
    labels = PatternClustering().fit(X).labels_
    plotting.plot_cluster_map(
        labels, step_seconds=2, channel_names=eeg.channel_names, ax=next(axes)
    )
    plotting.plot_recurrence(
        X[190, 12], metric="order", dimension=3, delay=2, ax=next(axes)
    )


def albano_measures(eeg):
    axes = panels(
        "Fig. 2",
        "Fig. 4",
        "Fig. 6",
        "Figs. 8a to 10a",
        "Fig. 8b",
        "Fig. 9b",
        "Fig. 10b",
        "Fig. 11",
        "Fig. 12",
        "Time-resolved z-scores",
    )
    features = WindowedSignalFeatures(
        ["variance", "spectrum"], log=True, taper="gaussian", window=400
    )
    course, names = features.time_course(eeg), eeg.channel_names
    plotting.plot_time_course(course, "variance", ax=next(axes))
    X, y, *_ = make_epochs(eeg, 1000)
    y = np.where(y == "", "before", y)
    frequencies = [f"{k / 10:g} Hz" for k in range(1, 151)]
    spectra = signal.spectrum(X[:, names.index("T3")])[:, :150]
    plotting.plot_conditions(
        spectra, y, channel_names=frequencies, label="share of the power", ax=next(axes)
    )
    plotting.plot_spectrogram(course, "T3", ax=next(axes))
    plotting.plot_coupling_matrix(
        coupling.net_transfer_entropy(X[40]), channel_names=names, ax=next(axes)
    )
    for measure in (
        coupling.correlation,
        coupling.mutual_information,
        coupling.net_transfer_entropy,
    ):
        plotting.plot_conditions(
            measure(X[:, :10]),
            y,
            channel_names=names[:10],
            label=measure.__name__,
            ax=next(axes),
        )
    for measure in (signal.lempel_ziv, signal.prediction_error):
        plotting.plot_conditions(
            measure(X), y, channel_names=names, label=measure.__name__, ax=next(axes)
        )
    test = SurrogateTest(
        WindowedEntropyFeatures(delay=4, measures="entropy"), random_state=0
    )
    plotting.plot_time_course(test.time_course(eeg, window=1000), ax=next(axes))


def albano_surrogates(eeg):
    axes = panels("Fig. 13", "Fig. 14", "Fig. 15", "Fig. 16", "Fig. 17", "Fig. 18")
    x = np.asarray(eeg[:, 40_000:41_000])[[12, 4]]
    for method in ("small_shuffle", "phase"):
        plotting.plot_surrogates(
            x[0],
            make_surrogates(x[0], method, 2, random_state=0),
            sfreq=100,
            ax=next(axes),
        )
    for statistic, method in (
        (signal.lempel_ziv, "small_shuffle"),
        (signal.prediction_error, "phase"),
        (signal.prediction_error, "aaft"),
        (coupling.transfer_entropy, "phase"),
    ):
        test = SurrogateTest(statistic, method, n_surrogates=39, random_state=0).fit(
            [x]
        )
        plotting.plot_null_distribution(
            test, feature=1, label=statistic.__name__, ax=next(axes)
        )


def beim_graben():
    axes = panels(
        "Fig. 1a, 3",
        "Figs. 1b, 5",
        "Fig. 2",
        "Recurrence plot",
        "Figs. 4a, 6a",
        "Figs. 4b, 6b",
        "Templates",
        "Their maps",
    )
    erps = [
        mne.read_evokeds(path, "Violation", verbose=False)
        for path in sorted(DATA.glob("n400/*-ave.fif"))
    ]
    average, times = mne.grand_average(erps), erps[0].times
    segmenter = RecurrenceDomainSegmenter(n_components=2).fit([average])
    plotting.plot_phase_portrait(
        segmenter.components_ @ average.data, segmenter.labels_[0], ax=next(axes)
    )
    labels = (
        RecurrenceDomainSegmenter().fit([average]).segment([average], aligned=False)
    )
    plotting.plot_domains(average, labels[0], ax=next(axes))
    plotting.plot_epsilon_sweep(average, times=times, ax=next(axes))
    plotting.plot_recurrence(average, times=times, recurrence_rate=0.1, ax=next(axes))
    segmenter = RecurrenceDomainSegmenter(per_epoch=True, rank_by="epochs").fit(erps)
    for aligned in (False, True):
        plotting.plot_alignment(
            segmenter.segment(erps, aligned=aligned), times=times, ax=next(axes)
        )
    labels = RecurrenceDomainSegmenter(alignment="template").fit(erps).labels_
    plotting.plot_alignment(labels, times=times, ax=next(axes))
    plotting.plot_domain_maps(erps, labels, ax=next(axes))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for draw in (keller, albano_measures, albano_surrogates):
        draw(michigan())
        plt.savefig(f"{draw.__name__}.png", dpi=90)
    beim_graben()
    plt.savefig("beim_graben.png", dpi=90)
